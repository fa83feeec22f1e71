#include "src/frontend/channel_decoder.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#include <string.h>

/* What is no packet is taken to be of the new rate for this long before its first packet: a cycle at most. */
#define DOUBTFUL_NS INT64_C(15000000)
#define START_PULSES 64 /* the most of a packet that may come before the time of its burst */

static uint32_t take_spikes(struct channel_decoder *self)
{
    const uint64_t spikes = self->decoder.chatter - self->noted_chatter;
    self->noted_chatter = self->decoder.chatter;
    return (uint32_t)MIN(spikes, UINT32_MAX);
}

static void keep_burst(void *context, const struct line_burst *burst)
{
    struct channel_decoder *const self = context;
    if (self->count == self->capacity) {
        self->capacity = MAX(2 * self->capacity, 128);
        self->bursts = g_renew(struct line_burst, self->bursts, self->capacity);
        self->spikes = g_renew(uint32_t, self->spikes, self->capacity);
    }
    self->spikes[self->count] = take_spikes(self);
    line_burst_copy(&self->bursts[self->count++], burst);
}

static void remove_bursts(struct channel_decoder *self, uint32_t first, uint32_t count)
{
    self->count -= count;
    for (uint32_t i = first; i < self->count && count > 0; i++) {
        line_burst_copy(&self->bursts[i], &self->bursts[i + count]);
        self->spikes[i] = self->spikes[i + count];
    }
}

/* Many may be held, and moving them at every step would be slow. */
static void drop_given(struct channel_decoder *self)
{
    if (self->given < self->count / 2)
        return;
    remove_bursts(self, 0, self->given);
    self->ready -= self->given;
    self->reviewed -= self->given;
    self->given = 0;
}

static void release_before(struct channel_decoder *self, int64_t time_ns)
{
    while (self->ready < self->reviewed && self->bursts[self->ready].start_ns < time_ns)
        self->chatter += self->spikes[self->ready++];
}

static void init_decoder(struct channel_decoder *self, const struct line_config *config)
{
    line_decoder_init(&self->decoder, config, line_path_best(), keep_burst, self);
    self->noted_chatter = 0;
    self->generation++;
}

/* Replaces what was read at the old rate, from the change on. */
static void follow_change(struct channel_decoder *self, const struct rate_change *change)
{
    /* The last burst at the old rate may be a packet that has too little to show it. */
    const int64_t longest_ns = LINE_MAX_PULSES * NS_PER_S / (int64_t)channel_decoder_config(self)->baud;
    const int64_t lead_ns = START_PULSES * NS_PER_S / (int64_t)change->config.baud;
    release_before(self, MAX(change->time_ns - DOUBTFUL_NS,
                             MIN(self->search.packet_ns + longest_ns, change->time_ns - lead_ns)));
    self->count = self->reviewed = self->ready;
    init_decoder(self, &change->config);
    rate_search_follow(&self->search, change, &self->decoder);
    if (!self->started)
        line_decoder_stop(&self->decoder);
    g_queue_push_tail(&self->changes, g_memdup2(change, sizeof *change));
    self->rate_since_ns = change->time_ns;
}

static bool find_change(struct channel_decoder *self, struct rate_change *change)
{
    while (self->reviewed < self->count) {
        const struct line_burst *const burst = &self->bursts[self->reviewed];
        if (burst->start_ns < self->rate_since_ns) {
            remove_bursts(self, self->reviewed, 1);
            continue;
        }
        const bool packet = rate_is_packet(burst, channel_decoder_config(self)->baud);
        if (packet && rate_search_packet(&self->search, burst, change))
            return true;
        self->reviewed++;
        if (packet)
            release_before(self, INT64_MAX);
    }
    return rate_search_advance(&self->search,
                               self->started ? line_decoder_settled_ns(&self->decoder) : INT64_MAX, change);
}

/* After the decoder and the search's log have had the same edges. */
static void review(struct channel_decoder *self)
{
    struct rate_change change;
    while (self->follows_rate && find_change(self, &change))
        follow_change(self, &change);
    self->reviewed = self->count;
    const bool final = !self->follows_rate || !self->started;
    release_before(self, final ? INT64_MAX : rate_search_settled_ns(&self->search) - DOUBTFUL_NS);
    if (final)
        self->chatter += take_spikes(self);
}

