#include "decoders/line/resolve.h"

#include <math.h>

/*
 * A Viterbi search with two states: an edge is on a bit boundary or in mid-bit. A path's cost is each edge's
 * distance from the clock, plus a penalty for each code violation. The first pass tracks the clock as it
 * goes, and is unreliable at the head of the burst. So a second pass uses a straight line fitted to the
 * first, and weighs the clock above the code, since start patterns and damage do break the code.
 */

#define FOLLOWING_VIOLATION_COST 1.0
#define HOLDING_VIOLATION_COST 0.1
#define SETTLING_RUNS 16 /* before the first pass can be trusted */
#define NO_PATH 1e9
#define FIT_MIN_RUNS 16
#define FIT_MAX_SPREAD 0.3 /* in pulses; past it the sender keeps no steady clock */
/* An edge's variance over a period's, for a clock that is some 0.3% off. */
#define NOMINAL_WEIGHT 5000

struct path {
    double cost, grid, skew;
};

struct search {
    const double *times;
    const struct line_width *runs;
    uint32_t count, from;
    double violation_cost;
    uint8_t pulses[LINE_SPLIT_PULSES][2]; /* by the state that the run leads to */
};

/* Paths at odd indexes stand in mid-bit. */
static inline void extend(struct search *search, uint32_t run, const struct path *from, uint32_t from_count,
                          double period, double gain, struct path to[2])
{
    const double sign = run % 2 != 0 ? 1 : -1;
    const struct line_width width = search->runs[run];
    struct path best[2] = {{.cost = NO_PATH}, {.cost = NO_PATH}};
    for (uint32_t state = 0; state < from_count; state++) {
        for (uint8_t pulses = width.pulses; from[state].cost < NO_PATH; pulses = width.other) {
            const double grid = from[state].grid + pulses * period;
            const double miss = search->times[run + 1] - grid - sign * from[state].skew;
            const bool violates = pulses > 1 + state % 2;
            const double cost = from[state].cost + miss * miss + (violates ? search->violation_cost : 0);
            const uint32_t next = (state + pulses) % 2;
            if (cost < best[next].cost) {
                best[next] =
                    (struct path){cost, grid + gain * miss, from[state].skew + gain / 2 * sign * miss};
                search->pulses[run][next] = pulses;
            }
            if (pulses == width.other)
                break;
        }
    }
    to[0] = best[0];
    to[1] = best[1];
}

static void trace_back(const struct search *search, const struct path paths[2], uint32_t from,
                       uint8_t *pulses)
{
    uint32_t state = paths[1].cost < paths[0].cost;
    for (uint32_t run = search->count; run-- > from;) {
        pulses[run] = search->pulses[run][state];
        state = (state + pulses[run]) % 2;
    }
}

static void follow_clock(struct search *search, uint8_t *pulses)
{
    const uint32_t from = search->from;
    struct path paths[2] = {{.grid = search->times[from]}, {.grid = search->times[from]}};
    search->violation_cost = FOLLOWING_VIOLATION_COST;
    for (uint32_t run = 0; run < from; run++)
        pulses[run] = search->runs[run].pulses;
    for (uint32_t run = from; run < search->count; run++)
        extend(search, run, paths, 2, 1, run - from < 10 ? 1.0 / (run - from + 2) : 1.0 / 12, paths);
    trace_back(search, paths, from, pulses);
}

static void hold_clock(struct search *search, const struct line_clock *clock, uint8_t *pulses)
{
    /* The first edge too may belong to the boundary on either side of it. */
    struct path paths[4];
    search->violation_cost = HOLDING_VIOLATION_COST;
    const double before = floor((-clock->origin - clock->skew) / clock->period);
    for (uint32_t i = 0; i < 4; i++) {
        const double grid = clock->origin + (before + (i >= 2)) * clock->period;
        paths[i] = (struct path){(grid + clock->skew) * (grid + clock->skew), grid, clock->skew};
    }
    extend(search, 0, paths, 4, clock->period, 0, paths);
    for (uint32_t run = 1; run < search->count; run++)
        extend(search, run, paths, 2, clock->period, 0, paths);
    trace_back(search, paths, 0, pulses);
}

