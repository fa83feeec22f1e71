/*
 * Reads a group of any Manchester signal: everything but spikes, run by run, since its clock may be unsteady.
 */
#include "decoders/line/group.h"

#include "decoders/base/bits.h"
#include "decoders/line/filter.h"
#include "decoders/line/resolve.h"

#include <string.h>

#define MIN_TRIMMED_RUNS 6
#define START_RUNS 16 /* about as many as a start pattern has */
#define START_PULSES 32
#define PACKET_MIN_RUNS 96
#define CUT_SEARCH_EDGES 64

struct reading {
    const int64_t *edges;
    uint32_t count;
    bool level;
    struct line_width runs[LINE_SPLIT_PULSES];
};

static void write_pulses(const struct line_width *runs, uint32_t count, bool level, struct line_burst *burst)
{
    uint16_t places[LINE_SPLIT_PULSES + 1];
    places[0] = 0;
    burst->bad_pulse = LINE_NO_PULSE;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t next = places[i] + runs[i].pulses;
        if ((runs[i].doubt & LINE_DOUBT_BAD) != 0 && burst->bad_pulse == LINE_NO_PULSE)
            burst->bad_pulse = places[i];
        places[i + 1] = (uint16_t)(next < LINE_MAX_PULSES ? next : LINE_MAX_PULSES);
    }
    line_widths_write(places, count, level, burst);
}

/* Returns the pulses at the head that then break the code. */
static uint32_t read_resolved(const struct line_widths *widths, const struct reading *reading, uint32_t from,
                              struct line_burst *burst)
{
    struct line_width runs[LINE_SPLIT_PULSES];
    memcpy(runs, reading->runs, reading->count * sizeof *runs);
    line_resolve(reading->edges, runs, reading->count, widths->config.pulse_ticks, from);
    write_pulses(runs, reading->count, reading->level, burst);
    return line_burst_unclean_head(burst);
}

static void read_doubtful(const struct line_widths *widths, const struct reading *reading,
                          struct line_burst *burst)
{
    static const uint32_t starts[] = {START_RUNS, 0, 2 * START_RUNS};
    uint32_t best = 0;
    uint32_t best_head = UINT32_MAX;
    for (size_t i = 0; i < sizeof starts / sizeof *starts && reading->count >= PACKET_MIN_RUNS; i++) {
        const uint32_t head = read_resolved(widths, reading, starts[i], burst);
        if (head <= START_PULSES || burst->bad_pulse != LINE_NO_PULSE)
            return;
        best = head < best_head ? starts[i] : best;
        best_head = head < best_head ? head : best_head;
    }
    read_resolved(widths, reading, best, burst);
}

/* Takes fewer runs where they would not fit, and returns how many it took. */
static uint32_t read_runs(const struct line_widths *widths, const int64_t *edges, uint32_t runs, bool level,
                          struct line_burst *burst)
{
    struct reading reading;
    uint32_t doubt = 0;
    uint32_t pulses = 0;
    reading.edges = edges;
    reading.level = level;
    for (reading.count = 0; reading.count < runs && pulses < LINE_SPLIT_PULSES; reading.count++) {
        const struct line_width width =
            line_width_of(widths, edges[reading.count + 1] - edges[reading.count]);
        reading.runs[reading.count] = width;
        pulses += width.pulses;
        doubt |= width.doubt;
    }
    line_burst_reset(burst, widths->config.bin_count);
    line_widths_count(widths, edges, reading.count, level, burst);
    write_pulses(reading.runs, reading.count, level, burst);
    if ((doubt & LINE_DOUBT_BAD) == 0 &&
        ((doubt & LINE_DOUBT_STRONG) != 0 ||
         ((doubt & LINE_DOUBT_SLIGHT) != 0 && line_burst_violation(burst, 0) != LINE_NO_PULSE)))
        read_doubtful(widths, &reading, burst);
    burst->code_end = burst->pulse_count;
    burst->length_ps = line_ticks_to_ps((double)(edges[reading.count] - edges[0]), widths->config.tick_hz);
    return reading.count;
}

/* Edges with no rest among them, as one burst or, if they are too many, as several that continue each other.
 */
