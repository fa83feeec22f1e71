/*
 * Work done ahead in a second thread: it fills numbered slots in turn, and the caller takes them in that
 * order. So the results are the same with the thread as without.
 */
#ifndef IO_RELAY_H
#define IO_RELAY_H

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define RELAY_SLOTS 3

/* Returns false for the last one. */
typedef bool relay_filler(void *context, uint32_t slot);

struct relay;

/* Without `threaded`, each slot is filled as it is taken. */
struct relay *relay_start(const char *name, relay_filler *fill, void *context, bool threaded);
/* Gives the slot before back, and waits for the next. Do not call it after the last. */
uint32_t relay_take(struct relay *relay);
/* Waits for the slot that is being filled. */
void relay_stop(struct relay *relay);

/* A thread that leaves all signals to the main one. NULL if the system has none to spare. */
GThread *relay_thread(const char *name, GThreadFunc run, void *context);

#endif
