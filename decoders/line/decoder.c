#include "decoders/line/decoder.h"

#include "decoders/base/bits.h"
#include "decoders/line/group.h"

#include <string.h>

void line_decoder_init(struct line_decoder *decoder, const struct line_config *config, enum line_path path,
                       line_burst_handler *handle, void *context)
{
    line_widths_init(&decoder->widths, config);
    decoder->read_packed = line_packed_choose(&decoder->widths, path);
    decoder->handle = handle;
    decoder->context = context;
    decoder->chatter = 0;
    line_idle_watch_init(&decoder->idle, config->idle_toggles);
    line_decoder_start(decoder, 0, false);
}

void line_decoder_start(struct line_decoder *decoder, int64_t tick, bool level)
{
    decoder->level = level;
    decoder->start_tick = tick;
    decoder->now_tick = tick;
    decoder->continued = decoder->continues = false;
    decoder->first = decoder->count = 0;
}

/* For a signal with no packets, a rest at the level opposite to idle counts as an overlong pulse. */
static void check_rests(enum line_idle idle, struct line_burst *burst)
{
    const bool level = idle == LINE_IDLE_HIGH;
    const uint16_t last = (uint16_t)(burst->pulse_count - 1);
    if ((burst->flags & (LINE_CUT_HEAD | LINE_CONTINUED)) == 0 && bits_test(burst->pulses, 0) == level)
        burst->bad_pulse = 0;
    else if ((burst->flags & (LINE_CUT_TAIL | LINE_CONTINUES)) == 0 &&
             bits_test(burst->pulses, last) == level && burst->bad_pulse == LINE_NO_PULSE)
        burst->bad_pulse = last;
}

static void hand_over(void *context, struct line_burst *burst, int64_t tick)
{
    struct line_decoder *const decoder = context;
    const struct line_widths *const widths = &decoder->widths;
    burst->start_ns = line_ticks_to_ns(tick, widths->config.tick_hz);
    if (tick - line_widths_ticks(widths, burst->code_first) - decoder->start_tick < widths->idle_ticks)
        burst->flags |= LINE_CUT_HEAD;
    if (widths->config.packet_pulses == 0 && widths->config.idle != LINE_IDLE_AUTO)
        check_rests(widths->config.idle, burst);
    decoder->continues = (burst->flags & LINE_CONTINUES) != 0;
    if (widths->config.packet_pulses == 0 || line_idle_watch_pass(&decoder->idle, burst, widths->config.baud))
        decoder->handle(decoder->context, burst);
}

/* Retires the edges before `done`, and keeps as many of them as a margin can need. */
static void move_on(struct line_decoder *decoder, uint32_t done)
{
    const int64_t *const edges = decoder->edges;
    uint32_t kept = done;
    while (kept > 0 && done - kept < LINE_MARGIN_EDGES &&
           edges[done - 1] - edges[kept - 1] <= decoder->widths.margin_ticks)
        kept--;
    decoder->first = done - kept;
    decoder->count -= kept;
    memmove(decoder->edges, edges + kept, decoder->count * sizeof *edges);
}

/* `tail` is the flag for how the group ends, or 0 for a rest. */
static void read_group(struct line_decoder *decoder, uint8_t tail)
{
    struct line_core core;
    struct line_burst burst;
    const struct line_group group = {
        .widths = &decoder->widths,
        .edges = decoder->edges,
        .first = decoder->first,
        .count = decoder->count,
        .level = decoder->level != (decoder->count % 2 == 0),
        .continued = decoder->continued,
        .tail = tail,
        .chatter = &decoder->chatter,
        .hand_over = hand_over,
        .context = decoder,
    };
    uint32_t done = group.count;
    if (tail == 0 && !decoder->continued &&
        line_plain_read(group.widths, group.edges, group.first, group.count, group.level, &core, &burst))
        hand_over(decoder, &burst, core.first_tick);
    else if (decoder->widths.config.packet_pulses != 0)
        done = line_group_read_packets(&group);
    else
        done = line_group_read_whole(&group);
    decoder->continued =
        tail == LINE_CONTINUES && (decoder->continues || decoder->widths.config.packet_pulses != 0);
    move_on(decoder, done);
}

static inline void end_group(struct line_decoder *decoder, uint8_t tail)
{
    if (decoder->count > decoder->first)
        read_group(decoder, tail);
    decoder->continued = false;
}

static inline bool has_rested(const struct line_decoder *decoder, int64_t tick)
{
    return decoder->count == 0 || tick - decoder->edges[decoder->count - 1] >= decoder->widths.idle_ticks;
}

static inline void add_edge(struct line_decoder *decoder, int64_t tick)
{
    if (decoder->count - decoder->first == LINE_GROUP_EDGES)
        read_group(decoder, LINE_CONTINUES);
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

/*
 * The fast path lists no edges, so the recent ones are read back from the slice, up to the edge at sample
 * `last`.
 */
static void reload_recent_edges(struct line_decoder *decoder, const struct line_slice *slice, uint32_t last)
{
    int64_t *const end = decoder->edges + LINE_MARGIN_EDGES;
    const uint32_t least =
        last > decoder->widths.margin_ticks ? last - (uint32_t)decoder->widths.margin_ticks : 1;
    uint32_t count = 0;
    for (uint32_t at = last; at != 0 && count < LINE_MARGIN_EDGES;
         at = line_slice_previous_edge(slice, at, least))
        *(end - ++count) = slice->first_tick + at;
    memmove(decoder->edges, end - count, count * sizeof *end);
    decoder->first = decoder->count = count;
}

static struct line_reading *read_fast(const struct line_decoder *decoder, const struct line_slice *slice,
                                      uint32_t at, struct line_preview *preview, uint32_t *place,
                                      struct line_reading *room)
{
    struct line_reading *const previewed = preview != NULL ? line_preview_find(preview, at, place) : NULL;
    if (previewed != NULL || decoder->read_packed == NULL)
        return previewed;
    return line_reading_make(room, decoder->read_packed, &decoder->widths, slice, at) ? room : NULL;
}

void line_decoder_slice(struct line_decoder *decoder, const struct line_slice *slice,
                        struct line_preview *preview)
{
    struct line_reading own;
    uint32_t place = 0;
    uint32_t fast_last = 0; /* the last edge, if the fast path took it */
    uint32_t at = line_slice_next_edge(slice, 0, decoder->level);
    while (at < slice->count) {
        struct line_reading *reading = NULL;
        if (has_rested(decoder, slice->first_tick + at)) {
            end_group(decoder, 0);
            reading = read_fast(decoder, slice, at, preview, &place, &own);
        }
        if (reading != NULL) {
            hand_over(decoder, &reading->burst, slice->first_tick + reading->code_first);
            decoder->level = reading->level;
            fast_last = reading->last;
            at = reading->next;
            continue;
        }
        if (fast_last != 0)
            reload_recent_edges(decoder, slice, fast_last);
        fast_last = 0;
        at = add_until_rest(decoder, slice, at);
    }
    if (fast_last != 0)
        reload_recent_edges(decoder, slice, fast_last);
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
    /* A bit's first pulse may be the end of a rest. */
    const int64_t tick =
        (decoder->count > decoder->first ? decoder->edges[decoder->first] : decoder->now_tick) -
        (decoder->widths.config.packet_pulses != 0 ? line_widths_ticks(&decoder->widths, 4) : 0);
    return line_ticks_to_ns(tick > decoder->start_tick ? tick : decoder->start_tick,
                            decoder->widths.config.tick_hz);
}