static void read_stretch(const struct line_group *group, const int64_t *edges, uint32_t runs, bool level,
                         uint8_t flags, uint32_t glitches)
{
    uint8_t head = flags & LINE_CONTINUED;
    while (runs > 0) {
        struct line_burst burst;
        const uint32_t taken = read_runs(group->widths, edges, runs, level, &burst);
        burst.flags = head | (taken < runs ? LINE_CONTINUES : flags & (LINE_CONTINUES | LINE_CUT_TAIL));
        burst.glitches = (uint16_t)glitches;
        group->hand_over(group->context, &burst, edges[0]);
        edges += taken;
        runs -= taken;
        level ^= taken % 2 != 0;
        head = LINE_CONTINUED;
        glitches = 0;
    }
}

/* On a line that chatters: a spike at the head (bit 0 of the result), or at the tail (bit 1). */
static uint32_t spikes_at_ends(const struct line_group *group, const int64_t *edges, uint32_t runs)
{
    if (*group->chatter == 0 || runs <= MIN_TRIMMED_RUNS)
        return 0;
    return (uint32_t)line_filter_ends_in_spike(group->widths, edges, runs, false) |
           (uint32_t)line_filter_ends_in_spike(group->widths, edges, runs, true) << 1;
}

/* `tail` is the flag for how the edges end, or 0 for a rest. */
static void read_edges(const struct line_group *group, uint32_t count, uint8_t tail)
{
    const struct line_widths *const widths = group->widths;
    const bool level = group->level != (group->first % 2 != 0);
    int64_t edges[LINE_GROUP_EDGES];
    memcpy(edges, group->edges + group->first, count * sizeof *edges);
    const uint32_t quiet =
        line_filter_chatter(widths, *group->chatter > 0, edges, count, !group->continued, tail == 0);
    const bool continued = group->continued && edges[0] == group->edges[group->first];
    const uint32_t kept = line_filter_glitches(widths, edges, quiet);
    uint32_t glitches = (quiet - kept) / 2;
    *group->chatter += (count - quiet) / 2;

    for (uint32_t first = 0, last = 0; first < kept; first = ++last) {
        while (last + 1 < kept && edges[last + 1] - edges[last] < widths->idle_ticks)
            last++;
        const uint8_t flags =
            (uint8_t)((first == 0 && continued ? LINE_CONTINUED : 0) | (last + 1 == kept ? tail : 0));
        if (last - first < 2 && (flags & (LINE_CONTINUED | LINE_CONTINUES)) == 0) {
            *group->chatter += flags == 0;
            continue;
        }
        const uint32_t spikes = flags == 0 ? spikes_at_ends(group, edges + first, last - first) : 0;
        *group->chatter += bits_count(spikes);
        read_stretch(group, edges + first + (spikes % 2 != 0 ? 2 : 0), last - first - 2 * bits_count(spikes),
                     level != (first % 2 != 0), flags, glitches);
        glitches = 0;
    }
    *group->chatter += glitches;
}

/* Dense chatter hides the rests between bursts. Returns an edge of the group within the last one, or 0. */
static uint32_t hidden_rest(const struct line_group *group, uint32_t count)
{
    const int64_t *const raw = group->edges + group->first;
    int64_t edges[LINE_GROUP_EDGES];
    memcpy(edges, raw, count * sizeof *edges);
    uint32_t after = line_filter_chatter(group->widths, true, edges, count, !group->continued, false);
    while (after-- > 1 && edges[after] - edges[after - 1] < group->widths->idle_ticks)
        continue;
    uint32_t cut = 0;
    while (after > 0 && after < count && raw[cut] < edges[after])
        cut++;
    return cut;
}

uint32_t line_group_read_whole(const struct line_group *group)
{
    const uint32_t count = group->count - group->first;
    if (group->tail != LINE_CONTINUES) {
        read_edges(group, count, group->tail);
        return group->count;
    }
    uint32_t cut = hidden_rest(group, count);
    if (cut >= count / 4) {
        read_edges(group, cut, 0);
        return group->first + cut;
    }
    /* The line does not rest. Cut at an edge that no filter would touch, which both parts then share. */
    const int64_t *const edges = group->edges + group->first;
    const int64_t clear = line_widths_ticks(group->widths, LINE_SHORT_MIN);
    cut = count - 2;
    while (cut > count - CUT_SEARCH_EDGES &&
           (edges[cut] - edges[cut - 1] <= clear || edges[cut + 1] - edges[cut] <= clear))
        cut--;
    read_edges(group, cut + 1, LINE_CONTINUES);
    return group->first + cut;
}
