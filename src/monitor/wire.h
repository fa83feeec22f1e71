/* A tap on a captured wire: it finds the channel and its baud rate, then runs the line decoder. */
#ifndef MONITOR_WIRE_H
#define MONITOR_WIRE_H

#include "src/monitor/scout.h"
#include "src/monitor/tap.h"

struct wire_options {
    struct capture_options capture;
    struct scout_options line;
    bool duplex;                /* the bus may have a second channel, */
    const char *second_channel; /* by name or number; NULL to find it */
    int64_t duration_ns;        /* 0 for all of it */
};

/* Takes the capture over, even when it fails. */
struct tap *wire_open(struct capture *capture, const struct wire_options *options, struct error *error);

#endif
