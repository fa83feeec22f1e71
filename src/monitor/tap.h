/* A source of items. It is pulled one at a time, so that a replay can stop after any packet. */
#ifndef MONITOR_TAP_H
#define MONITOR_TAP_H

#include "src/capture/capture.h"
#include "src/recording/item.h"

struct tap;

struct tap_operations {
    bool (*next)(struct tap *tap, struct item *item, struct error *error);
    /* Ends the source where it is. What was read of it still comes, and then ITEM_END. */
    void (*stop)(struct tap *tap);
    /* Says what was seen instead of a bus, and returns false. */
    bool (*explain)(const struct tap *tap, struct error *error);
    void (*close)(struct tap *tap);
};

/* Each kind of tap begins with this. */
struct tap {
    const struct tap_operations *operations;
    const struct capture_info *source;
    double progress; /* 0 to 1, or negative where the length is unknown */
    bool threaded;   /* it keeps a second thread busy; settled by its first ITEM_LINE */
};

/* Takes over a capture that is a recording. `duration_ns` is 0 for all of it. */
struct tap *playback_open(struct capture *capture, int64_t duration_ns);

/* Takes the tap over. Its notices must pass through tap_hold_notice(); `options` gives them later, in order.
 */
struct tap *tap_run_ahead(struct tap *inner, const struct capture_options *options);
/* Returns true if it was called on such a tap's thread, and has kept the notice. */
bool tap_hold_notice(const char *message);

#endif