/*
 * A least-squares fit to the edges after the head, without the last, which the line code does not constrain.
 */
static bool fit_clock(const struct search *search, const uint8_t *pulses, uint32_t head,
                      double nominal_weight, struct line_clock *clock)
{
    double sum_x = 0;
    double sum_xx = 0;
    double sum_xy = 0;
    double sum_yy = 0;
    double sum_y[2] = {0, 0};
    double x = 0;
    const uint32_t count = (search->count - 1 - head) & ~1U;
    for (uint32_t edge = 1; edge <= head + count && edge < search->count; edge++) {
        x += pulses[edge - 1];
        if (edge <= head)
            continue;
        const double y = search->times[edge] - x;
        sum_x += x;
        sum_xx += x * x;
        sum_xy += x * y;
        sum_yy += y * y;
        sum_y[edge % 2] += y;
    }
    const double mean_x = sum_x / count;
    const double mean_y = (sum_y[0] + sum_y[1]) / count;
    const double covariance = sum_xy / count - mean_x * mean_y;
    const double slope = covariance / (sum_xx / count - mean_x * mean_x + nominal_weight / count);
    *clock = (struct line_clock){mean_y - slope * mean_x, 1 + slope, (sum_y[0] - sum_y[1]) / count};
    const double variance = sum_yy / count - mean_y * mean_y - slope * covariance - clock->skew * clock->skew;
    return variance < FIT_MAX_SPREAD * FIT_MAX_SPREAD;
}

static void measure_times(const int64_t *edges, uint32_t count, double pulse_ticks, double *times)
{
    const double scale = 1 / pulse_ticks;
    for (uint32_t edge = 0; edge <= count; edge++)
        times[edge] = (double)(edges[edge] - edges[0]) * scale;
}

void line_resolve(const int64_t *edges, struct line_width *runs, uint32_t count, double pulse_ticks,
                  uint32_t from)
{
    if (from >= count)
        return;
    double times[LINE_SPLIT_PULSES + 1] = {0};
    uint8_t pulses[LINE_SPLIT_PULSES] = {0};
    struct line_clock clock;
    struct search search = {.times = times, .runs = runs, .count = count, .from = from};
    measure_times(edges, count, pulse_ticks, times);
    follow_clock(&search, pulses);
    const uint32_t head = from > 0 ? from + SETTLING_RUNS : 0;
    const bool steady =
        count >= FIT_MIN_RUNS && count > head + SETTLING_RUNS && fit_clock(&search, pulses, head, 0, &clock);
    if (steady)
        hold_clock(&search, &clock, pulses);
    /* Now that the head has been read, fit the clock again with it. */
    if (steady && head > 0 && fit_clock(&search, pulses, 0, 0, &clock))
        hold_clock(&search, &clock, pulses);
    for (uint32_t run = 0; run < count; run++)
        runs[run].pulses = pulses[run];
}

void line_clock_find(const int64_t *edges, const struct line_width *runs, uint32_t count, double pulse_ticks,
                     struct line_clock *clock, uint32_t *parity)
{
    double times[LINE_SPLIT_PULSES + 1];
    uint8_t pulses[LINE_SPLIT_PULSES] = {0};
    struct search search = {.times = times, .runs = runs, .count = count};
    uint32_t doubt = 0;
    measure_times(edges, count, pulse_ticks, times);
    for (uint32_t run = 0; run < count; run++) {
        pulses[run] = runs[run].pulses;
        doubt |= runs[run].doubt;
    }
    if (doubt != LINE_DOUBT_NONE)
        follow_clock(&search, pulses);
    fit_clock(&search, pulses, 0, NOMINAL_WEIGHT, clock);

    /* A long pulse begins in mid-bit. */
    uint32_t longs[2] = {0, 0};
    for (uint32_t run = 0, at = 0; run < count; at += pulses[run++])
        longs[at % 2] += pulses[run] == 2;
    *parity = longs[0] > longs[1];
}
