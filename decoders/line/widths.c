#include "decoders/line/widths.h"

#include "decoders/base/bits.h"
#include "decoders/line/resolve.h"

#include <math.h>
#include <string.h>

/* Shares of the analyser's sample period. They stand off whole numbers so that rounded times read alike. */
#define STRONG_DOUBT 0.6
#define SLIGHT_DOUBT 0.97

#define START_RUNS 16 /* about as many as a start pattern has */
#define PACKET_MIN_RUNS 96
#define SHIFTS 5

struct line_width line_width_compute(const struct line_config *config, int64_t ticks)
{
    const double pulses = (double)ticks / config->pulse_ticks;
    const double step = config->resolution_ticks / config->pulse_ticks;
    const double row = (double)ticks / config->bin_ticks + 0.5;
    const uint8_t nearest = (uint8_t)(pulses < 1                  ? 1
                                      : pulses > LINE_IDLE_PULSES ? LINE_IDLE_PULSES
                                                                  : pulses + 0.501);
    struct line_width width = {
        .pulses = nearest,
        .other = nearest,
        .bin = (uint8_t)(row < config->bin_count ? row : config->bin_count - 1),
    };
    const double to_threshold = 0.5 - fabs(pulses - nearest);
    if (pulses >= 1 && to_threshold < SLIGHT_DOUBT * step) {
        width.other = (uint8_t)(pulses > nearest ? nearest + 1 : nearest - 1);
        width.other = width.other > 0 ? width.other : 1;
        width.doubt = to_threshold <= STRONG_DOUBT * step ? LINE_DOUBT_STRONG : LINE_DOUBT_SLIGHT;
    }
    if (pulses <= LINE_SHORT_MIN)
        width.doubt |=
            pulses + step <= LINE_SHORT_MIN ? LINE_DOUBT_NARROW | LINE_DOUBT_BAD : LINE_DOUBT_NARROW;
    return width;
}

void line_widths_init(struct line_widths *widths, const struct line_config *config)
{
    widths->config = *config;
    widths->idle_ticks = (int64_t)ceil(config->pulse_ticks * (LINE_IDLE_PULSES - 0.01));
    for (int64_t ticks = 0; ticks < LINE_TABLE_WIDTHS; ticks++)
        widths->table[ticks] = line_width_compute(config, ticks);
    for (uint32_t kind = 0; kind < 2; kind++) {
        const uint8_t middle = (uint8_t)fmin(round((kind + 1) * config->pulse_ticks), UINT8_MAX - 1);
        const bool below = middle > 1 && widths->table[middle - 1].pulses == kind + 1;
        widths->usual[kind][0] = (uint8_t)(middle - below);
        widths->usual[kind][1] = middle;
        widths->usual[kind][2] = (uint8_t)(middle + (widths->table[middle + 1].pulses == kind + 1));
    }
}

static void write_pulses(const struct line_width *runs, uint32_t count, bool level, struct line_burst *burst)
{
    /* Mark where each run begins; the running XOR of the marks is then the level. */
    uint32_t at = 0;
    uint64_t marks = 0;
    memset(burst->pulses, 0, sizeof burst->pulses);
    burst->bad_pulse = LINE_NO_PULSE;
    for (uint32_t i = 0; i < count && at < LINE_MAX_PULSES; i++) {
        if ((runs[i].doubt & LINE_DOUBT_BAD) != 0 && burst->bad_pulse == LINE_NO_PULSE)
            burst->bad_pulse = (uint16_t)at;
        marks |= bits_one(at % 64);
        burst->pulses[at / 64] = marks;
        const uint32_t next = at + runs[i].pulses;
        marks = next / 64 == at / 64 ? marks : 0;
        at = next;
    }
    burst->pulse_count = (uint16_t)(at < LINE_MAX_PULSES ? at : LINE_MAX_PULSES);
    uint64_t before = level ? 0 : UINT64_MAX;
    for (uint32_t base = 0; base < burst->pulse_count; base += 64) {
        uint64_t word = burst->pulses[base / 64];
        for (uint32_t shift = 1; shift < 64; shift *= 2)
            word ^= word << shift;
        word ^= before;
        before = word >> 63 != 0 ? UINT64_MAX : 0;
        burst->pulses[base / 64] = word & bits_mask(burst->pulse_count - base);
    }
}

