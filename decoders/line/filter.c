#include "decoders/line/filter.h"

#include "decoders/base/bits.h"

#include <math.h>
#include <stdlib.h>

/*
 * Just under one sample at 4 samples a pulse. A chip's receiver samples at least that fast, so it sees a
 * spike of one sample.
 */
#define GLITCH_PULSES 0.245
#define RINGING_PULSES 0.75 /* a longer cluster of spikes hides a pulse */
#define REST_PULSES 3
#define CLEAN_MIN_PULSES 0.77 /* the narrowest pulse of a healthy line */
#define DISTORTION_PULSES 0.3
#define DUTY_PULSES 0.12
#define UNSURVEYED_RUNS 12 /* beside a spike, where more spikes may stand */
#define SURVEYED_RUNS 112  /* fewer than any packet has */

uint32_t line_filter_glitches(const struct line_widths *widths, int64_t *edges, uint32_t count)
{
    /* In whole samples, or rounded times would make some spikes of one width glitches and others not. */
    const double step = widths->config.resolution_ticks;
    const int64_t samples = (int64_t)(widths->config.pulse_ticks * GLITCH_PULSES / step);
    const int64_t glitch = (int64_t)(((double)samples + 0.5) * step);
    const int64_t ringing = (int64_t)(widths->config.pulse_ticks * RINGING_PULSES);
    if (samples == 0)
        return count;
    uint32_t kept = 0;
    while (kept + 1 < count && edges[kept + 1] - edges[kept] > glitch)
        kept++;
    for (uint32_t first = kept, end = first + 1; first < count; first = end++) {
        while (end < count && edges[end] - edges[end - 1] <= glitch)
            end++;
        /* Ringing follows the true edge, so an odd cluster keeps its first. */
        const uint32_t keep = edges[end - 1] - edges[first] > ringing ? end - first : (end - first) % 2;
        for (uint32_t i = 0; i < keep; i++)
            edges[kept++] = edges[first + i];
    }
    return kept;
}

/*
 * Chatter is a chain of spikes of one level with no pulse among them. A packet with distorted or coarsely
 * sampled pulses has such chains too, but those follow its clock and have no rest beside them.
 */
struct sweep {
    const struct line_widths *widths;
    const int64_t *edges;
    int64_t count;
    int64_t spike, glitch, rest; /* in ticks */
    bool rest_before, rest_after;
    bool chatters;
};

/* A run is named by the edge that begins it. */
static int64_t run_ticks(const struct sweep *sweep, int64_t run)
{
    if (run < 0 || run + 1 >= sweep->count)
        return (run < 0 ? sweep->rest_before : sweep->rest_after) ? sweep->widths->idle_ticks : 0;
    return sweep->edges[run + 1] - sweep->edges[run];
}

static bool is_spike(const struct sweep *sweep, int64_t run)
{
    return run >= 0 && run + 1 < sweep->count && run_ticks(sweep, run) <= sweep->spike;
}

/* Whether it and the run on that side (-1 or 1) together last as long as a short pulse and its neighbour. */
static bool keeps_time(const struct sweep *sweep, int64_t run, int64_t side, bool lenient)
{
    const struct line_config *const config = &sweep->widths->config;
    const double period =
        (double)(run_ticks(sweep, run) + run_ticks(sweep, run + side)) / config->pulse_ticks;
    const double slack = fmin(0.5 + config->resolution_ticks / config->pulse_ticks, 0.75);
    /* In a start pattern, the next edge may be further off. */
    const double longest = side > 0 && lenient ? LINE_IDLE_PULSES - 1 : 3;
    return (line_width_of(sweep->widths, run_ticks(sweep, run)).doubt & LINE_DOUBT_BAD) == 0 &&
           period >= 2 - slack && period < longest + slack;
}

static bool is_chatter(const struct sweep *sweep, int64_t first, int64_t last)
{
    bool rests = run_ticks(sweep, first - 1) >= sweep->rest;
    int64_t ticks = run_ticks(sweep, first - 1);
    int64_t untimely = 0;
    for (int64_t run = first; run <= last; run += 2) {
        rests |= run_ticks(sweep, run + 1) >= sweep->rest;
        ticks += run_ticks(sweep, run) + run_ticks(sweep, run + 1);
        untimely += !keeps_time(sweep, run, 1, false);
    }
    return rests || (ticks >= 2 * sweep->widths->idle_ticks && 8 * untimely > last - first);
}

