#include "src/frontend/line_receiver.h"

#include "decoders/base/units.h"
#include "src/formats/formats.h"
#include "src/frontend/disturbance.h"
#include "src/frontend/parallel_read.h"
#include "src/frontend/response_search.h"
#include "src/frontend/strobe.h"

#include <math.h>

#define IMPATIENT_S 3

struct line_receiver {
    struct item_stream tap;
    struct capture_options options;
    struct capture *capture;
    struct channel_search search;
    struct strobe strobe;
    struct disturbance disturbance;
    bool duplex;
    int32_t second_channel; /* as the user named it, or -1 */
    struct response_search partner;
    int64_t limit_tick;
    uint64_t chatter; /* that has been passed on */

    struct capture_block block; /* the part of it that is still to be decoded */
    int64_t now_tick;
    bool may_forerun;
    bool parallel_read_due;      /* from the next piece on */
    uint64_t parallel_read_baud; /* for which that was decided */
    struct parallel_read *parallel;
    bool stopping, ended, warned, told_of_fast_rate;

    /* What the latest step gave: the lanes' bursts, then one item more. */
    struct item closing;
    bool closing_given;

    struct line_slice slice;
    struct channel_decoder lanes[ITEM_LANES];
};

static bool is_found(const struct line_receiver *wire)
{
    return wire->lanes[0].open;
}

static void adopt(struct line_receiver *wire, const struct searched_channel *channel)
{
    const struct capture_info *const source = wire->tap.source;
    struct channel_decoder *const lane = &wire->lanes[0];
    channel_decoder_open(lane, source, channel->number, &channel->best.config);
    channel_decoder_catch_up(lane, channel, wire->now_tick);
    if (wire->duplex)
        response_search_start(&wire->partner, wire->lanes, &wire->search, channel, wire->second_channel,
                              wire->now_tick);
    g_autofree char *rivals = channel_search_rivals(
        &wire->search, channel, wire->lanes[1].open ? (int32_t)wire->lanes[1].line.channel : -1);
    if (rivals != NULL)
        capture_notice(&wire->options,
                       "%s: reading channel %s. There is traffic on %s too; --channel chooses.", source->name,
                       lane->line.channel_name, rivals);
    if (channel->skipped_edges > 0)
        capture_notice(&wire->options,
                       "%s: decoding starts at %s. The %" G_GUINT64_FORMAT
                       " edges on %s before that could not be read, and are not counted.",
                       source->name,
                       units_duration((double)line_ticks_to_ns(channel->start_tick, source->tick_hz)).text,
                       channel->skipped_edges, lane->line.channel_name);
    if (wire->search.options.packet_pulses != 0 && !wire->duplex)
        strobe_find(&wire->strobe, &wire->search, channel);
    if (wire->strobe.present)
        g_strlcpy(lane->line.strobe_name, source->channel_names[wire->strobe.channel], ITEM_TEXT_BYTES);
    disturbance_start(&wire->disturbance, &wire->search, channel);
    if (wire->strobe.present)
        disturbance_ignore(&wire->disturbance, wire->strobe.channel);
    channel_search_clear(&wire->search);
    wire->tap.threaded = wire->may_forerun = wire->options.threaded && !wire->duplex &&
                                             !wire->strobe.present &&
                                             parallel_read_suits(wire->capture, lane);
}

static bool look_for_line(struct line_receiver *wire, bool last, struct error *error)
{
    const struct capture_info *const source = wire->tap.source;
    const struct searched_channel *const channel = channel_search_decide(&wire->search, wire->now_tick, last);
    if (channel != NULL && channel->best.verdict != LINE_PROBE_FOUND)
        return channel_search_explain(&wire->search, error);
    if (channel != NULL) {
        adopt(wire, channel);
    } else if ((source->live || source->endless) && !wire->warned && !last &&
               wire->now_tick / IMPATIENT_S >= (int64_t)source->tick_hz) {
        struct error seen;
        channel_search_explain(&wire->search, &seen);
        capture_notice(&wire->options, "%s\nStill listening.", seen.message);
        wire->warned = true;
    }
    return true;
}

static void take_samples(struct line_receiver *wire)
{
    struct capture_block *const block = &wire->block;
    const uint32_t unit_size = wire->tap.source->unit_size;
    const uint64_t most = is_found(wire) ? LINE_SLICE_SAMPLES : CHANNEL_SEARCH_SLICE_SAMPLES;
    const uint32_t count =
        (uint32_t)MIN(MIN(most, block->count), (uint64_t)(wire->limit_tick - wire->now_tick));
    if (is_found(wire)) {
        wire->slice.first_tick = wire->now_tick;
        response_search_watch_samples(&wire->partner, &wire->lanes[1], block->samples, count, wire->now_tick);
        for (struct channel_decoder *lane = wire->lanes; lane < wire->lanes + ITEM_LANES && lane->open;
             lane++)
            channel_decoder_samples(lane, &wire->slice, block->samples, count, unit_size);
        response_search_judge(&wire->partner, &wire->lanes[1]);
        disturbance_samples(&wire->disturbance, block->samples, count, wire->now_tick);
        if (wire->strobe.present) {
            line_slice_pack(&wire->slice, wire->lanes[0].path, block->samples, count, unit_size,
                            wire->strobe.channel);
            strobe_slice(&wire->strobe, &wire->slice);
        }
    } else {
        channel_search_samples(&wire->search, block->samples, count, wire->now_tick);
    }
    block->samples += (size_t)count * unit_size;
    block->count -= count;
    wire->now_tick += count;
}

