#include "src/frontend/line_receiver.h"

#include "decoders/base/units.h"
#include "src/formats/formats.h"
#include "src/frontend/disturbance.h"
#include "src/frontend/parallel_read.h"
#include "src/frontend/response_search.h"
#include "src/frontend/strobe.h"

#include <math.h>

#define NO_TRAFFIC_NOTICE_S 3

struct line_receiver {
    struct item_stream stream;
    struct capture_options options;
    struct capture *capture;
    struct channel_search search;
    struct strobe strobe;
    struct disturbance disturbance;
    bool duplex;
    int32_t second_channel; /* as the user named it, or -1 */
    struct response_search responses;
    int64_t limit_tick;
    uint64_t chatter; /* that has been passed on */

    struct parallel_read *reader;
    struct read_block input; /* the part of it that is still to be decoded */
    int64_t now_tick;
    bool stopping, ended, warned_of_silence, warned_of_fast_rate;

    /* What the latest step gave: the decoders' bursts, then one item more. */
    struct item closing;
    bool closing_given;

    struct packed_channel room;
    struct channel_decoder decoders[ITEM_CHANNELS];
};

static bool is_found(const struct line_receiver *self)
{
    return self->decoders[0].open;
}

static void adopt(struct line_receiver *self, const struct searched_channel *channel)
{
    const struct capture_info *const source = self->stream.source;
    struct channel_decoder *const decoder = &self->decoders[0];
    channel_decoder_open(decoder, source, channel->number, &channel->best.config);
    channel_decoder_catch_up(decoder, channel, self->now_tick);
    if (self->duplex)
        response_search_start(&self->responses, self->decoders, &self->search, channel, self->second_channel,
                              self->now_tick);
    g_autofree char *others = channel_search_other_buses(
        &self->search, channel, self->decoders[1].open ? (int32_t)self->decoders[1].line.channel : -1);
    if (others != NULL)
        capture_notice(&self->options,
                       "%s: reading channel %s. There is traffic on %s too; --channel chooses.", source->name,
                       decoder->line.channel_name, others);
    if (channel->skipped_edges > 0)
        capture_notice(&self->options,
                       "%s: decoding starts at %s. The %" G_GUINT64_FORMAT
                       " edges on %s before that could not be read, and are not counted.",
                       source->name,
                       units_duration((double)line_ticks_to_ns(channel->start_tick, source->tick_hz)).text,
                       channel->skipped_edges, decoder->line.channel_name);
    if (self->search.options.packet_pulses != 0 && !self->duplex)
        strobe_find(&self->strobe, &self->search, channel);
    if (self->strobe.present)
        g_strlcpy(decoder->line.strobe_name, source->channel_names[self->strobe.channel], ITEM_TEXT_BYTES);
    disturbance_start(&self->disturbance, &self->search, channel);
    if (self->strobe.present)
        disturbance_ignore(&self->disturbance, self->strobe.channel);
    channel_search_clear(&self->search);
}

static bool look_for_line(struct line_receiver *self, bool last, struct error *error)
{
    const struct capture_info *const source = self->stream.source;
    const struct searched_channel *const channel = channel_search_decide(&self->search, self->now_tick, last);
    if (channel != NULL && channel->best.verdict != LINE_PROBE_FOUND)
        return channel_search_explain(&self->search, error);
    if (channel != NULL) {
        adopt(self, channel);
    } else if ((source->live || source->endless) && !self->warned_of_silence && !last &&
               self->now_tick / NO_TRAFFIC_NOTICE_S >= (int64_t)source->tick_hz) {
        struct error seen;
        channel_search_explain(&self->search, &seen);
        capture_notice(&self->options, "%s\nStill listening.", seen.message);
        self->warned_of_silence = true;
    }
    return true;
}

static struct packed_channel *pack(struct line_receiver *self, uint32_t channel, uint32_t count)
{
    struct packed_channel *const packed =
        read_block_channel(&self->input, channel, count, self->stream.source->unit_size, &self->room);
    packed->slice.first_tick = self->now_tick;
    return packed;
}

