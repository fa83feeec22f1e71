#include "decoders/line/decoder.h"

#include "decoders/base/bits.h"

#include <string.h>

#define MIN_TRIMMED_RUNS 6

void line_decoder_init(struct line_decoder *decoder, const struct line_config *config, enum line_path path,
                       line_burst_handler *handle, void *context)
{
    line_widths_init(&decoder->widths, config);
    decoder->read_packed = line_packed_choose(&decoder->widths, path);
    decoder->handle = handle;
    decoder->context = context;
    decoder->chatter = 0;
    decoder->habit = (struct line_habit){0};
    line_decoder_start(decoder, 0, false);
}

void line_decoder_start(struct line_decoder *decoder, int64_t tick, bool level)
{
    decoder->level = level;
    decoder->start_tick = tick;
    decoder->now_tick = tick;
    decoder->continued = false;
    decoder->count = 0;
}

static void hand_over(struct line_decoder *decoder, struct line_burst *burst, int64_t first_tick,
                      int64_t last_tick, uint8_t flags, uint32_t glitches)
{
    const struct line_config *const config = &decoder->widths.config;
    burst->start_ns = line_ticks_to_ns(first_tick, config->tick_hz);
    burst->length_ps = (int64_t)((double)(last_tick - first_tick) * 1e12 / (double)config->tick_hz + 0.5);
    burst->flags =
        first_tick - decoder->start_tick < decoder->widths.idle_ticks ? flags | LINE_CUT_HEAD : flags;
    burst->glitches = (uint16_t)glitches;

    /* A rest at the other level than the line's own is an overlong pulse. */
    const bool idle = config->idle == LINE_IDLE_HIGH;
    const uint16_t last = (uint16_t)(burst->pulse_count - 1);
    if (config->idle != LINE_IDLE_AUTO) {
        if ((burst->flags & (LINE_CUT_HEAD | LINE_CONTINUED)) == 0 && bits_test(burst->pulses, 0) == idle)
            burst->bad_pulse = 0;
        else if ((flags & (LINE_CUT_TAIL | LINE_CONTINUES)) == 0 && bits_test(burst->pulses, last) == idle &&
                 burst->bad_pulse == LINE_NO_PULSE)
            burst->bad_pulse = last;
    }
    line_habit_note(&decoder->habit, burst);
    decoder->handle(decoder->context, burst);
}

/* Edges with no rest among them, as one burst or, if they are too many, as several that continue each other.
 */
static void read_stretch(struct line_decoder *decoder, const int64_t *edges, uint32_t runs, bool level,
                         uint8_t flags, uint32_t glitches)
{
    uint8_t head = flags & LINE_CONTINUED;
    while (runs > 0) {
        const uint32_t taken =
            line_widths_read(&decoder->widths, &decoder->habit, edges, runs, level, &decoder->burst);
        const uint8_t tail = taken < runs ? LINE_CONTINUES : flags & (LINE_CONTINUES | LINE_CUT_TAIL);
        hand_over(decoder, &decoder->burst, edges[0], edges[taken], head | tail, glitches);
        edges += taken;
        runs -= taken;
        level ^= taken % 2 != 0;
        head = LINE_CONTINUED;
        glitches = 0;
    }
}

/* Takes off a spike at the head (bit 0 of the result) or the tail (bit 1), if the packet is better without
 * it. */
static uint32_t spikes_at_ends(struct line_decoder *decoder, const int64_t *edges, uint32_t runs, bool level)
{
    uint32_t doubtful = 0;
    uint32_t likely = 0;
    for (uint32_t end = 0; end < 2 && runs > MIN_TRIMMED_RUNS; end++) {
        const enum line_end kind = line_filter_end(&decoder->widths, edges, runs, end != 0);
        doubtful |= (uint32_t)(kind >= (decoder->chatter > 0 ? LINE_END_LIKELY_PULSE : LINE_END_LIKELY_SPIKE))
                    << end;
        likely |= (uint32_t)(kind == LINE_END_LIKELY_SPIKE && decoder->chatter > 0) << end;
    }
    for (uint32_t change = 0; change < 4 && doubtful != 0 && decoder->habit.votes > 0; change++) {
        const uint32_t spikes = likely ^ change;
        if ((change & ~doubtful) != 0)
            continue;
        line_widths_read(&decoder->widths, &decoder->habit, edges + (spikes % 2 != 0 ? 2 : 0),
                         runs - 2 * bits_count(spikes), level, &decoder->burst);
        if (line_habit_fits(&decoder->habit, &decoder->burst))
            return spikes;
    }
    return likely;
}

