/* A source of bursts. It is pulled an item at a time, so that a replay can stop after any packet. */
#ifndef MONITOR_TAP_H
#define MONITOR_TAP_H

#include "decoders/line/burst.h"
#include "decoders/line/config.h"
#include "src/capture/capture.h"

enum tap_item_kind {
    TAP_BURST,
    TAP_MARK, /* a pulse of #CYCT */
    TAP_GAP,  /* samples were lost */
    TAP_TIME, /* no further burst starts before this; it also comes while a source has nothing to give */
    TAP_END,
};

/* Times never go back. The burst holds until the next item is asked for. */
struct tap_item {
    enum tap_item_kind kind;
    int64_t time_ns;
    const struct line_burst *burst;
};

struct tap;

struct tap_operations {
    bool (*next)(struct tap *tap, struct tap_item *item, struct error *error);
    /* Ends the source where it is. What was read of it still comes, and then TAP_END. */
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
    bool line_found; /* before the first burst; until then, the next three mean nothing */
    uint32_t channel;
    const char *channel_name;
    struct line_config line;
    const char *strobe_name; /* the channel that seems to be #CYCT, or NULL */
    uint64_t chatter;
};

#endif