static void decode_samples(struct line_receiver *self, uint32_t count)
{
    const uint8_t *const samples = self->input.block.samples;
    const uint32_t kept = self->input.steady ? 1 : count;
    response_search_watch_samples(&self->responses, &self->decoders[1], samples, kept, self->now_tick);
    for (struct channel_decoder *decoder = self->decoders;
         decoder < self->decoders + ITEM_CHANNELS && decoder->open; decoder++) {
        struct packed_channel *const packed = pack(self, decoder->line.channel, count);
        channel_decoder_slice(decoder, &packed->slice,
                              packed->generation == decoder->generation ? &packed->preview : NULL);
    }
    response_search_judge(&self->responses, &self->decoders[1]);
    disturbance_samples(&self->disturbance, samples, kept, self->now_tick);
    if (self->strobe.present)
        strobe_slice(&self->strobe, &pack(self, self->strobe.channel, count)->slice);
}

static void take_samples(struct line_receiver *self)
{
    struct capture_block *const block = &self->input.block;
    const uint64_t most = is_found(self) ? LINE_SLICE_SAMPLES : CHANNEL_SEARCH_SLICE_SAMPLES;
    const uint32_t count =
        (uint32_t)MIN(MIN(most, block->count), (uint64_t)(self->limit_tick - self->now_tick));
    if (is_found(self))
        decode_samples(self, count);
    else
        channel_search_samples(&self->search, block->samples, count, self->now_tick);
    if (!self->input.steady)
        block->samples += (size_t)count * self->stream.source->unit_size;
    block->count -= count;
    self->now_tick += count;
}

static void decode_changes(struct line_receiver *self, const struct capture_change *changes, size_t count)
{
    response_search_watch_changes(&self->responses, &self->decoders[1], changes, count,
                                  count > 0 ? changes[0].tick : 0);
    for (struct channel_decoder *decoder = self->decoders;
         decoder < self->decoders + ITEM_CHANNELS && decoder->open; decoder++)
        channel_decoder_changes(decoder, changes, count, self->now_tick);
    response_search_judge(&self->responses, &self->decoders[1]);
    disturbance_changes(&self->disturbance, changes, count);
    if (self->strobe.present)
        strobe_changes(&self->strobe, changes, count);
}

static void take_changes(struct line_receiver *self)
{
    struct capture_block *const block = &self->input.block;
    size_t count = MIN(block->count, CHANNEL_DECODER_CHANGES);
    while (count > 0 && block->changes[count - 1].tick >= self->limit_tick)
        count--;
    self->now_tick =
        MIN(count < block->count ? block->changes[count].tick : block->end_tick, self->limit_tick);
    if (is_found(self))
        decode_changes(self, block->changes, count);
    else
        channel_search_changes(&self->search, block->changes, count);
    if (count > 0)
        block->changes += count;
    block->count -= count;
}

/* At the end, or where samples were lost. */
static bool end_stretch(struct line_receiver *self, enum item_kind kind, struct error *error)
{
    self->closing = (struct item){.kind = kind,
                                  .time_ns = line_ticks_to_ns(self->now_tick, self->stream.source->tick_hz)};
    self->ended = kind == ITEM_END;
    if (!is_found(self) && !look_for_line(self, true, error))
        return false;
    for (uint32_t i = 0; i < ITEM_CHANNELS; i++)
        channel_decoder_stop(&self->decoders[i]);
    response_search_judge(&self->responses, &self->decoders[1]);
    if (!is_found(self) && kind == ITEM_GAP)
        channel_search_restart(&self->search);
    return true;
}

