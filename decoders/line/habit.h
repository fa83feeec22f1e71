/*
 * The length and start pattern that most of the latest bursts had. Where the edges of a burst allow two
 * readings, as near 2 samples a pulse or beside a spike, this chooses between them.
 */
#ifndef LINE_HABIT_H
#define LINE_HABIT_H

#include "decoders/line/burst.h"

struct line_habit {
    uint32_t votes;       /* 0 while there is no habit */
    uint32_t pulse_count; /* to the end of the last bit, whose second pulse may merge with idle */
    uint32_t head_pulses; /* up to the last code violation */
    uint64_t head;
    bool chatters; /* the idle line has had spikes */
};

void line_habit_note(struct line_habit *habit, const struct line_burst *burst);

/* With no habit yet, any burst fits that is clean after its head. */
bool line_habit_fits(const struct line_habit *habit, const struct line_burst *burst);

#endif
