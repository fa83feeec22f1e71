#include "decoders/line/probe.h"

#include "decoders/base/bits.h"
#include "decoders/line/decoder.h"

#include <math.h>
#include <stdlib.h>

#define MIN_EDGES 6
#define SAMPLED_PERIODS 1024
#define SCATTER UINT64_C(2654435761)
#define PACKET_MIN_PULSES 80  /* a short start pattern, and HLS's fields with a CRC of 8 bits */
#define PACKET_CODE_PULSES 60 /* of valid code in a row */
#define PACKET_MAX_PULSES 660 /* a long frame at FS 63 */
#define PACKET_SURE_PULSES 200
#define UNTIMED_RUNS 14 /* of a packet, which its widths leave out */
#define NOISY_BURSTS 4  /* for each packet */
#define RAW_SURE_PULSES 96
#define RAW_MIN_PULSES 6
#define RAW_PAYLOAD_PULSES 24 /* of valid code in a row, which other signals seldom have */
#define PULSES_PER_VIOLATION 64
#define HEAD_MAX_PULSES 64   /* a start pattern may break the code */
#define SNAP_TOLERANCE 0.012 /* an analyser's clock may be off too */
#define CLOCK_TOLERANCE 0.0015
#define SURE_SHARE 0.85
#define BUS_SHARE 0.25 /* of the edges; the others may be tails and idle noise */
/* In pulses squared. Jitter up to the pulse limits gives 0.04, and evenly spread widths give 0.083. */
#define MAX_MISFIT 0.06

static const uint64_t standard_bauds[] = {12000000, 6000000, 3000000};
#define STANDARD_BAUDS (sizeof standard_bauds / sizeof *standard_bauds)

struct trial {
    const struct line_probe_input *input;
    uint64_t baud;
    uint64_t bursts, runs, pulses, high_pulses; /* of the clean ones */
    uint64_t noise_bursts;
    bool idle_toggles;
    double length_ps;
    uint64_t rests[2];         /* by level */
    uint64_t leader_pulses[2]; /* likewise: those after the second of a run, in a raw signal */
    uint64_t widths[LINE_WIDTH_BINS][2];
    double misfit; /* the mean square of a width's distance from one pulse or two, less the duty distortion */
    double longs;  /* the share of the runs that last two pulses */
    double near[2]; /* the shares of those widths within a quarter of one pulse, and of two */
};

/* An endless stream comes in long bursts, and a noisy one may have no clean burst at all. */
static bool is_mostly_clean(const struct line_burst *burst)
{
    uint32_t from = 0;
    for (uint32_t allowed = burst->pulse_count / PULSES_PER_VIOLATION; allowed > 0; allowed--) {
        from = line_burst_violation(burst, from);
        if (from == LINE_NO_PULSE)
            return true;
    }
    return false;
}

/* A header or a stop pattern may break the code, as RC-6's does. */
static bool has_payload(const struct line_burst *burst)
{
    const struct line_stretch stretch = line_burst_longest_code(burst);
    const uint32_t code = stretch.end - stretch.first;
    return burst->bad_pulse == LINE_NO_PULSE && code >= RAW_PAYLOAD_PULSES &&
           burst->pulse_count - code <= (code < HEAD_MAX_PULSES ? code : HEAD_MAX_PULSES);
}

/* A run of three pulses or more, such as a leader, is weighed as one of two. */
static void count_leaders(struct trial *trial, const struct line_burst *burst)
{
    for (uint32_t at = 2; at < burst->pulse_count; at++) {
        const bool level = bits_test(burst->pulses, at);
        trial->leader_pulses[level] +=
            bits_test(burst->pulses, at - 1) == level && bits_test(burst->pulses, at - 2) == level;
    }
}

static bool is_raw_signal(const struct line_burst *burst)
{
    const uint32_t count = burst->pulse_count;
    if (is_mostly_clean(burst) || has_payload(burst))
        return true;
    if (burst->bad_pulse != LINE_NO_PULSE || count < RAW_MIN_PULSES)
        return false;
    const uint32_t head = line_burst_unclean_head(burst);
    return head <= (count < RAW_SURE_PULSES ? 0 : count / 4) && head <= HEAD_MAX_PULSES;
}

