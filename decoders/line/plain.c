#include "decoders/line/plain.h"

#include "decoders/base/bits.h"
#include "decoders/line/filter.h"

#include <math.h>
#include <string.h>

#define MOST_EDGES (LINE_MARGIN_EDGES + LINE_ANCHOR_RUNS + 1)
#define MARGIN_WORDS 3
#define MOST_PULSES (64 * MARGIN_WORDS - 1)
#define CLOSE_PULSES 0.15 /* a width this near to halfway between two counts is a close call */
#define CLEAN_PULSES 0.11 /* the mean error of a width */
#define FOLLOWING_RUNS 5
#define FINE_SAMPLES 2.9 /* a pulse; with fewer, a few edges cannot settle a doubtful width */

/* A margin with its anchor runs, from the core outward. */
struct margin_pulses {
    uint32_t anchor;                /* the core's pulses that it stands in for */
    uint32_t count;                 /* those included */
    uint32_t bad;                   /* the first of a width that no receiver accepts, or LINE_NO_PULSE */
    uint64_t toggles[MARGIN_WORDS]; /* the pulses at which the level changes */
};

static bool code_follows(const struct line_widths *widths, const int64_t *ticks, uint32_t count, uint32_t run)
{
    for (uint32_t next = run + 1; next <= run + FOLLOWING_RUNS; next++) {
        if (next + 1 >= count)
            return false;
        const struct line_width width = line_width_of(widths, ticks[next + 1] - ticks[next]);
        if ((width.doubt & LINE_DOUBT_BAD) != 0 || (width.pulses > 2 && width.other > 2))
            return false;
    }
    return true;
}

/* If the core's runs are as exact as the sampling allows, a doubtful run is not part of its packet. */
static bool is_distorted(const struct line_widths *widths, const int64_t *ticks, const uint32_t *places)
{
    double off = 0;
    for (uint32_t run = 0; run + 1 < LINE_ANCHOR_RUNS; run++)
        off += fabs((double)(ticks[run + 1] - ticks[run]) -
                    (places[run + 1] - places[run]) * widths->config.pulse_ticks);
    return off / (LINE_ANCHOR_RUNS - 1) > CLEAN_PULSES * widths->config.pulse_ticks;
}

/*
 * Decides by the last few edges of the same direction as the run's end, so that duty distortion has no
 * effect. Returns 0 for a close call that may be inside a packet, where only the surrounding code can decide.
 */
static uint32_t settle_doubt(const struct line_widths *widths, const int64_t *ticks, uint32_t count,
                             const uint32_t *places, uint32_t run, struct line_width width)
{
    int64_t apart = 0;
    uint32_t pulses = 0;
    for (uint32_t back = 1; back < LINE_ANCHOR_RUNS; back += 2) {
        apart += ticks[run + 1] - ticks[run - back];
        pulses += places[run] - places[run - back];
    }
    const double by_clock = ((double)apart / widths->config.pulse_ticks - pulses) / (LINE_ANCHOR_RUNS / 2.0);
    if (fabs(by_clock - (width.pulses + width.other) / 2.0) < CLOSE_PULSES &&
        is_distorted(widths, ticks, places) && code_follows(widths, ticks, count, run))
        return 0;
    return fabs(by_clock - width.pulses) <= fabs(by_clock - width.other) ? width.pulses : width.other;
}

/* After a bad width there is no clock to follow, so edges are placed by their times alone. */
static void place_noise(const struct line_widths *widths, const int64_t *ticks, uint32_t count,
                        uint32_t first, struct margin_pulses *margin)
{
    const double scale = 1 / widths->config.pulse_ticks;
    uint32_t place = margin->bad = margin->count;
    for (uint32_t edge = first; edge < count; edge++) {
        place = margin->bad + (uint32_t)((double)(ticks[edge] - ticks[first]) * scale + 0.5);
        place = place < MOST_PULSES ? place : MOST_PULSES - 1;
        if (edge + 1 < count)
            bits_flip(margin->toggles, place);
    }
    /* The last run keeps a pulse, so that the level beyond it is known. */
    const uint32_t before = (uint32_t)((double)(ticks[count - 2] - ticks[first]) * scale + 0.5) + margin->bad;
    margin->count = place + (place <= before);
}

/* `ticks` rise from the core outward. */
static bool read_outward(const struct line_widths *widths, const int64_t *ticks, uint32_t count,
                         struct margin_pulses *margin)
{
    const bool fine = widths->config.pulse_ticks >= FINE_SAMPLES * widths->config.resolution_ticks;
    uint32_t places[MOST_EDGES];
    for (uint32_t run = 0; run + 1 < count && margin->count + LINE_LONGEST_RUN + 1 < MOST_PULSES; run++) {
        const struct line_width width = line_width_of(widths, ticks[run + 1] - ticks[run]);
        if (!fine && !width.plain && width.doubt != LINE_DOUBT_NONE)
            return false;
        if ((width.doubt & LINE_DOUBT_BAD) != 0) {
            place_noise(widths, ticks, count, run, margin);
            break;
        }
        places[run] = margin->count;
        bits_flip(margin->toggles, margin->count);
        const uint32_t pulses = width.other != width.pulses && !width.plain && run + 1 >= LINE_ANCHOR_RUNS
                                    ? settle_doubt(widths, ticks, count, places, run, width)
                                    : width.pulses;
        if (pulses == 0)
            return false;
        margin->count += pulses;
    }
    return true;
}