/* Reads the first `count` edges of the group. `tail` is the flag for how they end, or 0 for a rest. */
static void read_group(struct line_decoder *decoder, uint32_t count, uint8_t tail)
{
    int64_t *const edges = decoder->edges;
    const bool level = decoder->level ^ (decoder->count % 2 == 0); /* after the first edge */
    const int64_t first_tick = edges[0];
    decoder->habit.chatters = decoder->chatter > 0;
    const uint32_t quiet =
        line_filter_chatter(&decoder->widths, &decoder->habit, edges, count, !decoder->continued, tail == 0);
    const bool continued = decoder->continued && edges[0] == first_tick;
    const uint32_t kept = line_filter_glitches(&decoder->widths, edges, quiet);
    uint32_t glitches = (quiet - kept) / 2;
    decoder->chatter += (count - quiet) / 2;

    for (uint32_t first = 0, last = 0; first < kept; first = ++last) {
        while (last + 1 < kept && edges[last + 1] - edges[last] < decoder->widths.idle_ticks)
            last++;
        const uint8_t flags =
            (uint8_t)((first == 0 && continued ? LINE_CONTINUED : 0) | (last + 1 == kept ? tail : 0));
        if (last - first < 2 && (flags & (LINE_CONTINUED | LINE_CONTINUES)) == 0) {
            decoder->chatter += flags == 0;
            continue;
        }
        const bool first_level = level ^ (first % 2 != 0);
        const uint32_t spikes =
            flags == 0 ? spikes_at_ends(decoder, edges + first, last - first, first_level) : 0;
        decoder->chatter += bits_count(spikes);
        read_stretch(decoder, edges + first + (spikes % 2 != 0 ? 2 : 0),
                     last - first - 2 * bits_count(spikes), first_level, flags, glitches);
        glitches = 0;
    }
    decoder->chatter += glitches;
}

static void end_group(struct line_decoder *decoder, uint8_t tail)
{
    if (decoder->count > 0)
        read_group(decoder, decoder->count, tail);
    decoder->count = 0;
    decoder->continued = false;
}

static void drop_edges(struct line_decoder *decoder, uint32_t count)
{
    decoder->count -= count;
    memmove(decoder->edges, decoder->edges + count, decoder->count * sizeof *decoder->edges);
}

/* Dense chatter hides the rests between packets. Takes it out, and reads up to the last rest that then shows.
 */
static void uncover_rests(struct line_decoder *decoder)
{
    int64_t *const edges = decoder->edges;
    const int64_t first_tick = edges[0];
    const uint32_t count = line_filter_chatter(&decoder->widths, &decoder->habit, edges, decoder->count,
                                               !decoder->continued, false);
    decoder->chatter += (decoder->count - count) / 2;
    decoder->count = count;
    decoder->continued &= count > 0 && edges[0] == first_tick;
    for (uint32_t cut = count; cut-- > 1;)
        if (edges[cut] - edges[cut - 1] >= decoder->widths.idle_ticks) {
            read_group(decoder, cut, 0);
            drop_edges(decoder, cut);
            decoder->continued = false;
            return;
        }
}