static bool is_packet(const struct line_burst *burst)
{
    const struct line_stretch stretch = line_burst_longest_code(burst);
    const uint32_t clean =
        (burst->bad_pulse > stretch.first && burst->bad_pulse < stretch.end ? burst->bad_pulse
                                                                            : stretch.end) -
        stretch.first;
    const uint32_t code = burst->code_end - burst->code_first;
    return clean >= PACKET_CODE_PULSES && code <= PACKET_MAX_PULSES && 3 * clean >= 2 * code;
}

static void weigh_burst(void *context, const struct line_burst *burst)
{
    struct trial *const trial = context;
    const uint32_t count = burst->pulse_count;
    const bool packets = trial->input->packet_pulses != 0;
    trial->noise_bursts += !line_burst_has_code(burst);
    if (!(packets ? is_packet(burst) : is_raw_signal(burst)))
        return;
    if (!packets)
        count_leaders(trial, burst);
    trial->bursts++;
    trial->pulses += count;
    trial->length_ps += (double)burst->length_ps;
    for (uint32_t word = 0; word * 64 < count; word++)
        trial->high_pulses += bits_count(burst->pulses[word]);
    for (uint32_t bin = 0; bin < burst->bin_count; bin++) {
        trial->widths[bin][0] += burst->widths[bin][0];
        trial->widths[bin][1] += burst->widths[bin][1];
        trial->runs += (uint64_t)burst->widths[bin][0] + burst->widths[bin][1];
    }
    if ((burst->flags & (LINE_CUT_HEAD | LINE_CONTINUED)) == 0)
        trial->rests[!bits_test(burst->pulses, 0)]++;
    if ((burst->flags & (LINE_CUT_TAIL | LINE_CONTINUES)) == 0)
        trial->rests[!bits_test(burst->pulses, count - 1)]++;
}

static double weighed_width(const struct trial *trial, double pulses)
{
    return trial->leader_pulses[0] + trial->leader_pulses[1] > 0 && pulses > 2.6 ? 2 : pulses;
}

/*
 * Sets misfit, longs and near. A raw burst has one run more of one level, so the duty distortion is taken out
 * of its length. A packet is measured over as many high pulses as low ones.
 */
static void weigh_widths(struct trial *trial, const struct line_config *config)
{
    const bool packets = config->packet_pulses != 0;
    const double bin_pulses = config->bin_ticks / config->pulse_ticks;
    double extra_high_runs = 0;
    double duty = packets ? 0 : (double)trial->pulses - 2 * (double)trial->high_pulses;
    duty += (double)trial->leader_pulses[1] - (double)trial->leader_pulses[0];
    for (uint32_t bin = 0; bin < config->bin_count; bin++) {
        const double extra = (double)trial->widths[bin][1] - (double)trial->widths[bin][0];
        extra_high_runs += extra;
        duty += extra * weighed_width(trial, bin * bin_pulses);
    }
    duty /= (double)trial->runs;
    trial->length_ps -= duty * extra_high_runs * 1e12 / (double)config->baud;
    for (uint32_t bin = 0; bin < config->bin_count; bin++) {
        for (uint32_t level = 0; level < 2; level++) {
            const double width = weighed_width(trial, bin * bin_pulses) + (level != 0 ? -duty : duty);
            const double miss = width - (width < 1.5 ? 1 : 2);
            const double share = (double)trial->widths[bin][level] / (double)trial->runs;
            trial->misfit += share * miss * miss;
            trial->near[width >= 1.5] += fabs(miss) <= 0.25 ? share : 0;
            trial->longs += width >= 1.5 ? share : 0;
        }
    }
    if (packets)
        trial->runs += UNTIMED_RUNS * trial->bursts;
    else
        trial->longs = (double)(trial->pulses - trial->leader_pulses[0] - trial->leader_pulses[1]) /
                           (double)trial->runs -
                       1;
}

/* The edges in stretches of a packet's length between rests. */
static size_t packet_shaped_edges(const struct line_probe_input *input, double pulse_ticks,
                                  double rest_pulses)
{
    const int64_t rest = (int64_t)(pulse_ticks * rest_pulses);
    size_t first = 0;
    size_t shaped = 0;
    for (size_t i = 1; i <= input->count; i++) {
        if (i < input->count && input->edges[i] - input->edges[i - 1] < rest)
            continue;
        const double pulses = (double)(input->edges[i - 1] - input->edges[first]) / pulse_ticks;
        if (i - first >= PACKET_MIN_PULSES / 2 && pulses >= PACKET_MIN_PULSES * 0.75 &&
            pulses < LINE_MAX_PULSES)
            shaped += i - first;
        first = i;
    }
    return shaped;
}

