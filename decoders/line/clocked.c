#include "decoders/line/clocked.h"

#include "decoders/base/bits.h"
#include "decoders/line/filter.h"
#include "decoders/line/plain.h"
#include "decoders/line/resolve.h"

#include <math.h>

/*
 * Each edge belongs to the pulse boundary before it or the one after. A Viterbi search chooses: a path's cost
 * is the square of each edge's distance from its boundary, plus a penalty for each code violation. So the
 * code decides for an edge that lies about halfway, as many do at 2 samples a pulse, but real damage is not
 * corrected.
 */
#define VIOLATION_COST 0.25F
#define UNSURE_DISTANCE 0.36F
#define LOOSE_RUNS 8 /* at either end of valid code; they may be noise that looks like code */
#define MIN_CLOCK_RUNS 8
#define USUAL_CLOCK_ERROR 0.003
/* Mean square error of an edge. Edges of another rate are spread evenly, and give 0.083.. */
#define MOST_MISFIT 0.075F
#define PHASES 6 /* in a pulse */

struct reading {
    const int64_t *edges;
    uint32_t count;
    uint32_t parity;               /* of the pulses at which bits begin */
    float times[LINE_GROUP_EDGES]; /* in the sender's pulses */
    uint16_t places[LINE_GROUP_EDGES];
};

static inline float run_cost(const struct reading *reading, int32_t from, int32_t to)
{
    const bool valid = to - from == 1 || (to - from == 2 && (uint32_t)from % 2 != reading->parity);
    return valid ? 0 : VIOLATION_COST;
}

static void choose_places(struct reading *reading)
{
    uint8_t came_from[LINE_GROUP_EDGES]; /* a bit for each of the edge's two boundaries */
    float costs[2] = {0, 0};
    int32_t before = 0;
    for (uint32_t edge = 0; edge < reading->count; edge++) {
        const int32_t below = (int32_t)reading->times[edge];
        float next[2];
        came_from[edge] = 0;
        for (int32_t side = 0; side < 2; side++) {
            const float miss = reading->times[edge] - (float)(below + side);
            const float low = costs[0] + run_cost(reading, before, below + side);
            const float high = costs[1] + run_cost(reading, before + 1, below + side);
            next[side] = (high < low ? high : low) + miss * miss;
            came_from[edge] |= (uint8_t)((high < low) << side);
        }
        costs[0] = next[0];
        costs[1] = next[1];
        before = below;
    }
    uint32_t side = costs[1] < costs[0];
    for (uint32_t edge = reading->count; edge-- > 0; side = came_from[edge] >> side & 1)
        reading->places[edge] = (uint16_t)((uint32_t)reading->times[edge] + side);
}

/* The clock counts from edge `origin`. The times begin a little above 0. */
static void set_times(struct reading *reading, double pulse_ticks, const struct line_clock *clock,
                      uint32_t origin, uint32_t parity)
{
    const double scale = 1 / (pulse_ticks * clock->period);
    const double first = (double)(reading->edges[0] - reading->edges[origin]) * scale - clock->origin;
    const uint32_t shift = 2 * (uint32_t)(2 - first / 2);
    const double skew = fmax(fmin(clock->skew, 0.5), -0.5);
    const double offsets[2] = {shift - clock->origin / clock->period - skew,
                               shift - clock->origin / clock->period + skew};
    for (uint32_t edge = 0; edge < reading->count; edge++)
        reading->times[edge] = (float)((double)(reading->edges[edge] - reading->edges[origin]) * scale +
                                       offsets[(edge ^ origin) & 1]);
    reading->parity = parity;
}

/* A way to read the edges. */
struct trial {
    struct line_clock clock;
    uint32_t origin, parity; /* as set_times() takes them */
    uint32_t violations;
    float cost;
};

/* Reads all edges, and judges the reading by those in the range. */
static void run_trial(const struct line_widths *widths, struct reading *reading, struct line_range range,
                      struct trial *trial)
{
    set_times(reading, widths->config.pulse_ticks, &trial->clock, trial->origin, trial->parity);
    choose_places(reading);
    for (uint32_t run = range.first; run < range.last; run++) {
        const float miss = reading->times[run] - (float)reading->places[run];
        const float penalty = run_cost(reading, reading->places[run], reading->places[run + 1]);
        trial->violations += penalty > 0;
        trial->cost += miss * miss + penalty;
    }
}

static struct trial fit_trial(const struct line_widths *widths, const struct reading *reading,
                              struct line_range range)
{
    struct line_width runs[LINE_SPLIT_PULSES];
    struct trial trial = {.clock.period = 1, .origin = range.first};
    const uint32_t count = range.last - range.first;
    if (count >= MIN_CLOCK_RUNS && count <= LINE_SPLIT_PULSES) {
        const int64_t *const edges = reading->edges + range.first;
        for (uint32_t run = 0; run < count; run++)
            runs[run] = line_width_of(widths, edges[run + 1] - edges[run]);
        line_clock_find(edges, runs, count, widths->config.pulse_ticks, &trial.clock, &trial.parity);
    }
    if (!(trial.clock.period > 0.95 && trial.clock.period < 1.35 && fabs(trial.clock.origin) < 8))
        trial.clock = (struct line_clock){.period = 1};
    return trial;
}

