/* How much of the traffic was understood. A verdict on the site needs nearly all of it. */
#ifndef SURVEY_COVERAGE_H
#define SURVEY_COVERAGE_H

#include "decoders/line/burst.h"

/* Bursts that look like packets, and found no frame. */
struct coverage_strays {
    uint64_t unplaced, unplaced_pulses;
    uint64_t cycles; /* that had any of those */
    uint64_t calls;  /* spaced like call packets, which belong to no frame */
    int64_t latest_ns, counted_cycle_ns;
};

/* In packets. */
struct coverage {
    uint64_t judged;
    uint64_t unplaced;
    uint64_t unread;        /* placed and found bad, but more likely misread than damaged */
    double unplaced_pulses; /* the mean length of the unplaced ones */
    /* Most cycles have an unplaced packet, so even a few could be all the packets of one station. */
    bool steady;
    bool false_grid; /* the packets were placed, but probably in the wrong frames */
};

/* A caller sends every 2 to 3 cycles. */
#define CALL_LEAST_CYCLES 1.8
#define CALL_MOST_CYCLES 3.2
#define SAME_CYCLE 0.9

static inline bool coverage_is_call_pace(double since_ns, double cycle_ns)
{
    return since_ns >= CALL_LEAST_CYCLES * cycle_ns && since_ns < CALL_MOST_CYCLES * cycle_ns;
}

/* Whether a burst has at least `least_pulses`, and most of them lie in long stretches of valid code. */
bool coverage_is_packet(const struct line_burst *burst, uint32_t least_pulses);
/* `cycle_ns` is the network's and `longest_cycle_ns` a lone caller's. Either is 0 where there is none. */
void coverage_add_stray(struct coverage_strays *strays, const struct line_burst *burst, double cycle_ns,
                        double longest_cycle_ns);

static inline uint64_t coverage_total(const struct coverage *coverage)
{
    return coverage->judged + coverage->unplaced + coverage->unread;
}

/* From 0 to 1; NAN with no packet. */
double coverage_share(const struct coverage *coverage);
/* Whether too much is missing to judge the site. */
bool coverage_is_poor(const struct coverage *coverage);

#endif
