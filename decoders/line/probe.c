#include "decoders/line/probe.h"

#include "decoders/base/bits.h"
#include "decoders/line/decoder.h"

#include <math.h>
#include <stdlib.h>

#define MIN_EDGES 6
#define SAMPLED_PERIODS 1024
#define PACKET_MIN_PULSES 96
#define RAW_MIN_PULSES 6
#define HEAD_MAX_PULSES 64   /* a start pattern may break the code */
#define SNAP_TOLERANCE 0.012 /* an analyser's clock may be off too */
#define SURE_SHARE 0.9

static const uint64_t standard_bauds[] = {12000000, 6000000, 3000000};
#define STANDARD_BAUDS (sizeof standard_bauds / sizeof *standard_bauds)

struct trial {
    const struct line_probe_input *input;
    uint64_t baud;
    uint64_t bursts, runs, pulses; /* of the clean ones */
    double length_ps;
    uint64_t rests[2]; /* by level */
};

static void weigh_burst(void *context, const struct line_burst *burst)
{
    struct trial *const trial = context;
    const bool packets = trial->input->packets;
    const uint32_t count = burst->pulse_count;
    if (burst->bad_pulse != LINE_NO_PULSE || count < (packets ? PACKET_MIN_PULSES : RAW_MIN_PULSES) ||
        (packets && (burst->flags & (LINE_CONTINUED | LINE_CONTINUES)) != 0))
        return;
    const uint32_t head = line_burst_unclean_head(burst);
    if (head > (count < PACKET_MIN_PULSES ? 0 : count / 4) || head > HEAD_MAX_PULSES)
        return;
    trial->bursts++;
    trial->pulses += count;
    trial->length_ps += (double)burst->length_ps;
    for (uint32_t bin = 0; bin < burst->bin_count; bin++)
        trial->runs += (uint64_t)burst->widths[bin][0] + burst->widths[bin][1];
    if ((burst->flags & (LINE_CUT_HEAD | LINE_CONTINUED)) == 0)
        trial->rests[!bits_test(burst->pulses, 0)]++;
    if ((burst->flags & (LINE_CUT_TAIL | LINE_CONTINUES)) == 0)
        trial->rests[!bits_test(burst->pulses, count - 1)]++;
}

/* Much quicker than decoding, which matters on a channel of noise that is probed over and over. */
static bool has_packet_shapes(const struct line_probe_input *input, double pulse_ticks)
{
    const int64_t rest = (int64_t)(pulse_ticks * (LINE_IDLE_PULSES / 2.0));
    size_t first = 0;
    for (size_t i = 1; i <= input->count; i++) {
        if (i < input->count && input->edges[i] - input->edges[i - 1] < rest)
            continue;
        const double pulses = (double)(input->edges[i - 1] - input->edges[first]) / pulse_ticks;
        if (i - first >= PACKET_MIN_PULSES / 2 && pulses >= PACKET_MIN_PULSES * 0.75 &&
            pulses < LINE_MAX_PULSES)
            return true;
        first = i;
    }
    return false;
}

static struct trial try_baud(const struct line_probe_input *input, uint64_t baud)
{
    struct trial trial = {.input = input, .baud = baud};
    const struct line_config config =
        line_config_make(input->tick_hz, input->resolution_ticks, baud, input->idle);
    if (line_samples_per_pulse(&config) < 0.95 ||
        (input->packets && !has_packet_shapes(input, config.pulse_ticks)))
        return trial;
    struct line_decoder decoder;
    line_decoder_init(&decoder, &config, LINE_PATH_PORTABLE, weigh_burst, &trial);
    line_decoder_start(&decoder, input->start_tick, input->start_level);
    line_decoder_edges(&decoder, input->edges, input->count);
    line_decoder_advance(&decoder, input->end_tick);
    line_decoder_stop(&decoder);

    /* Runs of one width fit a square wave just as well, and a rate at which two widths look like one. */
    const uint64_t longs = trial.pulses - trial.runs;
    const bool baud_decides = input->baud != 0 && !input->packets;
    if (!baud_decides && (longs * 100 < trial.runs || longs * 100 > trial.runs * 99))
        trial.runs = trial.bursts = 0;
    return trial;
}

static uint64_t nominal_baud(double measured)
{
    for (size_t i = 0; i < STANDARD_BAUDS; i++)
        if (fabs(measured / (double)standard_bauds[i] - 1) < SNAP_TOLERANCE)
            return standard_bauds[i];
    /* The roundest figure that a permitted clock error explains. */
    double unit = pow(10, floor(log10(measured)));
    while (unit > 1 && fabs(round(measured / unit) * unit / measured - 1) > 0.0015)
        unit /= 10;
    return measured < 1 ? 1 : (uint64_t)llround(round(measured / unit) * unit);
}