struct reading {
    const int64_t *edges;
    const struct line_width *runs;
    uint32_t count;
    bool level;
    double pulse_ticks;
};

/* Where few edges fall on another sample than the rest, only the other packets tell if they are early or
 * late. */
static bool read_as_usual(const struct reading *reading, const struct line_habit *habit, uint32_t from,
                          struct line_burst *burst)
{
    static const double shifts[SHIFTS] = {0, 0.15, -0.15, 0.3, -0.3};
    struct line_width runs[LINE_SPLIT_PULSES];
    struct line_clock clock;
    memcpy(runs, reading->runs, reading->count * sizeof *runs);
    const bool steady =
        line_resolve(reading->edges, runs, reading->count, reading->pulse_ticks, from, &clock);
    write_pulses(runs, reading->count, reading->level, burst);
    if (burst->bad_pulse != LINE_NO_PULSE || line_habit_fits(habit, burst))
        return true;
    for (uint32_t i = 0; steady && habit->votes > 0 && i < SHIFTS * SHIFTS; i++) {
        struct line_burst other;
        memcpy(runs, reading->runs, reading->count * sizeof *runs);
        if (!line_resolve_shifted(reading->edges, runs, reading->count, reading->pulse_ticks, &clock,
                                  (double[]){shifts[i % SHIFTS], shifts[i / SHIFTS]}))
            continue;
        write_pulses(runs, reading->count, reading->level, &other);
        if (line_habit_fits(habit, &other)) {
            write_pulses(runs, reading->count, reading->level, burst);
            return true;
        }
    }
    return false;
}

static void read_doubtful(const struct reading *reading, const struct line_habit *habit,
                          struct line_burst *burst)
{
    const bool clean_start = habit->votes > 0 && habit->head_pulses == 0;
    const uint32_t starts[] = {clean_start ? 0 : START_RUNS, clean_start ? START_RUNS : 0, 2 * START_RUNS};
    uint32_t best = 0;
    uint32_t best_head = UINT32_MAX;
    for (size_t i = 0; i < sizeof starts / sizeof *starts && reading->count >= PACKET_MIN_RUNS; i++) {
        if (read_as_usual(reading, habit, starts[i], burst))
            return;
        const uint32_t head = line_burst_unclean_head(burst);
        best = head < best_head ? starts[i] : best;
        best_head = head < best_head ? head : best_head;
    }
    read_as_usual(reading, habit, best, burst);
}

uint32_t line_widths_read(const struct line_widths *widths, const struct line_habit *habit,
                          const int64_t *edges, uint32_t runs, bool level, struct line_burst *burst)
{
    struct line_width read[LINE_SPLIT_PULSES];
    uint32_t count = 0;
    uint32_t doubt = 0;
    burst->bin_count = (uint8_t)widths->config.bin_count;
    memset(burst->widths, 0, burst->bin_count * sizeof *burst->widths);
    uint32_t pulses = 0;
    do {
        const struct line_width width = line_width_of(widths, edges[count + 1] - edges[count]);
        read[count] = width;
        pulses += width.pulses;
        doubt |= width.doubt;
        burst->widths[width.bin][(count ^ level) & 1]++;
    } while (++count < runs && pulses < LINE_SPLIT_PULSES);
    if ((doubt & LINE_DOUBT_STRONG) == 0 || (doubt & LINE_DOUBT_BAD) != 0) {
        write_pulses(read, count, level, burst);
        if ((doubt & (LINE_DOUBT_SLIGHT | LINE_DOUBT_BAD)) != LINE_DOUBT_SLIGHT ||
            line_burst_violation(burst, 0) == LINE_NO_PULSE)
            return count;
    }
    read_doubtful(&(struct reading){edges, read, count, level, widths->config.pulse_ticks}, habit, burst);
    return count;
}
