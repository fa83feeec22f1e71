/* Runs the monitor at capture speed, a slice at a time, so that the screen stays alive. */
#ifndef TUI_REPLAY_H
#define TUI_REPLAY_H

#include "src/monitor/monitor.h"

struct replay {
    struct monitor *monitor;
    int64_t start_us; /* on the monotonic clock */
    bool ended;
    bool failed;
    struct error error;
};

void replay_start(struct replay *replay, struct monitor *monitor);

/* Decodes up to the present, or for one slice. Returns true when there is nothing to do for now. */
bool replay_advance(struct replay *replay);

#endif
