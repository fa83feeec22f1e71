/* A source of items. It is pulled one at a time, so that a replay can stop after any packet. */
#ifndef FRONTEND_ITEM_STREAM_H
#define FRONTEND_ITEM_STREAM_H

#include "src/formats/capture.h"
#include "src/recording/item.h"

struct item_stream;
struct recording_reader;

struct item_stream_operations {
    bool (*next)(struct item_stream *stream, struct item *item, struct error *error);
    /* Ends the source where it is. What was read of it still comes, and then ITEM_END. */
    void (*stop)(struct item_stream *stream);
    /* Says what was seen instead of a bus, and returns false. */
    bool (*explain)(const struct item_stream *stream, struct error *error);
    void (*close)(struct item_stream *stream);
};

/* Each kind of stream begins with this. */
struct item_stream {
    const struct item_stream_operations *operations;
    const struct capture_info *source;
    const struct recording_reader *recording; /* where the source is one; otherwise NULL */
    double progress;                          /* 0 to 1, or negative where the length is unknown */
};

#endif