/* Valid code is high for as long as it is low, so any excess of one level is duty distortion. */
static double skew_of(const struct line_widths *widths, const struct reading *reading,
                      struct line_range range)
{
    const uint32_t runs = (range.last - range.first) & ~1U;
    int64_t excess = 0;
    for (uint32_t run = range.first; run < range.first + runs; run += 2)
        excess += 2 * reading->edges[run + 1] - reading->edges[run] - reading->edges[run + 2];
    return -(double)excess / widths->config.pulse_ticks / runs / 2;
}

/* One misread pulse skews the fitted clock. The nominal clock, tried at every phase, then reads better. */
static void read_places(const struct line_widths *widths, struct reading *reading, struct line_range clean)
{
    const uint32_t loose = clean.last - clean.first >= 5 * LOOSE_RUNS ? LOOSE_RUNS : 0;
    const struct line_range inner = {clean.first + loose, clean.last - loose};
    struct trial best = fit_trial(widths, reading, inner);
    run_trial(widths, reading, inner, &best);
    if (inner.last - inner.first < MIN_CLOCK_RUNS ||
        (best.violations == 0 && fabs(best.clock.period - 1) < USUAL_CLOCK_ERROR))
        return;
    const float most = MOST_MISFIT * (float)(inner.last - inner.first);
    const double skew = skew_of(widths, reading, inner);
    for (uint32_t phase = 0; phase < 2 * PHASES; phase++) {
        struct trial trial = {.clock = {floor(phase / 2.0) / PHASES - 0.5, 1, skew},
                              .origin = inner.first,
                              .parity = phase % 2};
        run_trial(widths, reading, inner, &trial);
        best = trial.cost < best.cost && trial.cost < most ? trial : best;
    }
    run_trial(widths, reading, inner, &best);
}

/*
 * Makes the positions count from the first edge and never decrease. The first and last runs keep at least one
 * pulse.
 */
static void tidy_places(struct reading *reading, struct line_burst *burst)
{
    uint16_t *const places = reading->places;
    const int32_t first = places[0] < places[1] ? places[0] : places[1] - 1;
    for (uint32_t edge = 0; edge < reading->count; edge++) {
        const float miss = reading->times[edge] - (float)places[edge];
        const int32_t place = places[edge] - first;
        const int32_t between = miss > 0 ? place : place - 1;
        if (fabsf(miss) > UNSURE_DISTANCE && between >= 0 && between < 64 * LINE_UNSURE_WORDS)
            bits_put(burst->unsure, (uint32_t)between, 1, 1);
        const int32_t least = edge == 0 ? 0 : places[edge - 1] + (edge + 1 == reading->count);
        places[edge] = (uint16_t)(edge == 0 ? 0 : place > least ? place : least);
    }
}

static void find_bad_pulses(const struct line_widths *widths, const struct reading *reading,
                            uint32_t code_first, struct line_burst *burst)
{
    for (uint32_t run = 0; run + 1 < reading->count && burst->bad_pulse == LINE_NO_PULSE; run++) {
        const struct line_width width = line_width_of(widths, reading->edges[run + 1] - reading->edges[run]);
        if ((width.doubt & LINE_DOUBT_BAD) != 0 || reading->places[run + 1] == reading->places[run])
            *(run <= code_first ? &burst->bad_lead : &burst->bad_pulse) = reading->places[run];
    }
}

/* The part of the code that is measured: as in a plain group, so that both give the same figures. */
static struct line_range timed_range(const struct line_widths *widths, const int64_t *edges,
                                     struct line_range code)
{
    struct line_range timed = {code.first + 2, code.last};
    const int64_t end_tick = edges[code.last] - line_widths_ticks(widths, LINE_UNTIMED_PULSES);
    while (timed.last > timed.first + 2 &&
           (edges[timed.last] > end_tick || (timed.last - timed.first) % 2 != 0))
        timed.last--;
    return timed;
}

static struct line_range from_first(struct line_range range, uint32_t first)
{
    return (struct line_range){range.first - first, range.last - first};
}

int64_t line_clocked_read(const struct line_widths *widths, const int64_t *edges, bool level,
                          const struct line_extent *extent, struct line_burst *burst)
{
    const uint32_t first = extent->all.first;
    struct reading reading = {.edges = edges + first, .count = extent->all.last - first + 1};
    const struct line_range code = from_first(extent->code, first);
    level ^= first % 2 != 0;
    line_burst_reset(burst, widths->config.bin_count);
    read_places(widths, &reading, from_first(extent->clean, first));
    tidy_places(&reading, burst);
    line_widths_write(reading.places, reading.count - 1, level, burst);
    find_bad_pulses(widths, &reading, code.first, burst);
    burst->code_first = reading.places[code.first];
    burst->code_end = reading.places[code.last];

    const struct line_range timed =
        code.last > code.first ? timed_range(widths, reading.edges, code) : from_first(extent->all, first);
    const int32_t pulses = reading.places[timed.last] - reading.places[timed.first];
    line_widths_count(widths, reading.edges + timed.first, timed.last - timed.first,
                      level != (timed.first % 2 != 0), burst);
    burst->fitted = true;
    burst->length_ps = line_ticks_to_ps((double)(reading.edges[timed.last] - reading.edges[timed.first]) *
                                            burst->pulse_count / (pulses > 0 ? pulses : 1),
                                        widths->config.tick_hz);
    /* The first edge of the code may be noise, and lie anywhere between two pulse boundaries. */
    const float base = roundf(reading.times[timed.first] - (float)reading.places[timed.first]);
    const float miss = reading.times[code.first] - (float)reading.places[code.first] - base;
    return reading.edges[code.first] -
           (fabsf(miss) > UNSURE_DISTANCE ? lround(miss * widths->config.pulse_ticks) : 0);
}
