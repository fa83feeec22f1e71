#include "decoders/line/widths.h"

#include "decoders/base/bits.h"

#include <math.h>
#include <string.h>

/*
 * Fractions of the analyser's sample period. They avoid whole numbers, so that rounded times give the same
 * result.
 */
#define STRONG_DOUBT 0.6
#define SLIGHT_DOUBT 0.97
#define COARSE_STEP 0.29 /* a sample period, in pulses */

struct line_width line_width_compute(const struct line_config *config, int64_t ticks)
{
    const double pulses = (double)ticks / config->pulse_ticks;
    const double step = config->resolution_ticks / config->pulse_ticks;
    const double row = (double)ticks / config->bin_ticks + 0.5;
    const uint8_t nearest = (uint8_t)(pulses < 1                  ? 1
                                      : pulses > LINE_LONGEST_RUN ? LINE_LONGEST_RUN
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
    /* Where the samples are coarse, even a perfect pulse reads as slightly doubtful. */
    width.plain =
        nearest <= 2 &&
        (width.doubt == LINE_DOUBT_NONE ||
         (width.doubt == LINE_DOUBT_SLIGHT && fabs(pulses - nearest) < 0.99 * step && step > COARSE_STEP));
    return width;
}

static bool reads_as(const struct line_widths *widths, uint32_t ticks, uint32_t pulses)
{
    return widths->table[ticks].plain && widths->table[ticks].pulses == pulses;
}

void line_widths_init(struct line_widths *widths, const struct line_config *config)
{
    widths->config = *config;
    widths->idle_ticks = (int64_t)ceil(config->pulse_ticks * (LINE_IDLE_PULSES - 0.01));
    widths->longest_run_ticks = line_widths_ticks(widths, LINE_LONGEST_RUN + 0.75);
    widths->margin_ticks = line_widths_ticks(widths, LINE_MARGIN_PULSES);
    widths->slightly_doubtful = false;
    for (int64_t ticks = 0; ticks < LINE_TABLE_WIDTHS; ticks++) {
        const struct line_width width = widths->table[ticks] = line_width_compute(config, ticks);
        widths->slightly_doubtful |= width.plain && width.doubt != LINE_DOUBT_NONE;
    }
    widths->slightly_doubtful |= config->resolution_ticks > fmax(1, COARSE_STEP * config->pulse_ticks);
    for (uint32_t kind = 0; kind < 2; kind++) {
        const uint8_t middle = (uint8_t)fmin(round((kind + 1) * config->pulse_ticks), UINT8_MAX - 1);
        widths->usual[kind][0] = (uint8_t)(middle - (middle > 1 && reads_as(widths, middle - 1U, kind + 1)));
        widths->usual[kind][1] = middle;
        widths->usual[kind][2] = (uint8_t)(middle + reads_as(widths, middle + 1U, kind + 1));
    }
}

void line_widths_count(const struct line_widths *widths, const int64_t *edges, uint32_t runs, bool level,
                       struct line_burst *burst)
{
    memset(burst->widths, 0, burst->bin_count * sizeof *burst->widths);
    for (uint32_t run = 0; run < runs; run++)
        burst->widths[line_width_of(widths, edges[run + 1] - edges[run]).bin][(run ^ level) & 1]++;
}

void line_widths_write(const uint16_t *places, uint32_t runs, bool level, struct line_burst *burst)
{
    /* Mark where each run begins; the running XOR of the marks is then the level. */
    bits_clear(burst->pulses, LINE_PULSE_WORDS);
    for (uint32_t run = 0; run < runs; run++)
        bits_flip(burst->pulses, places[run]);
    burst->pulse_count = places[runs];
    uint64_t before = level ? 0 : UINT64_MAX;
    for (uint32_t base = 0; base <= burst->pulse_count; base += 64) {
        const uint64_t word = bits_running_xor(burst->pulses[base / 64]) ^ before;
        before = word >> 63 != 0 ? UINT64_MAX : 0;
        burst->pulses[base / 64] = word & bits_mask(burst->pulse_count - base);
    }
}
