/* The inside of a session. Only this folder includes it. */
#ifndef SESSION_CORE_H
#define SESSION_CORE_H

#include "decoders/layout/layout.h"
#include "src/recording/recorder.h"
#include "src/session/bus_type.h"
#include "src/session/history.h"
#include "src/session/session.h"
#include "src/session/skips.h"

struct session {
    struct monitor_options options;
    struct event_sink sink; /* for the decoders; it leads to options.events */
    struct layout layout;
    bool has_layout;
    const struct layout_schedule *schedule; /* or NULL */
    uint32_t steps_taken;
    uint64_t bursts_taken;
    const struct bus_type *bus;
    struct recorder *recorder;                                /* or NULL */
    void (*observe)(void *observer, const struct item *item); /* or NULL */
    void *observer;

    struct monitor_state state;
    struct item_line lines[ITEM_CHANNELS];
    bool line_is_new[ITEM_CHANNELS]; /* no burst has been decoded with it yet */
    struct line_measure *signals;    /* the bus's, by sender */
    uint32_t signal_count;
    struct skips skips;
    struct trend trend;
    struct history history;
    max_align_t bus_state[]; /* bus->state_size bytes */
};

/* For a bus to cast to its own structure. */
static inline void *session_bus_state(const struct session *session)
{
    return (void *)session->bus_state;
}

/* The layout for a decoder, or NULL. */
static inline const struct layout *session_layout(const struct session *session)
{
    return session->has_layout ? &session->layout : NULL;
}

/* In a copy, a pointer to the layout still leads to the original's, which may change. */
static inline void session_rebind_layout(const struct session *session, const struct layout **layout)
{
    *layout = *layout != NULL ? &session->layout : NULL;
}

void session_refresh(struct session *session);
/* These blocks of the bus's memory were just read. */
void session_note_read(struct session *session, int64_t time_ns, uint64_t blocks);
/* Begins the message for bursts that are not the bus's packets. It ends in "but ". */
void session_describe_bursts(const struct session *session, struct error *error);

#endif
