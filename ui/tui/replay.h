/*
 * The replay's controls: pause, speed, steps and seeks. The "head" is the latest state that has been decoded,
 * and the state shown may be earlier. Work is done in short slices, so that keys are answered promptly.
 */
#ifndef TUI_REPLAY_H
#define TUI_REPLAY_H

#include "src/replay/timeline.h"
#include "ui/tui/view.h"

/* The events that a pair of keys seeks. */
struct seek_target {
    char next, previous;
    uint32_t kinds;
    const char *name;
};

/* A seek beyond what has been decoded can take many slices. */
enum seek_kind {
    SEEK_NONE,
    SEEK_TIME,
    SEEK_EVENT,
};

struct replay {
    struct monitor *monitor;
    struct timeline *timeline;
    struct view *view;
    bool paused;
    bool commanded; /* a console command is running, and its station advances the head */
    uint32_t speed; /* a row of the table in replay.c */
    int64_t clock_us;
    int64_t due_ns; /* the time that should be showing */

    enum seek_kind pending_seek;
    int64_t seek_goal; /* a time, or a count of the target's events */
    struct seek_target seek_target;
};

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