static void decode_changes(struct line_receiver *wire, const struct capture_change *changes, size_t count)
{
    response_search_watch_changes(&wire->partner, &wire->lanes[1], changes, count,
                                  count > 0 ? changes[0].tick : 0);
    for (struct channel_decoder *lane = wire->lanes; lane < wire->lanes + ITEM_LANES && lane->open; lane++)
        channel_decoder_changes(lane, changes, count, wire->now_tick);
    response_search_judge(&wire->partner, &wire->lanes[1]);
    disturbance_changes(&wire->disturbance, changes, count);
    if (wire->strobe.present)
        strobe_changes(&wire->strobe, changes, count);
}

static void take_changes(struct line_receiver *wire)
{
    struct capture_block *const block = &wire->block;
    size_t count = MIN(block->count, LANE_CHANGES);
    while (count > 0 && block->changes[count - 1].tick >= wire->limit_tick)
        count--;
    wire->now_tick =
        MIN(count < block->count ? block->changes[count].tick : block->end_tick, wire->limit_tick);
    if (is_found(wire))
        decode_changes(wire, block->changes, count);
    else
        channel_search_changes(&wire->search, block->changes, count);
    if (count > 0)
        block->changes += count;
    block->count -= count;
}

/* At the end, or where samples were lost. */
static bool break_off(struct line_receiver *wire, enum item_kind kind, struct error *error)
{
    wire->closing =
        (struct item){.kind = kind, .time_ns = line_ticks_to_ns(wire->now_tick, wire->tap.source->tick_hz)};
    wire->ended = kind == ITEM_END;
    if (!is_found(wire) && !look_for_line(wire, true, error))
        return false;
    for (uint32_t lane = 0; lane < ITEM_LANES; lane++)
        channel_decoder_stop(&wire->lanes[lane]);
    response_search_judge(&wire->partner, &wire->lanes[1]);
    if (!is_found(wire) && kind == ITEM_GAP)
        channel_search_restart(&wire->search);
    return true;
}

/* Returns false if the next samples must be read in turn. */
static bool take_forerun(struct line_receiver *wire)
{
    if (wire->may_forerun && wire->parallel == NULL &&
        wire->parallel_read_baud != channel_decoder_config(&wire->lanes[0])->baud) {
        wire->parallel_read_baud = channel_decoder_config(&wire->lanes[0])->baud;
        wire->parallel_read_due = parallel_read_suits(wire->capture, &wire->lanes[0]);
    }
    if (wire->parallel_read_due)
        wire->parallel = parallel_read_start(wire->capture, &wire->lanes[0], wire->disturbance.idle);
    wire->parallel_read_due &= wire->parallel == NULL;
    if (wire->parallel != NULL &&
        parallel_read_feed(wire->parallel, &wire->lanes[0], &wire->now_tick, wire->limit_tick))
        return true;
    g_clear_pointer(&wire->parallel, parallel_read_stop);
    return false;
}