/* Much quicker than decoding, which matters on a channel of noise that is probed over and over. */
static bool may_hold_packets(const struct line_probe_input *input, double pulse_ticks)
{
    const double slack = fmin(0.5 * pulse_ticks + input->resolution_ticks, 0.76 * pulse_ticks);
    const int64_t least = (int64_t)ceil(2 * pulse_ticks - slack);
    const int64_t most = (int64_t)(4 * pulse_ticks + slack);
    const int64_t span = (int64_t)(PACKET_CODE_PULSES * 0.9 * pulse_ticks);
    for (size_t first = 0, i = 2; i < input->count; i++) {
        const int64_t period = input->edges[i] - input->edges[i - 2];
        first = period >= least && period <= most ? first : i - 1;
        if (input->edges[i] - input->edges[first] >= span)
            return true;
    }
    /* Edges that ring hide the periods. */
    return packet_shaped_edges(input, pulse_ticks, LINE_IDLE_PULSES / 2.0) != 0;
}

/* Where the baud rate leaves no ambiguity, a burst whose bits are all the same counts too. */
static bool baud_decides(const struct line_probe_input *input)
{
    return input->baud != 0 && input->packet_pulses == 0;
}

/* Doubtful widths are read in the way that suits the code, so at a wrong rate much passes the RZ test. */
static bool widths_fit(const struct trial *trial, const struct line_config *config)
{
    /* Runs of one width fit a square wave just as well, and a rate at which two widths look like one. */
    const double longs = trial->longs;
    if ((longs < 0.01 || longs > 0.99) && !baud_decides(trial->input))
        return false;
    /* One width near the threshold may be read as both, but then few runs are near either. */
    if (trial->near[0] < (1 - longs) / 3 || trial->near[1] < longs / 3)
        return false;
    const double half_sample = 0.5 / line_samples_per_pulse(config);
    /* At worst the sender's clock sits on the sample instants, and both edges of a run are half a sample off.
     */
    const double blur = half_sample * half_sample;
    return trial->misfit <= fmax(MAX_MISFIT + blur, MAX_MISFIT / 3 + 2 * fmin(blur, 0.0625));
}

static struct trial try_baud(const struct line_probe_input *input, uint64_t baud)
{
    struct trial trial = {.input = input, .baud = baud};
    struct line_config config = line_config_make(input->tick_hz, input->resolution_ticks, baud, input->idle);
    config.packet_pulses = input->packet_pulses;
    if (line_samples_per_pulse(&config) < 0.95 ||
        (input->packet_pulses != 0 && !may_hold_packets(input, config.pulse_ticks)))
        return trial;
    struct line_decoder decoder;
    line_decoder_init(&decoder, &config, LINE_PATH_PORTABLE, weigh_burst, &trial);
    line_decoder_start(&decoder, input->start_tick, input->start_level);
    line_decoder_edges(&decoder, input->edges, input->count);
    line_decoder_advance(&decoder, input->end_tick);
    line_decoder_stop(&decoder);

    trial.idle_toggles = decoder.idle.toggles || trial.noise_bursts > NOISY_BURSTS * (trial.bursts + 1);
    if (trial.bursts == 0)
        return trial;
    weigh_widths(&trial, &config);

    if (!widths_fit(&trial, &config))
        trial.runs = trial.bursts = 0;
    return trial;
}

static double score(const struct trial *trial)
{
    return (double)trial->runs * (1 - 4 * fmin(trial->misfit, 0.2));
}

