#include "src/frontend/response_search.h"

#include "decoders/base/bits.h"
#include "decoders/hls/timing.h"

#include <math.h>

#define MOST_TRIES 50

static void try_channel(struct response_search *partner, struct channel_decoder *lane, uint32_t channel,
                        struct line_config config, bool rest_level)
{
    config.idle = rest_level ? LINE_IDLE_HIGH : LINE_IDLE_LOW;
    partner->untried &= channel < PARTNER_CHANNELS ? ~bits_one(channel) : UINT64_MAX;
    channel_decoder_open(lane, partner->source, channel, &config);
}

/* The channel was at rest until `tick`, so a burst that begins there is whole. */
static void try_from_rest(struct response_search *partner, struct channel_decoder *lane, uint32_t channel,
                          int64_t tick)
{
    const bool level = bits_has(partner->levels, channel);
    try_channel(partner, lane, channel, *partner->config, level);
    channel_decoder_start(lane, MAX(tick - llround(2 * LINE_IDLE_PULSES * partner->config->pulse_ticks), 0),
                          level);
}

static bool has_bus(const struct searched_channel *channel, const struct searched_channel *first)
{
    return channel->best.verdict == LINE_PROBE_FOUND && channel->best.config.baud == first->best.config.baud;
}

void response_search_start(struct response_search *partner, struct channel_decoder lanes[ITEM_LANES],
                           const struct channel_search *search, const struct searched_channel *first,
                           int32_t named, int64_t now_tick)
{
    struct channel_decoder *const lane = &lanes[1];
    const struct searched_channel *best = NULL;
    *partner = (struct response_search){
        .sought = named < 0, .source = search->source, .config = channel_decoder_config(&lanes[0])};
    for (const struct searched_channel *channel = search->channels;
         channel < search->channels + search->count; channel++) {
        if (channel == first ||
            (named >= 0 ? channel->number != (uint32_t)named : channel->number >= PARTNER_CHANNELS))
            continue;
        if (named < 0) {
            partner->untried |= bits_one(channel->number);
            partner->levels |= channel_search_level(channel) ? bits_one(channel->number) : 0;
        }
        if (best == NULL ||
            (has_bus(channel, first) != has_bus(best, first) ? has_bus(channel, first)
                                                             : channel->edges->len > best->edges->len))
            best = channel;
    }
    if (best == NULL) {
        partner->sought = false;
        return;
    }
    const uint64_t untried = partner->untried;
    try_channel(partner, lane, best->number, first->best.config,
                has_bus(best, first) ? best->best.config.idle == LINE_IDLE_HIGH : best->start_level);
    if (named < 0 && best->edges->len == 0) {
        lane->open = false;
        partner->untried = untried;
        return;
    }
    channel_decoder_catch_up(lane, best, now_tick);
    response_search_judge(partner, lane);
}

void response_search_watch_samples(struct response_search *partner, struct channel_decoder *lane,
                                   const uint8_t *samples, uint32_t count, int64_t first_tick)
{
    if (!partner->sought || lane->open || partner->untried == 0)
        return;
    const uint32_t unit_size = partner->source->unit_size;
    uint64_t moved = 0;
    for (uint32_t byte = 0; byte < MIN(unit_size, sizeof moved); byte++) {
        const uint8_t resting = (uint8_t)(partner->levels >> 8 * byte);
        uint8_t differing = 0;
        /* A packet has hundreds of samples, so a few of each are enough. */
        for (size_t i = 0; i < count; i += i + 256 < count ? 7 : 1)
            differing |= samples[i * unit_size + byte] ^ resting;
        moved |= (uint64_t)differing << 8 * byte;
    }
    if ((moved & partner->untried) != 0)
        try_from_rest(partner, lane, bits_lowest(moved & partner->untried), first_tick);
}

void response_search_watch_changes(struct response_search *partner, struct channel_decoder *lane,
                                   const struct capture_change *changes, size_t count, int64_t first_tick)
{
    for (size_t i = 0; i < count && partner->sought && !lane->open; i++) {
        const uint32_t channel = changes[i].channel;
        if (channel < PARTNER_CHANNELS && bits_has(partner->untried, channel) &&
            changes[i].level != bits_has(partner->levels, channel))
            try_from_rest(partner, lane, channel, first_tick);
    }
}

void response_search_judge(struct response_search *partner, struct channel_decoder *lane)
{
    if (!partner->sought || !lane->open)
        return;
    /* What comes at a rate that the first lane does not have is another bus. */
    const int64_t end_ns = channel_decoder_config(lane)->baud == partner->config->baud
                               ? INT64_MAX
                               : channel_decoder_change_ns(lane);
    for (uint32_t i = lane->given; i < lane->count && partner->sought && lane->bursts[i].start_ns < end_ns;
         i++) {
        const struct line_burst *const burst = &lane->bursts[i];
        partner->sought = !rate_is_packet(burst, channel_decoder_config(lane)->baud);
    }
    if (!partner->sought) {
        lane->announced = false;
        return;
    }
    channel_decoder_discard(lane);
    /* The rate may just have changed on both channels. */
    if (lane->started && rate_search_is_hopeful(&lane->search))
        return;
    /* It is in the middle of a burst, which may yet prove it. */
    if (lane->decoder.count > lane->decoder.first && !lane->decoder.continued)
        return;
    /* Noise may have moved the right channel, so each gets another turn once it has rested. */
    const uint32_t channel = lane->line.channel;
    partner->untried |= ++partner->tries[channel] < MOST_TRIES ? bits_one(channel) : 0;
    partner->levels = (partner->levels & ~bits_one(channel)) | (lane->decoder.level ? bits_one(channel) : 0);
    lane->open = false;
    lane->started = false;
}
