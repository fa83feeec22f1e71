/*
 * The layouts that a run uses, each with the burst from which it holds. Steps are only added,
 * and every copy of a session follows the same schedule, so a replay changes layout where the run did.
 */
#ifndef SESSION_LAYOUT_SCHEDULE_H
#define SESSION_LAYOUT_SCHEDULE_H

#include "decoders/learn/learn.h"

#define LAYOUT_SCHEDULE_STEPS 64

enum layout_origin {
    ORIGIN_NONE, /* timing alone, because the layout before has stopped fitting */
    ORIGIN_REFERENCE,
    ORIGIN_GIVEN,
    ORIGIN_SAVED,
    ORIGIN_LEARNT,
};

struct layout_step {
    uint64_t burst; /* how many come before it */
    int64_t time_ns;
    enum layout_origin origin;
    bool renumbers;             /* the numbers so far were a wrong guess, so the counts start afresh */
    uint32_t order;             /* of the data, as the user has chosen it; 0 is the likeliest */
    bool confirmed;             /* by the user */
    struct learn_result result; /* unless it was learnt, only `layout` */
};

struct layout_schedule {
    uint32_t count;
    struct layout_step *steps[LAYOUT_SCHEDULE_STEPS];
};

/* There must be room. The step holds from the first burst, unless the caller says otherwise. */
struct layout_step *layout_schedule_add(struct layout_schedule *schedule, enum layout_origin origin);
void layout_schedule_clear(struct layout_schedule *schedule);

/* How many orders its data may have. */
uint32_t layout_step_orders(const struct layout_step *step);
/* With its data in the chosen order. */
void layout_step_layout(const struct layout_step *step, struct layout *layout);

/* For a session: takes the step that is due before its next burst, if one is. */
struct session;
void layout_schedule_follow(struct session *session);

/* A value of the data field as `after` reads the bits that `before` read it from. */
uint64_t layout_schedule_reread(const struct layout *before, const struct layout *after, uint64_t data);

#endif
