#include "src/monitor/wire.h"

#include "decoders/base/units.h"
#include "src/capture/formats.h"
#include "src/monitor/disturbance.h"
#include "src/monitor/forerun.h"
#include "src/monitor/partner.h"
#include "src/monitor/strobe.h"

#include <math.h>

#define IMPATIENT_S 3

struct wire {
    struct tap tap;
    struct capture_options options;
    struct capture *capture;
    struct scout scout;
    struct strobe strobe;
    struct disturbance disturbance;
    bool duplex;
    int32_t second_channel; /* as the user named it, or -1 */
    struct partner partner;
    int64_t limit_tick;
    uint64_t chatter; /* that has been passed on */

    struct capture_block block; /* the part of it that is still to be decoded */
    int64_t now_tick;
    bool may_forerun;
    bool forerun_due;      /* from the next piece on */
    uint64_t forerun_baud; /* for which that was decided */
    struct forerun *forerun;
    bool stopping, ended, warned, told_of_fast_rate;

    /* What the latest step gave: the lanes' bursts, then one item more. */
    struct item closing;
    bool closing_given;

    struct line_slice slice;
    struct lane lanes[ITEM_LANES];
};

static bool is_found(const struct wire *wire)
{
    return wire->lanes[0].open;
}

static void adopt(struct wire *wire, const struct scout_channel *channel)
{
    const struct capture_info *const source = wire->tap.source;
    struct lane *const lane = &wire->lanes[0];
    lane_open(lane, source, channel->number, &channel->best.config);
    lane_catch_up(lane, channel, wire->now_tick);
    if (wire->duplex)
        partner_start(&wire->partner, wire->lanes, &wire->scout, channel, wire->second_channel,
                      wire->now_tick);
    g_autofree char *rivals =
        scout_rivals(&wire->scout, channel, wire->lanes[1].open ? (int32_t)wire->lanes[1].line.channel : -1);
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
    if (wire->scout.options.packet_pulses != 0 && !wire->duplex)
        strobe_find(&wire->strobe, &wire->scout, channel);
    if (wire->strobe.present)
        g_strlcpy(lane->line.strobe_name, source->channel_names[wire->strobe.channel], ITEM_TEXT_BYTES);
    disturbance_start(&wire->disturbance, &wire->scout, channel);
    if (wire->strobe.present)
        disturbance_ignore(&wire->disturbance, wire->strobe.channel);
    scout_clear(&wire->scout);
    wire->tap.threaded = wire->may_forerun = wire->options.threaded && !wire->duplex &&
                                             !wire->strobe.present && forerun_suits(wire->capture, lane);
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
    const uint64_t most = is_found(wire) ? LINE_SLICE_SAMPLES : SCOUT_SLICE_SAMPLES;
    const uint32_t count =
        (uint32_t)MIN(MIN(most, block->count), (uint64_t)(wire->limit_tick - wire->now_tick));
    if (is_found(wire)) {
        wire->slice.first_tick = wire->now_tick;
        partner_watch_samples(&wire->partner, &wire->lanes[1], block->samples, count, wire->now_tick);
        for (struct lane *lane = wire->lanes; lane < wire->lanes + ITEM_LANES && lane->open; lane++)
            lane_samples(lane, &wire->slice, block->samples, count, unit_size);
        partner_judge(&wire->partner, &wire->lanes[1]);
        disturbance_samples(&wire->disturbance, block->samples, count, wire->now_tick);
        if (wire->strobe.present) {
            line_slice_pack(&wire->slice, wire->lanes[0].path, block->samples, count, unit_size,
                            wire->strobe.channel);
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
    partner_watch_changes(&wire->partner, &wire->lanes[1], changes, count, count > 0 ? changes[0].tick : 0);
    for (struct lane *lane = wire->lanes; lane < wire->lanes + ITEM_LANES && lane->open; lane++)
        lane_changes(lane, changes, count, wire->now_tick);
    partner_judge(&wire->partner, &wire->lanes[1]);
    disturbance_changes(&wire->disturbance, changes, count);
    if (wire->strobe.present)
        strobe_changes(&wire->strobe, changes, count);
}

static void take_changes(struct wire *wire)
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
    if (!is_found(wire) && !look_for_line(wire, true, error))
        return false;
    for (uint32_t lane = 0; lane < ITEM_LANES; lane++)
        lane_stop(&wire->lanes[lane]);
    partner_judge(&wire->partner, &wire->lanes[1]);
    if (!is_found(wire) && kind == ITEM_GAP)
        scout_restart(&wire->scout);
    return true;
}

/* Returns false if the next samples must be read in turn. */
static bool take_forerun(struct wire *wire)
{
    if (wire->may_forerun && wire->forerun == NULL &&
        wire->forerun_baud != lane_config(&wire->lanes[0])->baud) {
        wire->forerun_baud = lane_config(&wire->lanes[0])->baud;
        wire->forerun_due = forerun_suits(wire->capture, &wire->lanes[0]);
    }
    if (wire->forerun_due)
        wire->forerun = forerun_start(wire->capture, &wire->lanes[0], wire->disturbance.idle);
    wire->forerun_due &= wire->forerun == NULL;
    if (wire->forerun != NULL &&
        forerun_feed(wire->forerun, &wire->lanes[0], &wire->now_tick, wire->limit_tick))
        return true;
    g_clear_pointer(&wire->forerun, forerun_stop);
    return false;
}

static bool step(struct wire *wire, struct error *error)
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
    /* Bursts may yet come from the edges that the scout holds, so time stands still while it looks. */
    const int64_t settled_ns =
        wire->lanes[0].started ? MIN(lane_settled_ns(&wire->lanes[0]), lane_settled_ns(&wire->lanes[1])) : 0;
    wire->closing = (struct item){.kind = ITEM_TIME, .time_ns = MAX(settled_ns, wire->closing.time_ns)};
    return true;
}

