/* A source of items. It is pulled one at a time, so that a replay can stop after any packet. */
#ifndef FRONTEND_ITEM_STREAM_H
#define FRONTEND_ITEM_STREAM_H

#include "src/formats/capture.h"
#include "src/recording/item.h"

struct item_stream;

struct item_stream_operations {
    bool (*next)(struct item_stream *tap, struct item *item, struct error *error);
    /* Ends the source where it is. What was read of it still comes, and then ITEM_END. */
    void (*stop)(struct item_stream *tap);
    /* Says what was seen instead of a bus, and returns false. */
    bool (*explain)(const struct item_stream *tap, struct error *error);
    void (*close)(struct item_stream *tap);
};

/* Each kind of tap begins with this. */
struct item_stream {
    const struct item_stream_operations *operations;
    const struct capture_info *source;
    double progress; /* 0 to 1, or negative where the length is unknown */
    bool threaded;   /* it keeps a second thread busy; settled by its first ITEM_LINE */
};

/* Takes over a capture that is a recording. `duration_ns` is 0 for all of it. */
struct item_stream *playback_open(struct capture *capture, int64_t duration_ns);

/* Takes the tap over. Its notices must pass through item_stream_hold_notice(); `options` gives them later, in
 * order.
 */
struct item_stream *item_stream_run_ahead(struct item_stream *inner, const struct capture_options *options);
/* Returns true if it was called on such a tap's thread, and has kept the notice. */
bool item_stream_hold_notice(const char *message);

#endif
