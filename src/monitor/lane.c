#include "src/monitor/lane.h"

#include "decoders/base/bits.h"

#include <string.h>

static void keep_burst(void *context, const struct line_burst *burst)
{
    struct lane *const lane = context;
    if (lane->count == lane->capacity) {
        lane->capacity = MAX(2 * lane->capacity, 128);
        lane->bursts = g_renew(struct line_burst, lane->bursts, lane->capacity);
    }
    line_burst_copy(&lane->bursts[lane->count++], burst);
}

static void drop_given(struct lane *lane)
{
    for (uint32_t i = lane->given; i < lane->count && lane->given > 0; i++)
        line_burst_copy(&lane->bursts[i - lane->given], &lane->bursts[i]);
    lane->count -= lane->given;
    lane->given = 0;
}

void lane_open(struct lane *lane, const struct capture_info *source, uint32_t channel,
               const struct line_config *config)
{
    lane->open = true;
    lane->started = false;
    lane->count = lane->given = 0;
    lane->path = line_path_best();
    lane->line.channel = channel;
    lane->line.config = *config;
    g_strlcpy(lane->line.channel_name, source->channel_names[channel], ITEM_TEXT_BYTES);
    line_decoder_init(&lane->decoder, config, lane->path, keep_burst, lane);
}

void lane_catch_up(struct lane *lane, const struct scout_channel *channel, int64_t now_tick)
{
    lane->started = channel->started;
    if (!channel->started)
        return;
    line_decoder_start(&lane->decoder, channel->start_tick, channel->start_level);
    line_decoder_edges(&lane->decoder, (const int64_t *)(const void *)channel->edges->data,
                       channel->edges->len);
    line_decoder_advance(&lane->decoder, now_tick);
}

void lane_clear(struct lane *lane)
{
    g_free(lane->bursts);
}

void lane_samples(struct lane *lane, struct line_slice *slice, const uint8_t *samples, uint32_t count,
                  uint32_t unit_size)
{
    drop_given(lane);
    line_slice_pack(slice, lane->path, samples, count, unit_size, lane->line.channel);
    if (!lane->started)
        line_decoder_start(&lane->decoder, slice->first_tick, bits_test(slice->levels, 0));
    lane->started = true;
    line_decoder_slice(&lane->decoder, slice, NULL);
}

void lane_slice(struct lane *lane, const struct line_slice *slice, struct line_preview *preview)
{
    drop_given(lane);
    line_decoder_slice(&lane->decoder, slice, preview);
}

void lane_changes(struct lane *lane, const struct capture_change *changes, size_t count, int64_t end_tick)
{
    int64_t ticks[LANE_CHANGES];
    size_t edges = 0;
    drop_given(lane);
    for (const struct capture_change *change = changes; change < changes + count; change++) {
        if (change->channel != lane->line.channel)
            continue;
        if (!lane->started)
            line_decoder_start(&lane->decoder, change->tick, change->level);
        else if (change->level != (lane->decoder.level != (edges % 2 != 0)))
            ticks[edges++] = change->tick;
        lane->started = true;
    }
    if (!lane->started)
        return;
    line_decoder_edges(&lane->decoder, ticks, edges);
    line_decoder_advance(&lane->decoder, end_tick);
}

void lane_stop(struct lane *lane)
{
    if (lane->started)
        line_decoder_stop(&lane->decoder);
    lane->started = false;
}
