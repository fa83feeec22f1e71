#include "src/monitor/wire.h"

#include "decoders/base/bits.h"
#include "decoders/line/decoder.h"
#include "src/capture/formats.h"
#include "src/monitor/strobe.h"

#include <math.h>

#define CHANGES_A_STEP 4096
#define IMPATIENT_S 3

struct wire {
    struct tap tap;
    struct capture_options options;
    struct capture *capture;
    struct scout scout;
    struct strobe strobe;
    enum line_path path;
    int64_t limit_tick;
    bool found, announced;
    struct item_line line;
    uint64_t chatter; /* that has been passed on */

    struct capture_block block; /* the part of it that is still to be decoded */
    int64_t now_tick;
    bool started; /* the decoder knows the line's level */
    bool stopping, ended, warned;

    /* What the latest step gave: bursts, then one item more. */
    struct line_burst *bursts;
    uint32_t burst_count, burst_capacity, bursts_given;
    struct item closing;
    bool closing_given;

    struct line_slice slice;
    struct line_decoder decoder;
};

static void keep_burst(void *context, const struct line_burst *burst)
{
    struct wire *const wire = context;
    if (wire->burst_count == wire->burst_capacity) {
        wire->burst_capacity = MAX(2 * wire->burst_capacity, 128);
        wire->bursts = g_renew(struct line_burst, wire->bursts, wire->burst_capacity);
    }
    line_burst_copy(&wire->bursts[wire->burst_count++], burst);
}

static void adopt(struct wire *wire, const struct scout_channel *channel)
{
    const struct tap *const tap = &wire->tap;
    wire->found = true;
    wire->line.channel = channel->number;
    wire->line.config = channel->best.config;
    g_strlcpy(wire->line.channel_name, tap->source->channel_names[channel->number], ITEM_TEXT_BYTES);
    g_autofree char *rivals = scout_rivals(&wire->scout, channel);
    if (rivals != NULL)
        capture_notice(&wire->options,
                       "%s: reading channel %s. There is traffic on %s too; --channel chooses.",
                       tap->source->name, wire->line.channel_name, rivals);

    line_decoder_init(&wire->decoder, &wire->line.config, wire->path, keep_burst, wire);
    line_decoder_start(&wire->decoder, channel->start_tick, channel->start_level);
    line_decoder_edges(&wire->decoder, (const int64_t *)(const void *)channel->edges->data,
                       channel->edges->len);
    line_decoder_advance(&wire->decoder, wire->now_tick);
    wire->started = true;
    if (wire->scout.options.packets)
        strobe_find(&wire->strobe, &wire->scout, channel);
    if (wire->strobe.present)
        g_strlcpy(wire->line.strobe_name, tap->source->channel_names[wire->strobe.channel], ITEM_TEXT_BYTES);
    scout_clear(&wire->scout);
}

static bool look_for_line(struct wire *wire, bool last, struct error *error)
{
    const struct capture_info *const source = wire->tap.source;
    const struct scout_channel *const channel = scout_decide(&wire->scout, wire->now_tick, last);
    if (channel != NULL && channel->best.verdict != LINE_PROBE_FOUND)
        return scout_explain(&wire->scout, error);
    if (channel != NULL) {
        adopt(wire, channel);
    } else if ((source->live || source->endless) && !wire->warned && !last &&
               wire->now_tick / IMPATIENT_S >= (int64_t)source->tick_hz) {
        struct error seen;
        scout_explain(&wire->scout, &seen);
        capture_notice(&wire->options, "%s\nStill listening.", seen.message);
        wire->warned = true;
    }
    return true;
}

static void take_samples(struct wire *wire)
{
    struct capture_block *const block = &wire->block;
    const uint32_t unit_size = wire->tap.source->unit_size;
    const uint64_t most = wire->found ? LINE_SLICE_SAMPLES : SCOUT_SLICE_SAMPLES;
    const uint32_t count =
        (uint32_t)MIN(MIN(most, block->count), (uint64_t)(wire->limit_tick - wire->now_tick));
    if (wire->found) {
        line_slice_pack(&wire->slice, wire->path, block->samples, count, unit_size, wire->line.channel);
        wire->slice.first_tick = wire->now_tick;
        if (!wire->started)
            line_decoder_start(&wire->decoder, wire->now_tick, bits_test(wire->slice.levels, 0));
        wire->started = true;
        line_decoder_slice(&wire->decoder, &wire->slice);
        if (wire->strobe.present) {
            line_slice_pack(&wire->slice, wire->path, block->samples, count, unit_size, wire->strobe.channel);
            strobe_slice(&wire->strobe, &wire->slice);
        }
    } else {
        scout_samples(&wire->scout, block->samples, count, wire->now_tick);
    }
    block->samples += (size_t)count * unit_size;
    block->count -= count;
    wire->now_tick += count;
}

static void decode_changes(struct wire *wire, const struct capture_change *changes, size_t count)
{
    int64_t ticks[CHANGES_A_STEP];
    size_t edges = 0;
    for (const struct capture_change *change = changes; change < changes + count; change++) {
        if (change->channel != wire->line.channel)
            continue;
        if (!wire->started)
            line_decoder_start(&wire->decoder, change->tick, change->level);
        else if (change->level != (wire->decoder.level != (edges % 2 != 0)))
            ticks[edges++] = change->tick;
        wire->started = true;
    }
    if (wire->strobe.present)
        strobe_changes(&wire->strobe, changes, count);
    line_decoder_edges(&wire->decoder, ticks, edges);
    line_decoder_advance(&wire->decoder, wire->now_tick);
}