static uint64_t nominal_baud(double measured, double tolerance)
{
    for (size_t i = 0; i < STANDARD_BAUDS; i++)
        if (fabs(measured / (double)standard_bauds[i] - 1) < SNAP_TOLERANCE)
            return standard_bauds[i];
    /* The roundest figure that lies within the tolerance. */
    double unit = pow(10, floor(log10(measured)));
    while (unit > 1 && fabs(round(measured / unit) * unit / measured - 1) > tolerance)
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
    for (uint32_t round = 0; round < 6 && trial.bursts > 0; round++) {
        /* Each burst's length is off by up to a sample and some jitter, and those errors add at random. */
        const double error_s = input->resolution_ticks / (double)input->tick_hz + 0.1 / (double)trial.baud;
        const double error = sqrt((double)trial.bursts) * error_s * 1e12 / trial.length_ps;
        const uint64_t baud = nominal_baud(measured_baud(&trial), CLOCK_TOLERANCE + error);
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
    size_t count;
    int64_t ticks[SAMPLED_PERIODS]; /* in rising order */
};

static void sample_periods(const struct line_probe_input *input, struct periods *periods)
{
    const size_t available = input->count - 2;
    periods->count = available < SAMPLED_PERIODS ? available : SAMPLED_PERIODS;
    for (size_t i = 0; i < periods->count; i++) {
        /* At even steps, packets that repeat could show the same few places, and pass for a clock. */
        const size_t offset = (size_t)((i * i * SCATTER) % available);
        const size_t at = (i * available + offset) / periods->count;
        periods->ticks[i] = input->edges[at + 2] - input->edges[at];
    }
    qsort(periods->ticks, periods->count, sizeof *periods->ticks, compare_ticks);
}

static double percentile(const struct periods *periods, size_t percent)
{
    const size_t at = periods->count * percent / 100;
    return (double)periods->ticks[at];
}

/* One period is too coarse a measure at a few samples a pulse, so average all that the guess explains. */
static double average_pulse(const struct periods *periods, double guess_ticks)
{
    for (uint32_t round = 0; round < 2; round++) {
        double ticks = 0;
        double pulses = 0;
        for (size_t i = 0; i < periods->count && (double)periods->ticks[i] < 4.5 * guess_ticks; i++) {
            if ((double)periods->ticks[i] < 1.5 * guess_ticks)
                continue;
            ticks += (double)periods->ticks[i];
            pulses += floor((double)periods->ticks[i] / guess_ticks + 0.5);
        }
        guess_ticks = pulses > 0 ? ticks / pulses : guess_ticks;
    }
    return fmax(guess_ticks, 1);
}

/* Noise makes no clean packet, so at a standard bus rate a single one is enough. */
static bool is_bus(const struct trial *trial)
{
    bool standard = false;
    for (size_t i = 0; i < STANDARD_BAUDS; i++)
        standard |= trial->baud == standard_bauds[i];
    return trial->input->packet_pulses != 0 && standard && trial->bursts > 0 &&
           trial->pulses >= PACKET_SURE_PULSES;
}

static struct trial search(const struct line_probe_input *input, const struct periods *periods)
{
    /* A percentile of the periods, and how many pulses it may be. */
    static const struct {
        size_t percent;
        double pulses;
    } guesses[] = {{50, 2}, {50, 3}, {10, 2}, {80, 4}, {50, 2.4}, {80, 3}, {80, 2}};
    struct trial best = {.input = input};
    for (size_t i = 0; i < STANDARD_BAUDS + sizeof guesses / sizeof *guesses; i++) {
        uint64_t baud = i < STANDARD_BAUDS ? standard_bauds[i] : 0;
        if (baud == 0) {
            const size_t guess = i - STANDARD_BAUDS;
            const double ticks = percentile(periods, guesses[guess].percent) / guesses[guess].pulses;
            baud = nominal_baud((double)input->tick_hz / average_pulse(periods, ticks), CLOCK_TOLERANCE);
        }
        const struct trial trial = refine(input, baud);
        if (score(&trial) > score(&best))
            best = trial;
        if (score(&best) >= SURE_SHARE * (double)input->count ||
            (i + 1 >= STANDARD_BAUDS && is_bus(&best) && score(&best) >= BUS_SHARE * (double)input->count))
            break;
    }
    return best;
}

static bool convinces(const struct trial *trial)
{
    const struct line_probe_input *const input = trial->input;
    if (trial->bursts == 0)
        return false;
    /* Under two samples a pulse, part of a faster signal can read as a slower one. Near one, all of it can.
     */
    const double samples = (double)input->tick_hz / input->resolution_ticks / (double)trial->baud;
    if ((samples < 1.9 && trial->runs * 4 < input->count * 3) || (samples < 1.6 && input->baud == 0))
        return false;
    /* A few clean packets among many bad ones are proof. A few clean bits are not. */
    if (input->packet_pulses != 0)
        return (trial->bursts >= 3 || is_bus(trial) || trial->runs * 4 >= input->count) &&
               fabs(measured_baud(trial) / (double)trial->baud - 1) < 0.05;
    if (trial->pulses / trial->bursts >= RAW_SURE_PULSES && trial->pulses >= 2 * RAW_SURE_PULSES)
        return true;
    const double share = (double)(trial->runs + trial->bursts) / (double)input->count;
    return input->baud != 0 ? share >= 0.5 : share >= 0.75 && trial->misfit <= MAX_MISFIT;
}

static enum line_idle idle_level(const struct trial *trial)
{
    if (trial->input->idle != LINE_IDLE_AUTO)
        return trial->input->idle;
    if (trial->rests[0] > 9 * trial->rests[1])
        return LINE_IDLE_LOW;
    return trial->rests[1] > 9 * trial->rests[0] ? LINE_IDLE_HIGH : LINE_IDLE_AUTO;
}

/* It may pause, as an SPI clock does. Manchester code has no period over twice another. */
static bool is_clock(const struct line_probe_input *input, const struct periods *periods)
{
    const double low = percentile(periods, 10);
    size_t running = periods->count;
    while ((double)periods->ticks[running - 1] > 2.2 * (low + input->resolution_ticks))
        running--;
    const int64_t spread = periods->ticks[running * 99 / 100] - periods->ticks[running / 100];
    return running * 2 > periods->count && (double)spread <= 1.1 * input->resolution_ticks + low / 10;
}

/* Noise can come in bursts too, but they differ in length, and have runs too long for any pulse. */
static bool bursts_are_orderly(const struct line_probe_input *input, double rest_ticks)
{
    size_t bursts = 0;
    size_t repeats = 0;
    size_t long_runs = 0;
    int64_t before = 0;
    for (size_t first = 0, i = 1; i < input->count; i++) {
        const double run = (double)(input->edges[i] - input->edges[i - 1]);
        long_runs += run > 5.5 * input->resolution_ticks && run < rest_ticks;
        if (run < rest_ticks)
            continue;
        const int64_t length = input->edges[i - 1] - input->edges[first];
        repeats += (double)llabs(length - before) <= 3.5 * input->resolution_ticks;
        bursts++;
        before = length;
        first = i;
    }
    return repeats * 2 > bursts || long_runs * 500 < input->count;
}

static bool is_blurred(const struct line_probe_input *input, const struct periods *periods)
{
    const double sample = input->resolution_ticks;
    return percentile(periods, 50) <= 4.1 * sample &&
           bursts_are_orderly(input, 2 * sample * LINE_IDLE_PULSES) &&
           packet_shaped_edges(input, 2 * sample, LINE_IDLE_PULSES) * 4 >= input->count * 3;
}

struct line_probe_result line_probe(const struct line_probe_input *input)
{
    struct line_probe_result result = {.verdict = LINE_PROBE_FLAT};
    if (input->count < MIN_EDGES)
        return result;
    struct periods periods;
    sample_periods(input, &periods);
    result.typical_ticks = percentile(&periods, 50) / 2;
    if (is_clock(input, &periods) && !baud_decides(input)) {
        result.verdict = LINE_PROBE_CLOCK;
        return result;
    }
    const struct trial trial = input->baud != 0 ? try_baud(input, input->baud) : search(input, &periods);
    if (!convinces(&trial)) {
        result.verdict = is_blurred(input, &periods) ? LINE_PROBE_BLURRED : LINE_PROBE_UNREADABLE;
        return result;
    }
    result.config = line_config_make(input->tick_hz, input->resolution_ticks, trial.baud, idle_level(&trial));
    result.config.packet_pulses = input->packet_pulses;
    result.config.idle_toggles = trial.idle_toggles;
    result.clean_edges = trial.runs;
    const bool enough = line_samples_per_pulse(&result.config) >= LINE_MIN_SAMPLES_PER_PULSE * 0.99;
    result.verdict = enough ? LINE_PROBE_FOUND : LINE_PROBE_TOO_SLOW;
    return result;
}