static bool read_block(struct line_receiver *self, struct error *error)
{
    const struct channel_decoder *const first = &self->decoders[0];
    const struct channel_decoder *const second = &self->decoders[1];
    struct read_plan plan = {self->disturbance.idle.mask, 1, {{first->line.channel, first}}};
    if (self->responses.searching)
        plan.watched =
            first->line.channel < RESPONSE_SEARCH_CHANNELS ? ~bits_one(first->line.channel) : UINT64_MAX;
    else if (second->open)
        plan.packed[plan.count++] = (struct read_channel){second->line.channel, second};
    else if (self->strobe.present)
        plan.packed[plan.count++] = (struct read_channel){self->strobe.channel, NULL};
    return parallel_read_next(self->reader, self->options.threaded && is_found(self) ? &plan : NULL,
                              &self->input, error);
}

static bool step(struct line_receiver *self, struct error *error)
{
    struct capture_block *const block = &self->input.block;
    if (self->stopping || self->now_tick >= self->limit_tick)
        return end_stretch(self, ITEM_END, error);
    if (block->count == 0) {
        if (!read_block(self, error)) {
            block->count = 0;
            return false;
        }
        self->stream.progress = self->input.progress;
    }
    switch (block->kind) {
    case CAPTURE_SAMPLES:
        if (block->count > 0)
            take_samples(self);
        break;
    case CAPTURE_CHANGES:
        take_changes(self);
        break;
    case CAPTURE_WAIT:
        block->count = 0;
        break;
    case CAPTURE_GAP:
        block->count = 0;
        if (!end_stretch(self, ITEM_GAP, error))
            return false;
        self->now_tick = MIN(block->end_tick, self->limit_tick);
        return true;
    case CAPTURE_END:
        return end_stretch(self, ITEM_END, error);
    }
    if (!is_found(self) && !look_for_line(self, false, error))
        return false;
    /* Bursts may yet come from the edges that the search holds, so time stands still while it looks. */
    const int64_t settled_ns = self->decoders[0].started ? MIN(channel_decoder_settled_ns(&self->decoders[0]),
                                                               channel_decoder_settled_ns(&self->decoders[1]))
                                                         : 0;
    self->closing = (struct item){.kind = ITEM_TIME, .time_ns = MAX(settled_ns, self->closing.time_ns)};
    return true;
}

static void warn_of_fast_rate(struct line_receiver *self)
{
    const double baud = (double)self->decoders[0].search.too_fast_baud;
    if (baud == 0 || self->warned_of_fast_rate)
        return;
    self->warned_of_fast_rate = true;
    capture_notice(
        &self->options,
        "%s: the baud rate has changed to %s, and the sample rate is too low for that. Those packets "
        "are not read. Capture again at %s.",
        self->stream.source->name, units_rate(baud, "bps").text, units_rate(4 * baud, "S/s").text);
}

/* The decoder with the earliest burst that no burst of the other can yet come before, or NULL. */
static struct channel_decoder *earliest_decoder(struct line_receiver *self)
{
    const struct line_burst *const first = channel_decoder_peek(&self->decoders[0]);
    const struct line_burst *const second = channel_decoder_peek(&self->decoders[1]);
    if (first == NULL && second == NULL)
        return NULL;
    const bool index = first == NULL || (second != NULL && second->start_ns < first->start_ns);
    return (index ? second : first)->start_ns <= channel_decoder_settled_ns(&self->decoders[!index]) ||
                   channel_decoder_peek(&self->decoders[!index]) != NULL
               ? &self->decoders[index]
               : NULL;
}