/* Whether the packet on that side of a spike may have pulses that read so narrow. */
static bool may_be_pulse(const struct sweep *sweep, int64_t run, int64_t side)
{
    const struct line_config *const config = &sweep->widths->config;
    if ((double)run_ticks(sweep, run) + config->resolution_ticks > CLEAN_MIN_PULSES * config->pulse_ticks)
        return true;
    double shortfall = 0; /* summed over the runs of its level */
    for (int64_t i = UNSURVEYED_RUNS; i <= SURVEYED_RUNS; i++) {
        const int64_t ticks = run_ticks(sweep, run + side * i);
        const double pulses = (double)ticks / config->pulse_ticks;
        if (ticks == 0 || ticks >= sweep->widths->idle_ticks)
            break;
        if ((line_width_of(sweep->widths, ticks).doubt & LINE_DOUBT_BAD) == 0 &&
            fabs(pulses - round(pulses)) > DISTORTION_PULSES)
            return true;
        shortfall += i % 2 == 0 ? round(pulses) - pulses : 0;
    }
    return shortfall > DUTY_PULSES * (SURVEYED_RUNS - UNSURVEYED_RUNS) / 2;
}

/*
 * Skips the spikes at one end of a chain that belong to the packet on that side, as ringing or as pulses. The
 * nearest is kept as a pulse until the packet's length decides.
 */
static int64_t skip_packet_spikes(const struct sweep *sweep, int64_t run, int64_t other_end, int64_t side)
{
    if (run + 2 * side < 0 || run + 2 * side + 1 >= sweep->count)
        return run;
    const int64_t nearest = run;
    /* Jitter can narrow two short pulses in a row; no further spike then follows them. */
    const bool is_pair =
        llabs(run - other_end) == 2 && keeps_time(sweep, other_end, side, false) && !sweep->chatters;
    const int64_t edge = sweep->edges[side > 0 ? run + 2 : run - 1];
    while ((run - other_end) * side >= 0 &&
           (llabs(sweep->edges[side > 0 ? run : run + 1] - edge) <= sweep->glitch ||
            (keeps_time(sweep, run, side, true) &&
             (run == nearest || is_pair || may_be_pulse(sweep, run, side)))))
        run -= 2 * side;
    return run;
}

/* Marks the chatter among every second run from `first` on. */
static void mark_chatter(const struct sweep *sweep, int64_t first, uint64_t *marks)
{
    for (; first + 1 < sweep->count; first += 2) {
        if (!is_spike(sweep, first))
            continue;
        int64_t last = first;
        while (is_spike(sweep, last + 2))
            last += 2;
        if (is_chatter(sweep, first, last)) {
            const int64_t from = skip_packet_spikes(sweep, first, last, -1);
            const int64_t to = skip_packet_spikes(sweep, last, from, 1);
            for (int64_t run = from; run <= to; run += 2)
                bits_put(marks, (uint32_t)run, 2, 3);
        }
        first = last;
    }
}

/*
 * Spikes have the level opposite to idle or, if that is unknown, the level that the line holds for less time.
 */
static int64_t first_spike_run(const struct sweep *sweep)
{
    int64_t balance = 0;
    for (int64_t run = 0; run + 1 < sweep->count && !sweep->rest_before; run++)
        balance += run % 2 == 0 ? run_ticks(sweep, run) : -run_ticks(sweep, run);
    return balance > 0;
}

static int64_t spike_ticks(const struct line_config *config)
{
    /* A third of a pulse may cover one sample more. */
    const double pulse = config->pulse_ticks;
    const double third = ceil(pulse / 3 / config->resolution_ticks) * config->resolution_ticks;
    return (int64_t)fmax(LINE_SHORT_MIN * pulse, fmin(third, 0.6 * pulse));
}

bool line_filter_ends_in_spike(const struct line_widths *widths, const int64_t *edges, uint32_t runs,
                               bool last)
{
    const struct sweep sweep = {
        .widths = widths, .edges = edges, .count = (int64_t)runs + 1, .spike = spike_ticks(&widths->config)};
    const int64_t run = last ? runs - 1 : 0;
    return is_spike(&sweep, run) && !may_be_pulse(&sweep, run, last ? -1 : 1);
}

uint32_t line_filter_chatter(const struct line_widths *widths, bool chatters, int64_t *edges, uint32_t count,
                             bool rest_before, bool rest_after)
{
    const double pulse = widths->config.pulse_ticks;
    struct sweep sweep = {.widths = widths,
                          .edges = edges,
                          .count = count,
                          .spike = spike_ticks(&widths->config),
                          .glitch = (int64_t)(pulse * GLITCH_PULSES + widths->config.resolution_ticks),
                          .rest = (int64_t)ceil(pulse * (REST_PULSES - 0.01)),
                          .rest_before = rest_before,
                          .rest_after = rest_after,
                          .chatters = chatters};
    const int64_t first = first_spike_run(&sweep);
    for (int64_t pass = 0; pass < 2; pass++) {
        uint64_t marks[LINE_GROUP_EDGES / 64] = {0};
        mark_chatter(&sweep, first ^ pass, marks);
        uint32_t kept = 0;
        for (uint32_t i = 0; i < sweep.count; i++)
            if (!bits_test(marks, i))
                edges[kept++] = edges[i];
        sweep.count = kept;
    }
    return (uint32_t)sweep.count;
}
