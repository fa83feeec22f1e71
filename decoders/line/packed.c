#include "decoders/line/packed.h"

#include "decoders/base/bits.h"

#include <string.h>

#define MAX_PULSE_SAMPLES 12 /* above it, edges are so sparse that listing them is as quick */
#define MAX_WIDTH 32

bool line_packed_suits(const struct line_widths *widths, enum line_path path)
{
    return path == LINE_PATH_AVX2 && widths->config.resolution_ticks == 1 &&
           widths->config.pulse_ticks <= MAX_PULSE_SAMPLES;
}

#if defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))

struct tally {
    uint32_t short_max, long_max;             /* in samples */
    uint32_t all[MAX_WIDTH], high[MAX_WIDTH]; /* runs by width */
    uint32_t doubt;
};

/* Counts the runs of `from` to `to` samples among those that begin at `starts`, and returns the longer ones.
 */
TARGET static inline uint64_t count_runs(struct tally *tally, uint64_t levels, uint64_t edges,
                                         uint64_t starts, uint32_t from, uint32_t to)
{
    for (uint32_t width = from; width <= to; width++) {
        const uint64_t ending = starts & edges >> width;
        starts ^= ending;
        tally->all[width] += bits_count(ending);
        tally->high[width] += bits_count(ending & levels);
    }
    return starts;
}

/* Code violations are rare, so they go one by one. Returns a bit for each of their pulses. */
TARGET static uint64_t count_violations(const struct line_widths *widths, struct tally *tally,
                                        uint64_t levels, uint64_t edges, uint64_t starts,
                                        struct line_burst *burst)
{
    uint64_t picked = 0;
    while (starts != 0) {
        const uint32_t at = bits_pop(&starts);
        const uint32_t samples = bits_lowest(edges >> at >> 1) + 1;
        const struct line_width width = widths->table[samples];
        tally->doubt |= samples < widths->idle_ticks ? width.doubt : LINE_DOUBT_STRONG;
        burst->widths[width.bin][bits_has(levels, at)]++;
        picked |= bits_mask(width.pulses) << at;
    }
    return picked;
}

static bool settle(const struct line_widths *widths, struct tally *tally, struct line_burst *burst)
{
    for (uint32_t width = 1; width <= tally->long_max; width++) {
        burst->widths[width][0] = (uint16_t)(tally->all[width] - tally->high[width]);
        burst->widths[width][1] = (uint16_t)tally->high[width];
        tally->doubt |= tally->all[width] != 0 ? widths->table[width].doubt : 0;
    }
    return tally->doubt == LINE_DOUBT_NONE ||
           (tally->doubt == LINE_DOUBT_SLIGHT && line_burst_violation(burst, 0) == LINE_NO_PULSE);
}

TARGET uint32_t line_packed_read(const struct line_widths *widths, const struct line_slice *slice,
                                 uint32_t first, struct line_burst *burst)
{
    struct tally tally = {0};
    while (widths->table[tally.long_max + 1].pulses <= 2)
        tally.short_max += widths->table[++tally.long_max].pulses == 1;
    burst->bin_count = (uint8_t)widths->config.bin_count;
    burst->bad_pulse = LINE_NO_PULSE;
    memset(burst->widths, 0, burst->bin_count * sizeof *burst->widths);
    memset(burst->pulses, 0, sizeof burst->pulses);

    /* Each step takes the 64 samples from an edge on, and reads the runs that end among them. */
    uint32_t at = first;
    uint32_t count = 0;
    for (;;) {
        if (at + 64 > slice->count || count >= LINE_SPLIT_PULSES)
            return 0;
        const uint64_t levels = slice->levels[at / 64] >> at % 64 | slice->levels[at / 64 + 1]
                                                                        << 1 << (63 - at % 64);
        const uint64_t edges = (levels ^ levels << 1) | 1;
        if (edges == 1)
            break;
        const uint32_t step = bits_highest(edges);
        const uint64_t starts = edges ^ bits_one(step);
        const uint64_t longs = count_runs(&tally, levels, edges, starts, 1, tally.short_max);
        const uint64_t longer = count_runs(&tally, levels, edges, longs, tally.short_max + 1, tally.long_max);
        uint64_t picked = starts | longs << 1;
        if (longer != 0)
            picked |= count_violations(widths, &tally, levels, edges, longer, burst);
        const uint64_t pulses = _pext_u64(levels, picked);
        burst->pulses[count / 64] |= pulses << count % 64;
        burst->pulses[count / 64 + 1] = pulses >> 1 >> (63 - count % 64);
        count += bits_count(picked);
        at += step;
    }
    burst->pulse_count = (uint16_t)count;
    const bool rests =
        line_slice_next_edge(slice, at, bits_test(slice->levels, at)) - at >= widths->idle_ticks;
    return rests && count > LINE_IDLE_PULSES && settle(widths, &tally, burst) ? at : 0;
}

#else

uint32_t line_packed_read(const struct line_widths *widths, const struct line_slice *slice, uint32_t first,
                          struct line_burst *burst)
{
    (void)widths;
    (void)slice;
    (void)first;
    (void)burst;
    return 0;
}

#endif
