/* Opens all that a run's options name, and settles its bus. */
#ifndef MONITOR_SETUP_H
#define MONITOR_SETUP_H

#include "decoders/layout/layout.h"
#include "src/monitor/chip_feed.h"

/* Set `options`, and the rest to 0. */
struct setup {
    struct monitor_options options;
    struct monitor_state known; /* for session_new() */
    struct layout layout;
    bool has_layout;
    struct map *map;            /* or NULL */
    struct item_stream *stream; /* either may be NULL */
    struct chip_feed *chip;
};

/* Call setup_close() even if this fails. */
bool setup_open(struct setup *setup, struct error *error);
void setup_close(struct setup *setup);

#endif
