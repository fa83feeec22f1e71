/* Chooses a run's layout from held items: a known one, or else one learnt from them. It writes the schedule.
 */
#ifndef MONITOR_LAYOUT_CHOICE_H
#define MONITOR_LAYOUT_CHOICE_H

#include "src/monitor/layout_trial.h"
#include "src/session/session.h"

/* Set the first three members, and the rest to 0. */
struct layout_choice {
    struct session *session;
    const struct layout *reference;
    struct layout_schedule *schedule;
    uint64_t burst; /* the caller's: how many bursts come before a step that is added now, and its time */
    int64_t time_ns;
    GPtrArray *saved;        /* NULL until they are needed */
    struct learner *learner; /* with the evidence for the learnt layout, or NULL */
    uint32_t lessons;        /* that it has had */
    bool told_of_failure;
};

void layout_choice_clear(struct layout_choice *choice);

/* Whether the layout in use, the reference layout or a saved one fits these bursts. If so, it is chosen. */
bool layout_choice_try_known(struct layout_choice *choice, struct packet_queue *bursts);
/*
 * For items that no known layout fits. If they are this bus's packets, it chooses the layout that they teach,
 * or else timing. Returns true if it has learnt one.
 */
bool layout_choice_learn(struct layout_choice *choice, const struct held_items *held);

/* The latest step, if it is a learnt layout and there is room for more evidence; otherwise NULL. */
const struct layout_step *layout_choice_refinable(const struct layout_choice *choice);
/* Adds the items to that evidence. Returns true if that gives a better layout. */
bool layout_choice_refine(struct layout_choice *choice, const struct held_items *held);

#endif
