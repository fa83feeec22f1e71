/*
 * Work done ahead in a second thread: it fills numbered slots in turn, and the caller takes them in that
 * order. So the results are the same with the thread as without.
 */
#ifndef IO_RELAY_H
#define IO_RELAY_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define RELAY_MAX_SLOTS 8

enum relay_mode {
    RELAY_AHEAD,  /* the thread fills them all */
    RELAY_SHARED, /* the caller too fills one where it would wait, so two are filled at once */
};

/* Fills piece `number`, counted from 0, into a slot. Returns false for the last one. */
typedef bool relay_filler(void *context, uint32_t slot, uint64_t number);

struct relay;

struct relay *relay_start(enum relay_mode mode, uint32_t slots, relay_filler *fill, void *context);
/* Gives the slot before back, and waits for the next. Do not call it after the last. */
uint32_t relay_take(struct relay *relay);
/* Waits for the slot that is being filled. */
void relay_stop(struct relay *relay);

/* A thread that leaves all signals to the main one. NULL if the system has none to spare. */
GThread *relay_thread(const char *name, GThreadFunc run, void *context);

#endif