static bool read_margin(const struct line_widths *widths, struct line_margin edges, bool lead,
                        struct margin_pulses *margin)
{
    *margin = (struct margin_pulses){.bad = LINE_NO_PULSE};
    const int64_t *const anchor = lead ? edges.edges + edges.count - LINE_ANCHOR_RUNS - 1 : edges.edges;
    for (uint32_t run = 0; run < LINE_ANCHOR_RUNS; run++)
        margin->anchor += line_width_of(widths, anchor[run + 1] - anchor[run]).pulses;
    const uint32_t count = line_filter_glitches(widths, edges.edges, edges.count);
    if (!lead)
        return read_outward(widths, edges.edges, count, margin);
    int64_t mirrored[MOST_EDGES];
    for (uint32_t i = 0; i < count; i++)
        mirrored[i] = -edges.edges[count - 1 - i];
    return read_outward(widths, mirrored, count, margin);
}

/* Turns the toggles into levels, of which the first is `level`. */
static void make_levels(struct margin_pulses *margin, bool level)
{
    uint64_t before = level ? 0 : UINT64_MAX;
    for (uint32_t word = 0; word < MARGIN_WORDS; word++) {
        margin->toggles[word] = bits_running_xor(margin->toggles[word]) ^ before;
        before = margin->toggles[word] >> 63 != 0 ? UINT64_MAX : 0;
    }
}

static void add_tail(struct margin_pulses *margin, struct line_burst *burst)
{
    const uint32_t at = burst->pulse_count - margin->anchor;
    make_levels(margin, bits_test(burst->pulses, at));
    burst->pulses[at / 64] &= bits_mask(at % 64);
    burst->pulses[at / 64 + 1] = 0;
    bits_copy(burst->pulses, at, margin->toggles, 0, margin->count);
    burst->pulse_count = (uint16_t)(at + margin->count);
    burst->code_end = burst->code_end < burst->pulse_count ? burst->code_end : burst->pulse_count;
    burst->bad_pulse = (uint16_t)(margin->bad != LINE_NO_PULSE ? at + margin->bad : LINE_NO_PULSE);
}

static void add_lead(struct margin_pulses *margin, struct line_burst *burst)
{
    uint64_t core[LINE_PULSE_WORDS];
    memcpy(core, burst->pulses, sizeof core);
    make_levels(margin, bits_test(core, margin->anchor - 1));
    bits_clear(burst->pulses, LINE_PULSE_WORDS);
    for (uint32_t done = 0; done < margin->count; done += 64) {
        const uint32_t count = margin->count - done < 64 ? margin->count - done : 64;
        bits_put(burst->pulses, margin->count - done - count, count,
                 bits_mirror(margin->toggles[done / 64] & bits_mask(count), count));
    }
    bits_copy(burst->pulses, margin->count, core, margin->anchor, burst->pulse_count - margin->anchor);
    const int32_t added = (int32_t)margin->count - (int32_t)margin->anchor;
    burst->pulse_count = (uint16_t)(burst->pulse_count + added);
    burst->code_first = (uint16_t)(added > 0 ? added : 0);
    burst->code_end = (uint16_t)(burst->code_end + added);
    burst->bad_pulse = (uint16_t)(burst->bad_pulse + (burst->bad_pulse != LINE_NO_PULSE ? added : 0));
    burst->bad_lead =
        (uint16_t)(margin->bad != LINE_NO_PULSE ? margin->count - 1 - margin->bad : LINE_NO_PULSE);
}

/* A pulse of a doubtful width ends the core, but the code may go on. Returns how much earlier it now begins.
 */
static uint32_t widen_code(struct line_burst *burst)
{
    const int32_t pairing = line_burst_pairing(burst, burst->code_first);
    if (pairing < 0)
        return 0;
    const int32_t last = burst->code_end - (burst->code_end + pairing) % 2;
    const uint64_t after = line_burst_levels(burst, last);
    int32_t end = last + (int32_t)bits_lowest((~(after ^ after >> 1) & BITS_EVEN) | bits_one(62));
    end = end < burst->bad_pulse ? end : burst->bad_pulse;
    if (end > burst->code_end)
        burst->code_end = (uint16_t)(end < burst->pulse_count ? end : burst->pulse_count);

    const int32_t from = burst->code_first + (burst->code_first + pairing) % 2 - 64;
    const uint64_t before = line_burst_levels(burst, from);
    int32_t first = from + (int32_t)bits_highest((~(before ^ before >> 1) & BITS_EVEN) | 1) + 2;
    first = burst->bad_lead != LINE_NO_PULSE && burst->bad_lead >= first ? burst->bad_lead + 1 : first;
    first = first < 0 ? 0 : first < burst->code_first ? first : burst->code_first;
    const uint32_t earlier = (uint32_t)(burst->code_first - first);
    burst->code_first = (uint16_t)first;
    return earlier;
}

