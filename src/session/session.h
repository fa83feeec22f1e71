/* Takes the items of every source: each is recorded, then decoded into the state by its bus's table. */
#ifndef SESSION_SESSION_H
#define SESSION_SESSION_H

#include "src/recording/item.h"
#include "src/session/state.h"

struct session;

/*
 * `known` has the options, with their bus settled, and what the source has told of itself. `layout` is NULL
 * for none. Free the session with g_free().
 */
struct session *session_new(const struct monitor_state *known, const struct layout *layout);

/* The pointer holds as long as the session. */
const struct monitor_state *session_state(const struct session *session);

void session_take(struct session *session, const struct item *item);
/* No further item comes before this time. */
void session_advance(struct session *session, int64_t time_ns);
/* Brings the state up to date after a run of items, and notes how much of the source is read. */
void session_update(struct session *session, double progress);
/* For the time between two polls, each of which says it again. */
void session_set_joined(struct session *session, bool joined);
/* At the end, once a line was found. Fails if its bursts were not this bus's packets, and says why. */
bool session_check(const struct session *session, struct error *error);

/* For a tap on a bus that has layouts. The schedule must outlive the session and its copies. */
void session_set_schedule(struct session *session, const struct layout_schedule *schedule);
struct bus_view session_view(const struct session *session);
/* Reads the memory anew if the user has chosen another order for the layout in use. */
void session_follow_order(struct session *session);

/* Records every item from now on, as the options say. */
bool session_record(struct session *session, struct error *error);
/* Both do nothing without a recording. `idle` says that no item is waiting. */
bool session_flush_recording(struct session *session, bool idle, struct error *error);
bool session_close_recording(struct session *session, struct error *error);

/* `observe` is told of each item once it is decoded. NULL ends that. */
void session_observe(struct session *session, void (*observe)(void *observer, const struct item *item),
                     void *observer);
/* The bursts of a channel have this many rows of widths. */
uint32_t session_bin_count(const struct session *session, uint32_t channel);

/*
 * A snapshot is a memcpy of session_size() bytes; session_rebind() then fixes its internal pointers. The copy
 * records and reports nothing, and the original must outlive it.
 */
size_t session_size(const struct session *session);
void session_rebind(struct session *copy);

/* Tells the user something that does not stop the run. */
void session_notice(const struct session *session, const char *format, ...) G_GNUC_PRINTF(2, 3);

#endif
