/*
 * A plain group: edges between two rests that are one core of regular pulses, with little before it and after
 * it. Nearly every packet is one. It is read by its widths alone, with no search and no clock.
 */
#ifndef LINE_PLAIN_H
#define LINE_PLAIN_H

#include "decoders/line/widths.h"

#define LINE_PLAIN_HEAD_PULSES 48 /* irregular runs may come this far into the group */
#define LINE_PLAIN_MIN_PULSES 48
#define LINE_PLAIN_SPARE_PULSES 32 /* of a tail that passes for code */
/* A tail can pass for code, so measurements leave out this much of the end, and the first two runs. */
#define LINE_UNTIMED_PULSES 16
#define LINE_MARGIN_EDGES 160
#define LINE_ANCHOR_RUNS 8 /* of the core, which give a margin its clock */

struct line_core {
    int64_t first_tick, last_tick;
    int64_t timed_ticks; /* of the part that is measured */
    uint32_t timed_pulses;
};

/*
 * The edges of one margin in order of time, with the core's nearest LINE_ANCHOR_RUNS + 1. `count` is 0 where
 * there is no margin.
 */
struct line_margin {
    int64_t *edges;
    uint32_t count;
};

static inline int64_t line_plain_head_ticks(const struct line_widths *widths)
{
    return widths->config.packet_pulses != 0 ? line_widths_ticks(widths, LINE_PLAIN_HEAD_PULSES) : 0;
}

/* Whether a core may be so long. */
static inline bool line_plain_suits(const struct line_widths *widths, int64_t ticks)
{
    const uint32_t longest = widths->config.packet_pulses;
    return ticks >= line_widths_ticks(widths, LINE_PLAIN_MIN_PULSES) &&
           ticks <= line_widths_ticks(widths, longest != 0 ? longest + LINE_PLAIN_SPARE_PULSES : 700);
}

/* The earliest tick at which a further edge belongs to the margin before a group. It has reached `tick`. */
static inline int64_t line_plain_lead_limit(const struct line_widths *widths, int64_t group_tick,
                                            int64_t tick)
{
    const int64_t by_run = tick - widths->longest_run_ticks;
    const int64_t by_margin = group_tick - widths->margin_ticks;
    return widths->config.packet_pulses == 0 ? tick : by_run > by_margin ? by_run : by_margin;
}

/* Whether a group may go on so long after its core. */
static inline bool line_plain_tail_suits(const struct line_widths *widths, int64_t ticks, uint32_t edges)
{
    return edges == 0 ||
           (widths->config.packet_pulses != 0 && ticks <= widths->margin_ticks && edges <= LINE_MARGIN_EDGES);
}

/*
 * Adds the margins to a burst that has its core's pulses and widths, and fills in the rest but for its time
 * and flags. It may change their edges, and makes the core begin with the code. Fails if the group needs the
 * sender's clock after all.
 */
bool line_plain_finish(const struct line_widths *widths, struct line_core *core, struct line_margin lead,
                       struct line_margin tail, struct line_burst *burst);

/*
 * Reads the group from edges[first] up to edges[count], if it is plain. The edges before it are the latest
 * finished ones, and edges[0] leads to `level`.
 */
bool line_plain_read(const struct line_widths *widths, const int64_t *edges, uint32_t first, uint32_t count,
                     bool level, struct line_core *core, struct line_burst *burst);

#endif