static void take_changes(struct wire *wire)
{
    struct capture_block *const block = &wire->block;
    size_t count = MIN(block->count, CHANGES_A_STEP);
    while (count > 0 && block->changes[count - 1].tick >= wire->limit_tick)
        count--;
    wire->now_tick =
        MIN(count < block->count ? block->changes[count].tick : block->end_tick, wire->limit_tick);
    if (wire->found)
        decode_changes(wire, block->changes, count);
    else
        scout_changes(&wire->scout, block->changes, count);
    if (count > 0)
        block->changes += count;
    block->count -= count;
}

/* At the end, or where samples were lost. */
static bool break_off(struct wire *wire, enum item_kind kind, struct error *error)
{
    wire->closing =
        (struct item){.kind = kind, .time_ns = line_ticks_to_ns(wire->now_tick, wire->tap.source->tick_hz)};
    wire->ended = kind == ITEM_END;
    if (!wire->found && !look_for_line(wire, true, error))
        return false;
    if (wire->found)
        line_decoder_stop(&wire->decoder);
    else if (kind == ITEM_GAP)
        scout_restart(&wire->scout);
    wire->started = false;
    return true;
}

static bool step(struct wire *wire, struct error *error)
{
    struct capture_block *const block = &wire->block;
    if (wire->stopping || wire->now_tick >= wire->limit_tick)
        return break_off(wire, ITEM_END, error);
    if (block->count == 0) {
        if (!capture_read(wire->capture, block, error)) {
            block->count = 0;
            return false;
        }
        wire->tap.progress = wire->capture->progress;
    }
    switch (block->kind) {
    case CAPTURE_SAMPLES:
        if (block->count > 0)
            take_samples(wire);
        break;
    case CAPTURE_CHANGES:
        take_changes(wire);
        break;
    case CAPTURE_WAIT:
        block->count = 0;
        break;
    case CAPTURE_GAP:
        block->count = 0;
        if (!break_off(wire, ITEM_GAP, error))
            return false;
        wire->now_tick = MIN(block->end_tick, wire->limit_tick);
        return true;
    case CAPTURE_END:
        return break_off(wire, ITEM_END, error);
    }
    if (!wire->found && !look_for_line(wire, false, error))
        return false;
    /* Bursts may yet come from the edges that the scout holds, so time stands still while it looks. */
    const int64_t settled_ns = wire->started ? line_decoder_settled_ns(&wire->decoder) : 0;
    wire->closing = (struct item){.kind = ITEM_TIME, .time_ns = MAX(settled_ns, wire->closing.time_ns)};
    return true;
}

static bool next(struct tap *tap, struct item *item, struct error *error)
{
    struct wire *const wire = (struct wire *)tap;
    if (wire->closing_given && !wire->ended) {
        wire->burst_count = 0;
        wire->bursts_given = 0;
        if (!step(wire, error))
            return false;
        wire->closing_given = false;
        if (wire->closing.kind != ITEM_GAP) {
            wire->closing.chatter = (uint32_t)(wire->decoder.chatter - wire->chatter);
            wire->chatter = wire->decoder.chatter;
        }
    }
    if (wire->found && !wire->announced) {
        wire->announced = true;
        *item = (struct item){.kind = ITEM_LINE, .line = &wire->line};
        return true;
    }
    const struct line_burst *const burst =
        wire->bursts_given < wire->burst_count ? &wire->bursts[wire->bursts_given] : NULL;
    *item = burst != NULL ? (struct item){.kind = ITEM_BURST, .time_ns = burst->start_ns, .burst = burst}
                          : wire->closing;
    const int64_t mark_tick = strobe_peek(&wire->strobe);
    if (mark_tick != INT64_MAX && line_ticks_to_ns(mark_tick, tap->source->tick_hz) < item->time_ns) {
        *item =
            (struct item){.kind = ITEM_MARK, .time_ns = line_ticks_to_ns(mark_tick, tap->source->tick_hz)};
        strobe_take(&wire->strobe);
    }
    wire->bursts_given += item->kind == ITEM_BURST;
    wire->closing_given = item->kind != ITEM_BURST && item->kind != ITEM_MARK;
    return true;
}

static void stop(struct tap *tap)
{
    ((struct wire *)tap)->stopping = true;
}

static bool explain(const struct tap *tap, struct error *error)
{
    return scout_explain(&((const struct wire *)tap)->scout, error);
}

static void close_wire(struct tap *tap)
{
    struct wire *const wire = (struct wire *)tap;
    scout_clear(&wire->scout);
    strobe_clear(&wire->strobe);
    capture_close(wire->capture);
    g_free(wire->bursts);
    g_free(wire);
}

struct tap *wire_open(struct capture *capture, const struct wire_options *options, struct error *error)
{
    static const struct tap_operations operations = {next, stop, explain, close_wire};
    struct wire *const wire = g_new0(struct wire, 1);
    const double limit = ceil((double)options->duration_ns * (double)capture->info.tick_hz / 1e9);
    wire->tap =
        (struct tap){.operations = &operations, .source = &capture->info, .progress = capture->progress};
    wire->options = options->capture;
    wire->capture = capture;
    wire->path = line_path_best();
    wire->limit_tick = limit > 0 && limit < 9e18 ? (int64_t)limit : INT64_MAX;
    wire->closing_given = true;
    if (scout_init(&wire->scout, &options->line, &capture->info, error))
        return &wire->tap;
    close_wire(&wire->tap);
    return NULL;
}