void channel_decoder_open(struct channel_decoder *self, const struct capture_info *source, uint32_t channel,
                          const struct line_config *config)
{
    self->open = true;
    self->started = false;
    self->count = self->given = self->ready = self->reviewed = 0;
    self->rate_since_ns = 0;
    self->line.channel = channel;
    self->line.config = *config;
    g_strlcpy(self->line.channel_name, source->channel_names[channel], ITEM_TEXT_BYTES);
    g_queue_clear_full(&self->changes, g_free);
    init_decoder(self, config);
    rate_search_init(&self->search, config);
}

void channel_decoder_start(struct channel_decoder *self, int64_t tick, bool level)
{
    self->started = true;
    line_decoder_start(&self->decoder, tick, level);
    rate_search_start(&self->search, tick, level);
}

static void take_edges(struct channel_decoder *self, const int64_t *ticks, size_t count, int64_t end_tick)
{
    line_decoder_edges(&self->decoder, ticks, count);
    line_decoder_advance(&self->decoder, end_tick);
    if (self->follows_rate)
        edge_log_add(&self->search.log, ticks, count, end_tick);
    review(self);
}

void channel_decoder_catch_up(struct channel_decoder *self, const struct searched_channel *channel,
                              int64_t now_tick)
{
    if (!channel->started)
        return;
    channel_decoder_start(self, channel->start_tick, channel->start_level);
    take_edges(self, (const int64_t *)(const void *)channel->edges->data, channel->edges->len, now_tick);
}

void channel_decoder_clear(struct channel_decoder *self)
{
    g_free(self->bursts);
    g_free(self->spikes);
    g_queue_clear_full(&self->changes, g_free);
    rate_search_clear(&self->search);
}

void channel_decoder_slice(struct channel_decoder *self, const struct line_slice *slice,
                           struct line_preview *preview)
{
    if (!self->started)
        channel_decoder_start(self, slice->first_tick, bits_test(slice->levels, 0));
    drop_given(self);
    line_decoder_slice(&self->decoder, slice, preview);
    if (self->follows_rate)
        edge_log_add_slice(&self->search.log, slice);
    review(self);
}

void channel_decoder_changes(struct channel_decoder *self, const struct capture_change *changes, size_t count,
                             int64_t end_tick)
{
    int64_t ticks[CHANNEL_DECODER_CHANGES];
    size_t edges = 0;
    drop_given(self);
    for (const struct capture_change *change = changes; change < changes + count; change++) {
        if (change->channel != self->line.channel)
            continue;
        if (!self->started)
            channel_decoder_start(self, change->tick, change->level);
        else if (change->level != (self->decoder.level != (edges % 2 != 0)))
            ticks[edges++] = change->tick;
    }
    if (self->started)
        take_edges(self, ticks, edges, end_tick);
}

void channel_decoder_stop(struct channel_decoder *self)
{
    if (!self->started)
        return;
    self->started = false;
    line_decoder_stop(&self->decoder);
    review(self);
}

void channel_decoder_discard(struct channel_decoder *self)
{
    self->given = self->ready = self->count;
}

int64_t channel_decoder_settled_ns(const struct channel_decoder *self)
{
    if (!self->started)
        return INT64_MAX;
    const int64_t decoded_ns = self->ready < self->count ? self->bursts[self->ready].start_ns
                                                         : line_decoder_settled_ns(&self->decoder);
    return self->follows_rate ? MIN(decoded_ns, rate_search_settled_ns(&self->search)) : decoded_ns;
}

int64_t channel_decoder_change_ns(const struct channel_decoder *self)
{
    const GList *const first = self->changes.head;
    return first != NULL ? ((const struct rate_change *)first->data)->time_ns : INT64_MAX;
}

bool channel_decoder_take_change(struct channel_decoder *self)
{
    if (channel_decoder_change_ns(self) > channel_decoder_peek(self)->start_ns)
        return false;
    g_autofree struct rate_change *change = g_queue_pop_head(&self->changes);
    self->line.config = change->config;
    return true;
}