static double measured_baud(const struct trial *trial)
{
    return (double)trial->pulses * 1e12 / trial->length_ps;
}

/* Widths read alike over a wide range of rates, so what a first guess decodes gives the true one. */
static struct trial refine(const struct line_probe_input *input, uint64_t guess)
{
    struct trial trial = try_baud(input, guess);
    for (uint32_t round = 0; round < 3 && trial.bursts > 0; round++) {
        const uint64_t baud = nominal_baud(measured_baud(&trial));
        if (baud == trial.baud)
            break;
        trial = try_baud(input, baud);
    }
    return trial;
}

static int compare_ticks(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

/* A high run and a low one together last 2, 3 or 4 pulses, whatever the duty distortion. */
struct periods {
    double low, middle, high; /* the 10th, 50th and 80th percentiles */
    double top;               /* the 99th */
};

static struct periods sample_periods(const struct line_probe_input *input)
{
    int64_t ticks[SAMPLED_PERIODS];
    const size_t available = input->count - 2;
    const size_t count = available < SAMPLED_PERIODS ? available : SAMPLED_PERIODS;
    for (size_t i = 0; i < count; i++)
        ticks[i] = input->edges[i * available / count + 2] - input->edges[i * available / count];
    qsort(ticks, count, sizeof *ticks, compare_ticks);
    const size_t at[] = {count / 10, count / 2, count * 8 / 10, count * 99 / 100};
    return (struct periods){(double)ticks[at[0]], (double)ticks[at[1]], (double)ticks[at[2]],
                            (double)ticks[at[3]]};
}

static struct trial search(const struct line_probe_input *input, const struct periods *periods)
{
    const double pulse_ticks[] = {periods->middle / 2, periods->middle / 3,   periods->low / 2,
                                  periods->high / 4,   periods->middle / 2.4, periods->high / 3};
    const size_t guesses = STANDARD_BAUDS + sizeof pulse_ticks / sizeof *pulse_ticks;
    struct trial best = {0};
    for (size_t i = 0; i < guesses && (double)best.runs < SURE_SHARE * (double)input->count; i++) {
        const struct trial trial = refine(
            input, i < STANDARD_BAUDS
                       ? standard_bauds[i]
                       : nominal_baud((double)input->tick_hz / fmax(pulse_ticks[i - STANDARD_BAUDS], 1)));
        if (trial.runs > best.runs)
            best = trial;
    }
    return best;
}

static bool convinces(const struct trial *trial)
{
    const struct line_probe_input *const input = trial->input;
    if (trial->bursts == 0)
        return false;
    /* Noise makes no clean packet, so a few among many bad ones are proof. A few clean bits are not. */
    if (input->packets)
        return (trial->bursts >= 3 || trial->runs * 4 >= input->count) &&
               fabs(measured_baud(trial) / (double)trial->baud - 1) < 0.05;
    return trial->runs * 2 >= input->count || trial->pulses / trial->bursts >= PACKET_MIN_PULSES;
}

static enum line_idle idle_level(const struct trial *trial)
{
    if (trial->input->idle != LINE_IDLE_AUTO)
        return trial->input->idle;
    if (trial->rests[0] > 9 * trial->rests[1])
        return LINE_IDLE_LOW;
    return trial->rests[1] > 9 * trial->rests[0] ? LINE_IDLE_HIGH : LINE_IDLE_AUTO;
}

static enum line_probe_verdict explain(const struct line_probe_input *input, const struct periods *periods)
{
    const double sample = input->resolution_ticks;
    if (periods->middle <= 4.1 * sample && has_packet_shapes(input, fmax(periods->middle / 2, 2 * sample)))
        return LINE_PROBE_BLURRED;
    return periods->top - periods->low <= 1.1 * sample + periods->low / 20 ? LINE_PROBE_CLOCK
                                                                           : LINE_PROBE_UNREADABLE;
}

struct line_probe_result line_probe(const struct line_probe_input *input)
{
    struct line_probe_result result = {.verdict = LINE_PROBE_FLAT};
    if (input->count < MIN_EDGES)
        return result;
    const struct periods periods = sample_periods(input);
    result.typical_ticks = periods.middle / 2;
    const struct trial trial = input->baud != 0 ? try_baud(input, input->baud) : search(input, &periods);
    if (!convinces(&trial)) {
        result.verdict = explain(input, &periods);
        return result;
    }
    result.config = line_config_make(input->tick_hz, input->resolution_ticks, trial.baud, idle_level(&trial));
    result.clean_edges = trial.runs;
    const bool enough = line_samples_per_pulse(&result.config) >= LINE_MIN_SAMPLES_PER_PULSE * 0.99;
    result.verdict = enough ? LINE_PROBE_FOUND : LINE_PROBE_TOO_SLOW;
    return result;
}
