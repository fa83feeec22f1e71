#include "decoders/line/measure.h"

#include "decoders/base/bits.h"

#include <math.h>

#define LOW_BITS 20
#define LEAST_RUNS 64
#define STRAY_RUNS 4
#define TAIL_SHARE 0.001 /* so that one burst of noise does not set the margin for good */
#define KINDS 2          /* short and long */
#define HARMONICS 12
#define HALVINGS 12
#define PI_SQUARED 9.8696044010893586
#define TURN 6.2831853071795865

void line_measure_add(struct line_measure *measure, const struct line_burst *burst, bool good)
{
    const uint32_t rows = burst->bin_count;
    for (uint32_t row = 0; row < rows; row++) {
        measure->widths[row][0] += burst->widths[row][0];
        measure->widths[row][1] += burst->widths[row][1];
    }
    if (!good || burst->pulse_count == 0)
        return;
    measure->timed++;
    measure->pulses += burst->pulse_count;
    measure->length[0] += (uint64_t)burst->length_ps & bits_mask(LOW_BITS);
    measure->length[1] += (uint64_t)burst->length_ps >> LOW_BITS;
    if (!burst->fitted)
        measure->extra_highs +=
            bits_test(burst->pulses, 0) + bits_test(burst->pulses, burst->pulse_count - 1U) - 1;
    /* A single pulse is the head of a start pattern, which shows only after one idle level. */
    if (burst->lead_pulses > LINE_LONGEST_RUN)
        measure->margins[LINE_BUSY_BEFORE]++;
    else if (burst->lead_pulses > 1)
        measure->margins[LINE_LEAD_PULSES] += burst->lead_pulses;
    measure->margins[LINE_TAIL_PULSES] += burst->tail_pulses;
    measure->margins[LINE_RESTED_HIGH] += burst->rested_high;
}

void line_measure_remove(struct line_measure *sum, const struct line_measure *earlier)
{
    struct line_measure rest = *sum;
    if (sum->timed < earlier->timed || sum->pulses < earlier->pulses)
        return;
    rest.timed -= earlier->timed;
    rest.pulses -= earlier->pulses;
    rest.extra_highs -= earlier->extra_highs;
    for (uint32_t i = 0; i < LINE_MARGIN_SUMS; i++)
        rest.margins[i] -= earlier->margins[i];
    for (uint32_t i = 0; i < 2; i++) {
        rest.length[i] -= earlier->length[i];
        for (uint32_t row = 0; row < LINE_WIDTH_BINS; row++) {
            if (rest.widths[row][i] < earlier->widths[row][i])
                return;
            rest.widths[row][i] -= earlier->widths[row][i];
        }
    }
    *sum = rest;
}

void line_measure_merge(struct line_measure *sum, const struct line_measure *part)
{
    for (uint32_t row = 0; row < LINE_WIDTH_BINS; row++) {
        sum->widths[row][0] += part->widths[row][0];
        sum->widths[row][1] += part->widths[row][1];
    }
    sum->timed += part->timed;
    sum->pulses += part->pulses;
    sum->length[0] += part->length[0];
    sum->length[1] += part->length[1];
    sum->extra_highs += part->extra_highs;
    for (uint32_t i = 0; i < LINE_MARGIN_SUMS; i++)
        sum->margins[i] += part->margins[i];
}

bool line_measure_outside(const struct line_config *config, uint32_t row)
{
    const double width = line_measure_width(config, row);
    const double step = line_measure_width(config, 1);
    return width < LINE_WIDEST_PULSE && (width + step <= LINE_SHORT_MIN || width - step >= LINE_LONG_MAX);
}

/* The short or the long pulses of one level. Widths are in rows. */
struct group {
    double count, mean, variance;
    double least, most; /* without the tails */
};

static struct group group_of(const struct line_measure *measure, uint32_t level, uint32_t from, uint32_t end)
{
    struct group group = {0};
    double squares = 0;
    for (uint32_t row = from; row < end; row++) {
        const double count = (double)measure->widths[row][level];
        group.count += count;
        group.mean += count * row;
        squares += count * row * row;
    }
    if (group.count == 0)
        return group;
    group.mean /= group.count;
    group.variance = squares / group.count - group.mean * group.mean;
    /* A few more are left out, since the tail after a packet can pass for code. */
    const double outermost = fmin(group.count * TAIL_SHARE + STRAY_RUNS, group.count / 4);
    double below = 0;
    for (uint32_t row = from; row < end; row++) {
        group.least = below <= outermost ? row : group.least;
        group.most = below < group.count - outermost ? row : group.most;
        below += (double)measure->widths[row][level];
    }
    return group;
}

/*
 * Splits short pulses from long ones, assuming a duty distortion of `duty` rows. Returns the distortion that
 * is then measured.
 */
static double split_widths(const struct line_measure *measure, double pulse, double duty,
                           struct group groups[2 * KINDS])
{
    const uint32_t end = (uint32_t)(LINE_WIDEST_PULSE * pulse) + 1;
    double sum = 0;
    double count = 0;
    for (uint32_t i = 0; i < 2 * KINDS; i++) {
        const uint32_t level = i / KINDS;
        const double sign = level != 0 ? 1 : -1;
        const uint32_t border = (uint32_t)ceil(1.5 * pulse + sign * fmax(fmin(duty, pulse / 2), -pulse / 2));
        groups[i] =
            i % KINDS == 0 ? group_of(measure, level, 0, border) : group_of(measure, level, border, end);
        sum += sign * groups[i].count * (groups[i].mean - (1 + i % KINDS) * pulse);
        count += groups[i].count;
    }
    return sum / count;
}