bool line_plain_finish(const struct line_widths *widths, struct line_core *core, struct line_margin lead,
                       struct line_margin tail, struct line_burst *burst)
{
    struct margin_pulses margin;
    if (burst->pulse_count >= LINE_SPLIT_PULSES ||
        (widths->slightly_doubtful && line_burst_violation(burst, 0) != LINE_NO_PULSE))
        return false;
    burst->code_end = burst->pulse_count;
    if (tail.count > 0) {
        if (burst->pulse_count + 2 * MOST_PULSES > LINE_MAX_PULSES ||
            !read_margin(widths, tail, false, &margin))
            return false;
        add_tail(&margin, burst);
    }
    if (lead.count > 0) {
        if (burst->pulse_count + MOST_PULSES > LINE_MAX_PULSES || !read_margin(widths, lead, true, &margin))
            return false;
        add_lead(&margin, burst);
    }
    if (lead.count > 0 || tail.count > 0)
        core->first_tick -= (int64_t)(widen_code(burst) * widths->config.pulse_ticks + 0.5);
    burst->fitted = widths->config.packet_pulses != 0;
    burst->length_ps = line_ticks_to_ps((double)core->timed_ticks * burst->pulse_count / core->timed_pulses,
                                        widths->config.tick_hz);
    return true;
}

/* Returns the core's last edge, and moves `*first` to its first. */
static uint32_t find_core(const struct line_widths *widths, const int64_t *edges, uint32_t *first,
                          uint32_t count)
{
    const int64_t head_end = edges[*first] + line_plain_head_ticks(widths);
    for (uint32_t run = *first; run + 1 < count; run++) {
        if (line_width_of(widths, edges[run + 1] - edges[run]).plain)
            continue;
        if (edges[run] >= head_end)
            return run;
        *first = run + 1;
    }
    return count - 1;
}

static bool read_core(const struct line_widths *widths, const int64_t *edges, uint32_t runs, bool level,
                      struct line_core *core, struct line_burst *burst)
{
    uint16_t places[LINE_SPLIT_PULSES + 1];
    places[0] = 0;
    for (uint32_t run = 0; run < runs; run++) {
        places[run + 1] = (uint16_t)(places[run] + line_width_of(widths, edges[run + 1] - edges[run]).pulses);
        if (places[run + 1] >= LINE_SPLIT_PULSES)
            return false;
    }
    uint32_t from = 0;
    uint32_t to = runs;
    if (widths->config.packet_pulses != 0) {
        from = 2;
        const int64_t timed_end = edges[runs] - line_widths_ticks(widths, LINE_UNTIMED_PULSES);
        while (to > 0 && (edges[to] > timed_end || to % 2 != 0))
            to--;
    }
    if (to <= from)
        return false;
    line_burst_reset(burst, widths->config.bin_count);
    line_widths_write(places, runs, level, burst);
    line_widths_count(widths, edges + from, to - from, level, burst);
    *core = (struct line_core){edges[0], edges[runs], edges[to] - edges[from],
                               (uint32_t)(places[to] - places[from])};
    return true;
}

static struct line_margin copy_margin(int64_t *room, const int64_t *edges, uint32_t beyond)
{
    const uint32_t count = beyond > 0 ? beyond + LINE_ANCHOR_RUNS + 1 : 0;
    memcpy(room, edges, count * sizeof *edges);
    return (struct line_margin){room, count};
}

bool line_plain_read(const struct line_widths *widths, const int64_t *edges, uint32_t first, uint32_t count,
                     bool level, struct line_core *core, struct line_burst *burst)
{
    const int64_t group_tick = edges[first];
    const uint32_t last = find_core(widths, edges, &first, count);
    if (!line_plain_suits(widths, edges[last] - edges[first]) ||
        !line_plain_tail_suits(widths, edges[count - 1] - edges[last], count - 1 - last) ||
        !read_core(widths, edges + first, last - first, level != (first % 2 != 0), core, burst))
        return false;
    uint32_t lead = first;
    while (lead > 0 && first - lead < LINE_MARGIN_EDGES &&
           edges[lead - 1] >= line_plain_lead_limit(widths, group_tick, edges[lead]))
        lead--;
    int64_t rooms[2][MOST_EDGES];
    return line_plain_finish(widths, core, copy_margin(rooms[0], edges + lead, first - lead),
                             copy_margin(rooms[1], edges + last - LINE_ANCHOR_RUNS, count - 1 - last), burst);
}
