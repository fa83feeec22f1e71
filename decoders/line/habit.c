#include "decoders/line/habit.h"

#include "decoders/base/bits.h"

#define MAX_VOTES 4 /* so that it soon follows a resize */
#define MAX_HEAD_PULSES 64

static struct line_habit habit_of(const struct line_burst *burst)
{
    const uint32_t head = line_burst_unclean_head(burst);
    const uint32_t pairing = line_burst_pairing(burst, head) == 1;
    return (struct line_habit){1, burst->pulse_count + (burst->pulse_count + pairing) % 2, head,
                               burst->pulses[0] & bits_mask(head + 1), false};
}

static bool same(const struct line_habit *a, const struct line_habit *b)
{
    return a->pulse_count == b->pulse_count && a->head_pulses == b->head_pulses && a->head == b->head;
}

void line_habit_note(struct line_habit *habit, const struct line_burst *burst)
{
    const struct line_habit own = habit_of(burst);
    if (burst->flags != 0 || own.head_pulses > MAX_HEAD_PULSES || own.pulse_count <= MAX_HEAD_PULSES)
        return;
    if (habit->votes == 0)
        *habit = own;
    else if (same(habit, &own))
        habit->votes += habit->votes < MAX_VOTES;
    else
        habit->votes--;
}

bool line_habit_fits(const struct line_habit *habit, const struct line_burst *burst)
{
    const struct line_habit own = habit_of(burst);
    return habit->votes > 0 ? same(habit, &own) : own.head_pulses <= MAX_HEAD_PULSES / 2;
}
