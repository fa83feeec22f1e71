/* A capture to items: it finds the channel and its baud rate, then runs the line decoder. */
#ifndef FRONTEND_LINE_RECEIVER_H
#define FRONTEND_LINE_RECEIVER_H

#include "src/frontend/channel_search.h"
#include "src/frontend/item_stream.h"

struct line_receiver_options {
    struct capture_options capture;
    struct channel_search_options line;
    bool duplex;                /* the bus may have a second channel, */
    const char *second_channel; /* by name or number; NULL to find it */
    int64_t duration_ns;        /* 0 for all of it */
};

/* Takes the capture over, even when it fails. */
struct item_stream *line_receiver_open(struct capture *capture, const struct line_receiver_options *options,
                                       struct error *error);

#endif