/* The line does not rest. Cuts at an edge that no filter would touch, which both parts then share. */
static void cut_group(struct line_decoder *decoder)
{
    const int64_t *const edges = decoder->edges;
    const int64_t clear = (int64_t)(decoder->widths.config.pulse_ticks * LINE_SHORT_MIN);
    uint32_t cut = decoder->count - 2;
    while (cut > decoder->count - 64 &&
           (edges[cut] - edges[cut - 1] <= clear || edges[cut + 1] - edges[cut] <= clear))
        cut--;
    const int64_t shared = edges[cut];
    read_group(decoder, cut + 1, LINE_CONTINUES);
    decoder->edges[cut] = shared;
    drop_edges(decoder, cut);
    decoder->continued = true;
}

static void make_room(struct line_decoder *decoder)
{
    uncover_rests(decoder);
    if (decoder->count > LINE_GROUP_EDGES / 2)
        cut_group(decoder);
}

static inline bool has_rested(const struct line_decoder *decoder, int64_t tick)
{
    return decoder->count == 0 || tick - decoder->edges[decoder->count - 1] >= decoder->widths.idle_ticks;
}

static inline void add_edge(struct line_decoder *decoder, int64_t tick)
{
    if (decoder->count == LINE_GROUP_EDGES)
        make_room(decoder);
    decoder->edges[decoder->count++] = tick;
    decoder->level = !decoder->level;
}

void line_decoder_edges(struct line_decoder *decoder, const int64_t *ticks, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if (has_rested(decoder, ticks[i]))
            end_group(decoder, 0);
        add_edge(decoder, ticks[i]);
    }
    if (count > 0)
        decoder->now_tick = ticks[count - 1];
}

/* Adds the edge at sample `at` and those after it, up to a rest. Returns the sample of the next edge. */
static uint32_t add_until_rest(struct line_decoder *decoder, const struct line_slice *slice, uint32_t at)
{
    add_edge(decoder, slice->first_tick + at);
    uint64_t wanted = ~bits_mask(at % 64 + 1);
    uint64_t carry = 0;
    for (uint32_t base = at / 64 * 64; base < slice->count; base += 64, wanted = UINT64_MAX) {
        const uint64_t levels = slice->levels[base / 64];
        for (uint64_t edges = (levels ^ (levels << 1 | carry)) & wanted; edges != 0;) {
            const uint32_t next = base + bits_pop(&edges);
            if (next - at >= decoder->widths.idle_ticks)
                return next;
            add_edge(decoder, slice->first_tick + next);
            at = next;
        }
        carry = levels >> 63;
    }
    return slice->count;
}

void line_decoder_slice(struct line_decoder *decoder, const struct line_slice *slice,
                        struct line_preview *preview)
{
    struct line_reading own;
    uint32_t place = 0;
    uint32_t at = line_slice_next_edge(slice, 0, decoder->level);
    while (at < slice->count) {
        struct line_reading *reading = NULL;
        if (has_rested(decoder, slice->first_tick + at)) {
            end_group(decoder, 0);
            reading = preview != NULL ? line_preview_find(preview, at, &place) : NULL;
            if (reading == NULL && decoder->read_packed != NULL &&
                line_reading_make(&own, decoder->read_packed, &decoder->widths, slice, at))
                reading = &own;
        }
        if (reading == NULL) {
            at = add_until_rest(decoder, slice, at);
            continue;
        }
        hand_over(decoder, &reading->burst, slice->first_tick + at, slice->first_tick + reading->last, 0, 0);
        decoder->level = reading->level;
        at = reading->next;
    }
    line_decoder_advance(decoder, slice->first_tick + slice->count);
}

void line_decoder_advance(struct line_decoder *decoder, int64_t tick)
{
    decoder->now_tick = tick;
    if (has_rested(decoder, tick))
        end_group(decoder, 0);
}

void line_decoder_stop(struct line_decoder *decoder)
{
    end_group(decoder, LINE_CUT_TAIL);
}

int64_t line_decoder_settled_ns(const struct line_decoder *decoder)
{
    return line_ticks_to_ns(decoder->count > 0 ? decoder->edges[0] : decoder->now_tick,
                            decoder->widths.config.tick_hz);
}
