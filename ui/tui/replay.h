/* The replay's controls: pause, speed, steps and jumps. It works a slice at a time, so the screen stays
 * alive. */
#ifndef TUI_REPLAY_H
#define TUI_REPLAY_H

#include "src/replay/timeline.h"
#include "ui/tui/view.h"

/* A jump into what has not been read yet takes a while. */
enum replay_errand {
    ERRAND_NONE,
    ERRAND_TIME,
    ERRAND_EVENT,
};

struct replay {
    struct monitor *monitor;
    struct timeline *timeline;
    struct view *view;
    bool paused;
    bool commanded; /* a command runs, so the station sets the head's pace */
    uint32_t speed; /* a row of the table in replay.c */
    int64_t clock_us;
    int64_t due_ns; /* the time that should be showing */

    enum replay_errand errand;
    int64_t goal;    /* a time, or a count of events */
    uint32_t quarry; /* a row of the table in replay.c */
};

const struct view_key *replay_keys(const struct monitor_state *state);

/* Before the monitor's first step. */
void replay_init(struct replay *replay, struct monitor *monitor, struct view *view);
void replay_clear(struct replay *replay);

/* Returns how long the loop may sleep, in milliseconds. */
int32_t replay_advance(struct replay *replay);
/* Whether the state shown stays as it is until a key is pressed. */
bool replay_is_still(const struct replay *replay);
/* Whether a simulated station has run ahead of the wall clock, and should wait for it. */
bool replay_is_early(const struct replay *replay);
/* "playing", "paused", "live" and so on, with the speed. */
void replay_describe(const struct replay *replay, GString *out);

bool replay_press(struct replay *replay, int key);
/* Pauses there. */
void replay_go(struct replay *replay, int64_t time_ns);
/* Plays on from the latest that has been read. */
void replay_resume_at_head(struct replay *replay);

#endif