/*
 * The deviation of the true widths, in rows. Sampling adds f(1 - f) to the variance of a width whose fraction
 * is f. The series is the mean of that over a normal spread, and the spread is sought that explains the
 * total.
 */
static double deviation_of(const struct group groups[2 * KINDS], double runs)
{
    double variance = 0;
    double terms[HARMONICS] = {0};
    for (uint32_t i = 0; i < 2 * KINDS; i++) {
        variance += groups[i].variance * groups[i].count / runs;
        for (uint32_t k = 1; k <= HARMONICS; k++)
            terms[k - 1] += cos(TURN * k * groups[i].mean) / (PI_SQUARED * k * k) * groups[i].count / runs;
    }
    double low = 0;
    double high = sqrt(fmax(variance, 0));
    for (uint32_t i = 0; i < HALVINGS; i++) {
        const double middle = (low + high) / 2;
        double expected = middle * middle + 1.0 / 6;
        for (uint32_t k = 1; k <= HARMONICS && k * middle < 1; k++)
            expected -= terms[k - 1] * exp(-2 * PI_SQUARED * k * k * middle * middle);
        *(expected < variance ? &low : &high) = middle;
    }
    return low;
}

/* In TBPS. Each extreme is taken a row nearer to its nominal width than it was measured. */
static double margin_of(const struct group groups[2 * KINDS], double pulse)
{
    static const double limits[KINDS][2] = {{LINE_SHORT_MIN, LINE_SHORT_MAX}, {LINE_LONG_MIN, LINE_LONG_MAX}};
    double margin = LINE_LONG_MAX - 2;
    for (uint32_t i = 0; i < 2 * KINDS; i++)
        if (groups[i].count > 0)
            margin = fmin(margin, fmin((groups[i].least + 1) / pulse - limits[i % KINDS][0],
                                       limits[i % KINDS][1] - (groups[i].most - 1) / pulse));
    return margin;
}

static void find_clock(const struct line_measure *measure, double pulse_ns, struct line_quality *quality)
{
    const double count = (double)measure->timed;
    const double extra_highs = (double)measure->extra_highs;
    const double length_ns =
        (ldexp((double)measure->length[1], LOW_BITS) + (double)measure->length[0]) / 1000 -
        extra_highs * quality->duty_ns;
    quality->clock_known = measure->timed > 0 && length_ns > 0;
    if (!quality->clock_known)
        return;
    const double width_error_ns = hypot(quality->resolution_ns / 2, sqrt(2) * quality->jitter_ns);
    quality->clock_ppm = ((double)measure->pulses * pulse_ns / length_ns - 1) * 1e6;
    quality->clock_error_ppm = 3 * width_error_ns * sqrt(count) / length_ns * 1e6;
}

struct line_quality line_measure_quality(const struct line_measure *measure, const struct line_config *config)
{
    struct line_quality quality = {.resolution_ns = config->bin_ns};
    const double pulse = config->pulse_ticks / config->bin_ticks;
    if (measure->timed > 0) {
        const double each_ns = pulse * config->bin_ns / (double)measure->timed;
        quality.lead_ns = (double)measure->margins[LINE_LEAD_PULSES] * each_ns;
        quality.tail_ns = (double)measure->margins[LINE_TAIL_PULSES] * each_ns;
        quality.rested_high = (double)measure->margins[LINE_RESTED_HIGH] / (double)measure->timed;
        quality.busy_before = (double)measure->margins[LINE_BUSY_BEFORE] / (double)measure->timed;
    }
    /* The code is high for as long as it is low, which gives a first estimate of the duty distortion. */
    double excess = 0;
    for (uint32_t row = 0; row < config->bin_count && row <= LINE_WIDEST_PULSE * pulse; row++) {
        const uint64_t *const counts = measure->widths[row];
        quality.runs += counts[0] + counts[1];
        quality.outside += line_measure_outside(config, row) ? counts[0] + counts[1] : 0;
        excess += ((double)counts[1] - (double)counts[0]) * (row - 1.5 * pulse);
    }
    if (quality.runs < LEAST_RUNS)
        return quality;
    struct group groups[2 * KINDS];
    const double duty = split_widths(measure, pulse, excess / (double)quality.runs, groups);
    quality.duty_ns = split_widths(measure, pulse, duty, groups) * config->bin_ns;
    quality.jitter_ns = deviation_of(groups, (double)quality.runs) / sqrt(2) * config->bin_ns;
    const double margin = margin_of(groups, pulse);
    quality.margin_ns = margin * pulse * config->bin_ns;
    quality.grade = margin < 0 ? LINE_OUT_OF_LIMITS : margin < LINE_LEAST_MARGIN ? LINE_MARGINAL : LINE_SOUND;
    find_clock(measure, pulse * config->bin_ns, &quality);
    return quality;
}
