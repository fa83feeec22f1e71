#include "src/frontend/response_search.h"

#include "decoders/base/bits.h"

#include <math.h>

#define MAX_TRIES 50

static void try_channel(struct response_search *self, struct channel_decoder *second, uint32_t channel,
                        struct line_config config, bool rest_level)
{
    config.idle = rest_level ? LINE_IDLE_HIGH : LINE_IDLE_LOW;
    self->untried &= channel < RESPONSE_SEARCH_CHANNELS ? ~bits_one(channel) : UINT64_MAX;
    channel_decoder_open(second, self->source, channel, &config);
}

/* The channel was at rest until `tick`, so a burst that begins there is whole. */
static void try_from_rest(struct response_search *self, struct channel_decoder *second, uint32_t channel,
                          int64_t tick)
{
    const bool level = bits_has(self->levels, channel);
    try_channel(self, second, channel, *self->config, level);
    channel_decoder_start(second, MAX(tick - llround(2 * LINE_IDLE_PULSES * self->config->pulse_ticks), 0),
                          level);
}

static bool has_bus(const struct searched_channel *channel, const struct searched_channel *first)
{
    return channel->best.verdict == LINE_PROBE_FOUND && channel->best.config.baud == first->best.config.baud;
}

void response_search_start(struct response_search *self, struct channel_decoder decoders[ITEM_CHANNELS],
                           const struct channel_search *search, const struct searched_channel *first,
                           int32_t named, int64_t now_tick)
{
    struct channel_decoder *const second = &decoders[1];
    const struct searched_channel *best = NULL;
    *self = (struct response_search){
        .searching = named < 0, .source = search->source, .config = channel_decoder_config(&decoders[0])};
    for (const struct searched_channel *channel = search->channels;
         channel < search->channels + search->count; channel++) {
        if (channel == first ||
            (named >= 0 ? channel->number != (uint32_t)named : channel->number >= RESPONSE_SEARCH_CHANNELS))
            continue;
        if (named < 0) {
            self->untried |= bits_one(channel->number);
            self->levels |= channel_search_level(channel) ? bits_one(channel->number) : 0;
        }
        if (best == NULL ||
            (has_bus(channel, first) != has_bus(best, first) ? has_bus(channel, first)
                                                             : channel->edges->len > best->edges->len))
            best = channel;
    }
    if (best == NULL) {
        self->searching = false;
        return;
    }
    const uint64_t untried = self->untried;
    try_channel(self, second, best->number, first->best.config,
                has_bus(best, first) ? best->best.config.idle == LINE_IDLE_HIGH : best->start_level);
    if (named < 0 && best->edges->len == 0) {
        second->open = false;
        self->untried = untried;
        return;
    }
    channel_decoder_catch_up(second, best, now_tick);
    response_search_judge(self, second);
}

void response_search_watch_samples(struct response_search *self, struct channel_decoder *second,
                                   const uint8_t *samples, uint32_t count, int64_t first_tick)
{
    if (!self->searching || second->open || self->untried == 0)
        return;
    const uint32_t unit_size = self->source->unit_size;
    uint64_t moved = 0;
    for (uint32_t byte = 0; byte < MIN(unit_size, sizeof moved); byte++) {
        const uint8_t resting = (uint8_t)(self->levels >> 8 * byte);
        uint8_t differing = 0;
        /* A packet has hundreds of samples, so a few of each are enough. */
        for (size_t i = 0; i < count; i += i + 256 < count ? 7 : 1)
            differing |= samples[i * unit_size + byte] ^ resting;
        moved |= (uint64_t)differing << 8 * byte;
    }
    if ((moved & self->untried) != 0)
        try_from_rest(self, second, bits_lowest(moved & self->untried), first_tick);
}

void response_search_watch_changes(struct response_search *self, struct channel_decoder *second,
                                   const struct capture_change *changes, size_t count, int64_t first_tick)
{
    for (size_t i = 0; i < count && self->searching && !second->open; i++) {
        const uint32_t channel = changes[i].channel;
        if (channel < RESPONSE_SEARCH_CHANNELS && bits_has(self->untried, channel) &&
            changes[i].level != bits_has(self->levels, channel))
            try_from_rest(self, second, channel, first_tick);
    }
}

void response_search_judge(struct response_search *self, struct channel_decoder *second)
{
    if (!self->searching || !second->open)
        return;
    /* What comes at a rate that the first channel does not have is another bus. */
    const int64_t end_ns = channel_decoder_config(second)->baud == self->config->baud
                               ? INT64_MAX
                               : channel_decoder_change_ns(second);
    for (uint32_t i = second->given;
         i < second->count && self->searching && second->bursts[i].start_ns < end_ns; i++) {
        const struct line_burst *const burst = &second->bursts[i];
        self->searching = !rate_is_packet(burst, channel_decoder_config(second)->baud);
    }
    if (!self->searching) {
        second->announced = false;
        return;
    }
    channel_decoder_discard(second);
    /* The rate may just have changed on both channels. */
    if (second->started && rate_search_is_pending(&second->search))
        return;
    /* It is in the middle of a burst, which may yet prove it. */
    if (second->decoder.count > second->decoder.first && !second->decoder.continued)
        return;
    /* Noise may have moved the right channel, so each gets another turn once it has rested. */
    const uint32_t channel = second->line.channel;
    self->untried |= ++self->tries[channel] < MAX_TRIES ? bits_one(channel) : 0;
    self->levels = (self->levels & ~bits_one(channel)) | (second->decoder.level ? bits_one(channel) : 0);
    second->open = false;
    second->started = false;
}
