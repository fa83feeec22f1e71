#include "src/frontend/channel_decoder.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#include <string.h>

/* What is no packet is taken to be of the new rate for this long before its first packet: a cycle at most. */
#define DOUBTFUL_NS INT64_C(15000000)
#define START_PULSES 64 /* the most of a packet that may come before the time of its burst */

static uint32_t take_spikes(struct channel_decoder *lane)
{
    const uint64_t spikes = lane->decoder.chatter - lane->noted_chatter;
    lane->noted_chatter = lane->decoder.chatter;
    return (uint32_t)MIN(spikes, UINT32_MAX);
}

static void keep_burst(void *context, const struct line_burst *burst)
{
    struct channel_decoder *const lane = context;
    if (lane->count == lane->capacity) {
        lane->capacity = MAX(2 * lane->capacity, 128);
        lane->bursts = g_renew(struct line_burst, lane->bursts, lane->capacity);
        lane->spikes = g_renew(uint32_t, lane->spikes, lane->capacity);
    }
    lane->spikes[lane->count] = take_spikes(lane);
    line_burst_copy(&lane->bursts[lane->count++], burst);
}

static void remove_bursts(struct channel_decoder *lane, uint32_t first, uint32_t count)
{
    lane->count -= count;
    for (uint32_t i = first; i < lane->count && count > 0; i++) {
        line_burst_copy(&lane->bursts[i], &lane->bursts[i + count]);
        lane->spikes[i] = lane->spikes[i + count];
    }
}

/* Many may be held, and moving them at every step would be slow. */
static void drop_given(struct channel_decoder *lane)
{
    if (lane->given < lane->count / 2)
        return;
    remove_bursts(lane, 0, lane->given);
    lane->ready -= lane->given;
    lane->reviewed -= lane->given;
    lane->given = 0;
}

static void release_before(struct channel_decoder *lane, int64_t time_ns)
{
    while (lane->ready < lane->reviewed && lane->bursts[lane->ready].start_ns < time_ns)
        lane->chatter += lane->spikes[lane->ready++];
}

static void init_decoder(struct channel_decoder *lane, const struct line_config *config)
{
    line_decoder_init(&lane->decoder, config, lane->path, keep_burst, lane);
    lane->noted_chatter = 0;
}

/* Replaces what was read at the old rate, from the change on. */
static void follow_change(struct channel_decoder *lane, const struct rate_change *change)
{
    /* The last burst at the old rate may be a packet that has too little to show it. */
    const int64_t longest_ns = LINE_MAX_PULSES * NS_PER_S / (int64_t)channel_decoder_config(lane)->baud;
    const int64_t lead_ns = START_PULSES * NS_PER_S / (int64_t)change->config.baud;
    release_before(lane, MAX(change->time_ns - DOUBTFUL_NS,
                             MIN(lane->search.packet_ns + longest_ns, change->time_ns - lead_ns)));
    lane->count = lane->reviewed = lane->ready;
    init_decoder(lane, &change->config);
    rate_search_follow(&lane->search, change, &lane->decoder);
    if (!lane->started)
        line_decoder_stop(&lane->decoder);
    g_queue_push_tail(&lane->changes, g_memdup2(change, sizeof *change));
    lane->rate_since_ns = change->time_ns;
}

static bool find_change(struct channel_decoder *lane, struct rate_change *change)
{
    while (lane->reviewed < lane->count) {
        const struct line_burst *const burst = &lane->bursts[lane->reviewed];
        if (burst->start_ns < lane->rate_since_ns) {
            remove_bursts(lane, lane->reviewed, 1);
            continue;
        }
        const bool packet = rate_is_packet(burst, channel_decoder_config(lane)->baud);
        if (packet && rate_search_packet(&lane->search, burst, change))
            return true;
        lane->reviewed++;
        if (packet)
            release_before(lane, INT64_MAX);
    }
    return rate_search_advance(&lane->search,
                               lane->started ? line_decoder_settled_ns(&lane->decoder) : INT64_MAX, change);
}

/* After the decoder and the search's log have had the same edges. */
static void review(struct channel_decoder *lane)
{
    struct rate_change change;
    while (lane->follows_rate && find_change(lane, &change))
        follow_change(lane, &change);
    lane->reviewed = lane->count;
    const bool final = !lane->follows_rate || !lane->started;
    release_before(lane, final ? INT64_MAX : rate_search_settled_ns(&lane->search) - DOUBTFUL_NS);
    if (final)
        lane->chatter += take_spikes(lane);
}