static bool step(struct line_receiver *wire, struct error *error)
{
    struct capture_block *const block = &wire->block;
    if (wire->stopping || wire->now_tick >= wire->limit_tick)
        return break_off(wire, ITEM_END, error);
    if (block->count == 0) {
        if (!take_forerun(wire) && !capture_read(wire->capture, block, error)) {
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
    if (!is_found(wire) && !look_for_line(wire, false, error))
        return false;
    /* Bursts may yet come from the edges that the search holds, so time stands still while it looks. */
    const int64_t settled_ns = wire->lanes[0].started ? MIN(channel_decoder_settled_ns(&wire->lanes[0]),
                                                            channel_decoder_settled_ns(&wire->lanes[1]))
                                                      : 0;
    wire->closing = (struct item){.kind = ITEM_TIME, .time_ns = MAX(settled_ns, wire->closing.time_ns)};
    return true;
}

static void tell_of_fast_rate(struct line_receiver *wire)
{
    const double baud = (double)wire->lanes[0].search.too_fast_baud;
    if (baud == 0 || wire->told_of_fast_rate)
        return;
    wire->told_of_fast_rate = true;
    capture_notice(
        &wire->options,
        "%s: the baud rate has changed to %s, and the sample rate is too low for that. Those packets "
        "are not read. Capture again at %s.",
        wire->tap.source->name, units_rate(baud, "bps").text, units_rate(4 * baud, "S/s").text);
}

/* The lane with the earliest burst that no burst of the other can yet come before, or NULL. */
static struct channel_decoder *first_lane(struct line_receiver *wire)
{
    const struct line_burst *const first = channel_decoder_peek(&wire->lanes[0]);
    const struct line_burst *const second = channel_decoder_peek(&wire->lanes[1]);
    if (first == NULL && second == NULL)
        return NULL;
    const bool lane = first == NULL || (second != NULL && second->start_ns < first->start_ns);
    return (lane ? second : first)->start_ns <= channel_decoder_settled_ns(&wire->lanes[!lane]) ||
                   channel_decoder_peek(&wire->lanes[!lane]) != NULL
               ? &wire->lanes[lane]
               : NULL;
}

static bool next(struct item_stream *tap, struct item *item, struct error *error)
{
    struct line_receiver *const wire = (struct line_receiver *)tap;
    if (wire->closing_given && !wire->ended) {
        if (!step(wire, error))
            return false;
        wire->closing_given = false;
        tell_of_fast_rate(wire);
        if (wire->closing.kind != ITEM_GAP) {
            wire->closing.chatter = (uint32_t)(wire->lanes[0].chatter - wire->chatter);
            wire->chatter = wire->lanes[0].chatter;
        }
    }
    for (uint8_t i = 0; i < ITEM_LANES; i++) {
        if (wire->lanes[i].line.config.baud != 0 && !wire->lanes[i].announced) {
            wire->lanes[i].announced = true;
            disturbance_ignore(&wire->disturbance, wire->lanes[i].line.channel);
            *item = (struct item){.kind = ITEM_LINE, .lane = i, .line = &wire->lanes[i].line};
            return true;
        }
    }
    struct channel_decoder *const lane = first_lane(wire);
    *item = wire->closing;
    if (lane != NULL)
        disturbance_mark(&wire->disturbance, &lane->bursts[lane->given]);
    else
        disturbance_pass(&wire->disturbance, item->time_ns);
    if (lane != NULL)
        *item = (struct item){.kind = ITEM_BURST,
                              .time_ns = channel_decoder_peek(lane)->start_ns,
                              .lane = (uint8_t)(lane - wire->lanes),
                              .burst = channel_decoder_peek(lane)};
    const int64_t mark_tick = strobe_peek(&wire->strobe);
    if (mark_tick != INT64_MAX && line_ticks_to_ns(mark_tick, tap->source->tick_hz) < item->time_ns) {
        *item =
            (struct item){.kind = ITEM_MARK, .time_ns = line_ticks_to_ns(mark_tick, tap->source->tick_hz)};
        strobe_take(&wire->strobe);
    }
    wire->closing_given = item->kind != ITEM_BURST && item->kind != ITEM_MARK;
    if (lane != NULL && item->kind == ITEM_BURST && channel_decoder_take_change(lane)) {
        item->kind = ITEM_LINE;
        item->line = &lane->line;
    }
    if (lane != NULL)
        lane->given += item->kind == ITEM_BURST;
    return true;
}

static void stop(struct item_stream *tap)
{
    ((struct line_receiver *)tap)->stopping = true;
}

static bool explain(const struct item_stream *tap, struct error *error)
{
    return channel_search_explain(&((const struct line_receiver *)tap)->search, error);
}

static void close_wire(struct item_stream *tap)
{
    struct line_receiver *const wire = (struct line_receiver *)tap;
    channel_search_clear(&wire->search);
    strobe_clear(&wire->strobe);
    disturbance_clear(&wire->disturbance);
    g_clear_pointer(&wire->parallel, parallel_read_stop);
    capture_close(wire->capture);
    for (uint32_t lane = 0; lane < ITEM_LANES; lane++)
        channel_decoder_clear(&wire->lanes[lane]);
    g_free(wire);
}

struct item_stream *line_receiver_open(struct capture *capture, const struct line_receiver_options *options,
                                       struct error *error)
{
    static const struct item_stream_operations operations = {next, stop, explain, close_wire};
    struct line_receiver *const wire = g_new0(struct line_receiver, 1);
    const double limit = ceil((double)options->duration_ns * (double)capture->info.tick_hz / 1e9);
    wire->tap = (struct item_stream){
        .operations = &operations, .source = &capture->info, .progress = capture->progress};
    wire->options = options->capture;
    wire->capture = capture;
    wire->duplex = options->duplex;
    wire->limit_tick = limit > 0 && limit < 9e18 ? (int64_t)limit : INT64_MAX;
    wire->closing_given = true;
    for (uint32_t lane = 0; lane < ITEM_LANES; lane++)
        wire->lanes[lane].follows_rate = options->line.packet_pulses != 0;
    uint32_t second = 0;
    if (channel_search_init(&wire->search, &options->line, &capture->info, error) &&
        (options->second_channel == NULL ||
         channel_search_find_channel(&capture->info, options->second_channel, &second, error))) {
        wire->second_channel = options->second_channel != NULL ? (int32_t)second : -1;
        for (uint32_t i = 0; i < wire->search.count; i++)
            wire->search.channels[i].eligible &=
                (int32_t)wire->search.channels[i].number != wire->second_channel;
        return &wire->tap;
    }
    close_wire(&wire->tap);
    return NULL;
}