static bool next(struct item_stream *stream, struct item *item, struct error *error)
{
    struct line_receiver *const self = (struct line_receiver *)stream;
    if (self->closing_given && !self->ended) {
        if (!step(self, error))
            return false;
        self->closing_given = false;
        warn_of_fast_rate(self);
        if (self->closing.kind != ITEM_GAP) {
            self->closing.chatter = (uint32_t)(self->decoders[0].chatter - self->chatter);
            self->chatter = self->decoders[0].chatter;
        }
    }
    for (uint8_t i = 0; i < ITEM_CHANNELS; i++) {
        if (self->decoders[i].line.config.baud != 0 && !self->decoders[i].announced) {
            self->decoders[i].announced = true;
            disturbance_ignore(&self->disturbance, self->decoders[i].line.channel);
            *item = (struct item){.kind = ITEM_LINE, .channel = i, .line = &self->decoders[i].line};
            return true;
        }
    }
    struct channel_decoder *const decoder = earliest_decoder(self);
    *item = self->closing;
    if (decoder != NULL)
        disturbance_mark(&self->disturbance, &decoder->bursts[decoder->given]);
    else
        disturbance_pass(&self->disturbance, item->time_ns);
    if (decoder != NULL)
        *item = (struct item){.kind = ITEM_BURST,
                              .time_ns = channel_decoder_peek(decoder)->start_ns,
                              .channel = (uint8_t)(decoder - self->decoders),
                              .burst = channel_decoder_peek(decoder)};
    const int64_t mark_tick = strobe_peek(&self->strobe);
    if (mark_tick != INT64_MAX && line_ticks_to_ns(mark_tick, stream->source->tick_hz) < item->time_ns) {
        *item =
            (struct item){.kind = ITEM_MARK, .time_ns = line_ticks_to_ns(mark_tick, stream->source->tick_hz)};
        strobe_take(&self->strobe);
    }
    self->closing_given = item->kind != ITEM_BURST && item->kind != ITEM_MARK;
    if (decoder != NULL && item->kind == ITEM_BURST && channel_decoder_take_change(decoder)) {
        item->kind = ITEM_LINE;
        item->line = &decoder->line;
    }
    if (decoder != NULL)
        decoder->given += item->kind == ITEM_BURST;
    return true;
}

static void stop(struct item_stream *stream)
{
    ((struct line_receiver *)stream)->stopping = true;
}

static bool explain(const struct item_stream *stream, struct error *error)
{
    return channel_search_explain(&((const struct line_receiver *)stream)->search, error);
}

static void close_receiver(struct item_stream *stream)
{
    struct line_receiver *const self = (struct line_receiver *)stream;
    channel_search_clear(&self->search);
    strobe_clear(&self->strobe);
    disturbance_clear(&self->disturbance);
    parallel_read_free(self->reader);
    capture_close(self->capture);
    for (uint32_t i = 0; i < ITEM_CHANNELS; i++)
        channel_decoder_clear(&self->decoders[i]);
    g_free(self);
}

struct item_stream *line_receiver_open(struct capture *capture, const struct line_receiver_options *options,
                                       struct error *error)
{
    static const struct item_stream_operations operations = {next, stop, explain, close_receiver};
    struct line_receiver *const self = g_new0(struct line_receiver, 1);
    const double limit = ceil((double)options->duration_ns * (double)capture->info.tick_hz / 1e9);
    self->stream = (struct item_stream){
        .operations = &operations, .source = &capture->info, .progress = capture->progress};
    self->options = options->capture;
    /* A pipe or a device could keep the second thread waiting, and then it could not be stopped. */
    self->options.threaded &= capture->notices != NULL && capture->progress >= 0 && !capture->info.live;
    self->capture = capture;
    self->reader = parallel_read_new(capture);
    self->duplex = options->duplex;
    self->limit_tick = limit > 0 && limit < 9e18 ? (int64_t)limit : INT64_MAX;
    self->closing_given = true;
    for (uint32_t i = 0; i < ITEM_CHANNELS; i++)
        self->decoders[i].follows_rate = options->line.packet_pulses != 0;
    uint32_t second = 0;
    if (channel_search_init(&self->search, &options->line, &capture->info, error) &&
        (options->second_channel == NULL ||
         channel_search_find_channel(&capture->info, options->second_channel, &second, error))) {
        self->second_channel = options->second_channel != NULL ? (int32_t)second : -1;
        for (uint32_t i = 0; i < self->search.count; i++)
            self->search.channels[i].eligible &=
                (int32_t)self->search.channels[i].number != self->second_channel;
        return &self->stream;
    }
    close_receiver(&self->stream);
    return NULL;
}
