/* A run: opens a source and a chip, and brings their items to a session at the caller's pace. */
#ifndef MONITOR_MONITOR_H
#define MONITOR_MONITOR_H

#include "src/session/state.h"

enum monitor_status {
    MONITOR_MORE,    /* call again */
    MONITOR_REACHED, /* everything before until_ns is decoded */
    MONITOR_END,     /* the source or the duration is over */
    MONITOR_FAILED,  /* with the error, at every further step too; the state still holds what was gathered */
};

struct monitor;

/* With BUS_AUTO, the bus is that of the scenario, the chip, the recording or the layout, or else CUnet. */
struct monitor *monitor_open(const struct monitor_options *options, struct error *error);
void monitor_close(struct monitor *monitor);

/* Decodes towards `until_ns` (INT64_MAX for flat out), for some milliseconds at most, calling the sink. */
enum monitor_status monitor_step(struct monitor *monitor, int64_t until_ns, struct error *error);

/*
 * Ends the run, after MONITOR_END, MONITOR_FAILED or an interrupt, and decodes what is still held back.
 * Fails when no traffic was found, saying what was seen instead.
 */
bool monitor_finish(struct monitor *monitor, struct error *error);

/* For commands; NULL if there is none. */
struct chip *monitor_chip(struct monitor *monitor);
/* What to call while a command waits, as in chip_hooks; NULL for nothing. It may call monitor_step(), which
 * then leaves the chip alone. */
void monitor_set_idle(struct monitor *monitor, bool (*idle)(void *context), void *context);

/* Call it before the first step, with the option `history`. Free it before the monitor is closed. */
struct timeline *monitor_timeline(struct monitor *monitor);

/* The pointer holds until the monitor is closed; each step changes what it points to. */
const struct monitor_state *monitor_state(const struct monitor *monitor);

#endif