static void tell_of_fast_rate(struct wire *wire)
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
static struct lane *first_lane(struct wire *wire)
{
    const struct line_burst *const first = lane_peek(&wire->lanes[0]);
    const struct line_burst *const second = lane_peek(&wire->lanes[1]);
    if (first == NULL && second == NULL)
        return NULL;
    const bool lane = first == NULL || (second != NULL && second->start_ns < first->start_ns);
    return (lane ? second : first)->start_ns <= lane_settled_ns(&wire->lanes[!lane]) ||
                   lane_peek(&wire->lanes[!lane]) != NULL
               ? &wire->lanes[lane]
               : NULL;
}

static bool next(struct tap *tap, struct item *item, struct error *error)
{
    struct wire *const wire = (struct wire *)tap;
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
    struct lane *const lane = first_lane(wire);
    *item = wire->closing;
    if (lane != NULL)
        disturbance_mark(&wire->disturbance, &lane->bursts[lane->given]);
    else
        disturbance_pass(&wire->disturbance, item->time_ns);
    if (lane != NULL)
        *item = (struct item){.kind = ITEM_BURST,
                              .time_ns = lane_peek(lane)->start_ns,
                              .lane = (uint8_t)(lane - wire->lanes),
                              .burst = lane_peek(lane)};
    const int64_t mark_tick = strobe_peek(&wire->strobe);
    if (mark_tick != INT64_MAX && line_ticks_to_ns(mark_tick, tap->source->tick_hz) < item->time_ns) {
        *item =
            (struct item){.kind = ITEM_MARK, .time_ns = line_ticks_to_ns(mark_tick, tap->source->tick_hz)};
        strobe_take(&wire->strobe);
    }
    wire->closing_given = item->kind != ITEM_BURST && item->kind != ITEM_MARK;
    if (lane != NULL && item->kind == ITEM_BURST && lane_take_change(lane)) {
        item->kind = ITEM_LINE;
        item->line = &lane->line;
    }
    if (lane != NULL)
        lane->given += item->kind == ITEM_BURST;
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
    disturbance_clear(&wire->disturbance);
    g_clear_pointer(&wire->forerun, forerun_stop);
    capture_close(wire->capture);
    for (uint32_t lane = 0; lane < ITEM_LANES; lane++)
        lane_clear(&wire->lanes[lane]);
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
    wire->duplex = options->duplex;
    wire->limit_tick = limit > 0 && limit < 9e18 ? (int64_t)limit : INT64_MAX;
    wire->closing_given = true;
    for (uint32_t lane = 0; lane < ITEM_LANES; lane++)
        wire->lanes[lane].follows_rate = options->line.packet_pulses != 0;
    uint32_t second = 0;
    if (scout_init(&wire->scout, &options->line, &capture->info, error) &&
        (options->second_channel == NULL ||
         scout_find_channel(&capture->info, options->second_channel, &second, error))) {
        wire->second_channel = options->second_channel != NULL ? (int32_t)second : -1;
        for (uint32_t i = 0; i < wire->scout.count; i++)
            wire->scout.channels[i].eligible &=
                (int32_t)wire->scout.channels[i].number != wire->second_channel;
        return &wire->tap;
    }
    close_wire(&wire->tap);
    return NULL;
}