void channel_decoder_open(struct channel_decoder *lane, const struct capture_info *source, uint32_t channel,
                          const struct line_config *config)
{
    lane->open = true;
    lane->started = false;
    lane->count = lane->given = lane->ready = lane->reviewed = 0;
    lane->rate_since_ns = 0;
    lane->path = line_path_best();
    lane->line.channel = channel;
    lane->line.config = *config;
    g_strlcpy(lane->line.channel_name, source->channel_names[channel], ITEM_TEXT_BYTES);
    g_queue_clear_full(&lane->changes, g_free);
    init_decoder(lane, config);
    rate_search_init(&lane->search, config);
}

void channel_decoder_start(struct channel_decoder *lane, int64_t tick, bool level)
{
    lane->started = true;
    line_decoder_start(&lane->decoder, tick, level);
    rate_search_start(&lane->search, tick, level);
}

static void take_edges(struct channel_decoder *lane, const int64_t *ticks, size_t count, int64_t end_tick)
{
    line_decoder_edges(&lane->decoder, ticks, count);
    line_decoder_advance(&lane->decoder, end_tick);
    if (lane->follows_rate)
        edge_log_add(&lane->search.log, ticks, count, end_tick);
    review(lane);
}

void channel_decoder_catch_up(struct channel_decoder *lane, const struct searched_channel *channel,
                              int64_t now_tick)
{
    if (!channel->started)
        return;
    channel_decoder_start(lane, channel->start_tick, channel->start_level);
    take_edges(lane, (const int64_t *)(const void *)channel->edges->data, channel->edges->len, now_tick);
}

void channel_decoder_clear(struct channel_decoder *lane)
{
    g_free(lane->bursts);
    g_free(lane->spikes);
    g_queue_clear_full(&lane->changes, g_free);
    rate_search_clear(&lane->search);
}

void channel_decoder_samples(struct channel_decoder *lane, struct line_slice *slice, const uint8_t *samples,
                             uint32_t count, uint32_t unit_size)
{
    line_slice_pack(slice, lane->path, samples, count, unit_size, lane->line.channel);
    if (!lane->started)
        channel_decoder_start(lane, slice->first_tick, bits_test(slice->levels, 0));
    channel_decoder_slice(lane, slice, NULL);
}

void channel_decoder_slice(struct channel_decoder *lane, const struct line_slice *slice,
                           struct line_preview *preview)
{
    drop_given(lane);
    line_decoder_slice(&lane->decoder, slice, preview);
    if (lane->follows_rate)
        edge_log_add_slice(&lane->search.log, slice);
    review(lane);
}

void channel_decoder_changes(struct channel_decoder *lane, const struct capture_change *changes, size_t count,
                             int64_t end_tick)
{
    int64_t ticks[LANE_CHANGES];
    size_t edges = 0;
    drop_given(lane);
    for (const struct capture_change *change = changes; change < changes + count; change++) {
        if (change->channel != lane->line.channel)
            continue;
        if (!lane->started)
            channel_decoder_start(lane, change->tick, change->level);
        else if (change->level != (lane->decoder.level != (edges % 2 != 0)))
            ticks[edges++] = change->tick;
    }
    if (lane->started)
        take_edges(lane, ticks, edges, end_tick);
}

void channel_decoder_stop(struct channel_decoder *lane)
{
    if (!lane->started)
        return;
    lane->started = false;
    line_decoder_stop(&lane->decoder);
    review(lane);
}

void channel_decoder_discard(struct channel_decoder *lane)
{
    lane->given = lane->ready = lane->count;
}

int64_t channel_decoder_settled_ns(const struct channel_decoder *lane)
{
    if (!lane->started)
        return INT64_MAX;
    const int64_t decoded_ns = lane->ready < lane->count ? lane->bursts[lane->ready].start_ns
                                                         : line_decoder_settled_ns(&lane->decoder);
    return lane->follows_rate ? MIN(decoded_ns, rate_search_settled_ns(&lane->search)) : decoded_ns;
}

int64_t channel_decoder_change_ns(const struct channel_decoder *lane)
{
    const GList *const first = lane->changes.head;
    return first != NULL ? ((const struct rate_change *)first->data)->time_ns : INT64_MAX;
}

bool channel_decoder_take_change(struct channel_decoder *lane)
{
    if (channel_decoder_change_ns(lane) > channel_decoder_peek(lane)->start_ns)
        return false;
    g_autofree struct rate_change *change = g_queue_pop_head(&lane->changes);
    lane->line.config = change->config;
    return true;
}
