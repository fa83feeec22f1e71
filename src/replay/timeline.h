/*
 * Shows a session's state at any time that it has reached. That session, the head, only goes forward. An
 * earlier state is a copy, made from a snapshot by playing the same items again, so it is what playing would
 * give.
 */
#ifndef REPLAY_TIMELINE_H
#define REPLAY_TIMELINE_H

#include "src/session/session.h"

#define TIMELINE_STEPS                                                                                       \
    EVENT_BIT(EVENT_KINDS) /* among kinds of event: each burst, or a lone station's polls */

enum timeline_result {
    TIMELINE_THERE,
    TIMELINE_BUSY, /* call again */
    TIMELINE_NOWHERE,
};

struct timeline;
struct recording_reader;

struct timeline_end {
    bool ended, failed;
    struct error failure;
};

struct timeline_head {
    struct session *session;                  /* with the option `history`, and no item taken yet */
    const struct recording_reader *recording; /* that its items come from, or NULL */
    /* Gives it items towards `until_ns`, and fills `end` when they are over. Returns true if there is more to
     * do. */
    bool (*step)(void *context, int64_t until_ns, struct timeline_end *end);
    void *context;
};

struct timeline *timeline_new(const struct timeline_head *head);
void timeline_free(struct timeline *timeline);

/* The pointer holds until the next call of another function here. */
const struct monitor_state *timeline_state(const struct timeline *timeline);
bool timeline_at_head(const struct timeline *timeline);
/* The head has ended. Where it has failed, `failure` is set to why, and otherwise to NULL. */
bool timeline_ended(const struct timeline *timeline, const struct error **failure);
/* The earliest time that can still be shown, or -1 if there is no going back. */
int64_t timeline_first_ns(const struct timeline *timeline);

/* One step of the head, which the state follows if it is there. Returns true if there is more to do. */
bool timeline_step_head(struct timeline *timeline, int64_t until_ns);
/* Freezes the state while the head goes on, or joins the head again. */
void timeline_hold(struct timeline *timeline);
void timeline_follow(struct timeline *timeline);

/* Chooses among the orders that the layout shown leaves open. One that is `confirmed` is no longer a guess.
 */
void timeline_set_order(struct timeline *timeline, uint32_t order, bool confirmed);

/* Goes to a time, or as near as can be. With `read_on`, a time beyond the head moves the head. */
enum timeline_result timeline_go(struct timeline *timeline, int64_t time_ns, bool read_on);

/* How many events of these kinds have come by the time shown. */
uint64_t timeline_count(const struct timeline *timeline, uint32_t kinds);
/* Goes to where that count first reaches `count`. If it never does, the state stays. */
enum timeline_result timeline_go_to_count(struct timeline *timeline, uint32_t kinds, uint64_t count,
                                          bool read_on);
/* Goes to the latest such event before the time shown. */
enum timeline_result timeline_go_back(struct timeline *timeline, uint32_t kinds);

#endif
