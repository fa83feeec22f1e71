#include "src/frontend/inventory_hls.h"

#include "decoders/hls/acquire.h"
#include "decoders/line/decoder.h"

static const struct inventory_role commands = {"HLS", "hls", "commands"};
static const struct inventory_role responses = {"HLS", "hls", "responses"};
/* Both ways, or there is no second channel to tell which. */
static const struct inventory_role packets = {"HLS", "hls", "packets"};

static void keep_burst(void *context, const struct line_burst *burst)
{
    GArray *const bursts = context;
    if (bursts->len < PACKET_QUEUE_SIZE)
        g_array_append_vals(bursts, burst, 1);
}

GArray *inventory_hls_bursts(const struct line_probe_input *input, const struct line_config *config)
{
    GArray *const bursts = g_array_new(FALSE, FALSE, sizeof(struct line_burst));
    g_autofree struct line_decoder *decoder = g_new0(struct line_decoder, 1);
    struct line_config short_packets = *config;
    short_packets.packet_pulses = HLS_MAX_PACKET_PULSES;
    line_decoder_init(decoder, &short_packets, LINE_PATH_PORTABLE, keep_burst, bursts);
    line_decoder_start(decoder, input->start_tick, input->start_level);
    line_decoder_edges(decoder, input->edges, input->count);
    line_decoder_advance(decoder, input->end_tick);
    line_decoder_stop(decoder);
    return bursts;
}

static const struct line_burst *burst_at(const GArray *bursts, guint index)
{
    return bursts != NULL && index < bursts->len ? &g_array_index(bursts, struct line_burst, index) : NULL;
}

/* In order of time. `second` may be NULL. */
static void merge(const GArray *first, const GArray *second, struct hls_bursts *merged)
{
    guint taken[HLS_CHANNELS] = {0, 0};
    merged->queue.head = merged->queue.count = 0;
    while (!packet_queue_full(&merged->queue)) {
        const struct line_burst *const next[] = {burst_at(first, taken[0]), burst_at(second, taken[1])};
        const bool channel = next[0] == NULL || (next[1] != NULL && next[1]->start_ns < next[0]->start_ns);
        if (next[channel] == NULL)
            return;
        merged->channels[merged->queue.count] = channel;
        packet_queue_push(&merged->queue, next[channel], NULL);
        taken[channel]++;
    }
}

struct workspace {
    struct hls_bursts merged;
    struct packet_queue scratch;
    struct layout reference;
    struct hls_lock lock;
};

static void name_pair(struct workspace *room, struct inventory_channel *const *pair)
{
    const struct hls_setup setup = {
        .baud = (uint64_t)pair[0]->rate_hz,
        .reader = {&room->reference, true, LINE_POLARITY_AUTO, HLS_MIN_PACKET_PULSES, false}};
    const struct hls_lock *const lock = &room->lock;
    if (!hls_acquire(&setup, &room->merged, true, &room->scratch, &room->lock) || lock->duplicated ||
        !lock->grid.split || !lock->readers[DIRECTION_RESPONSE].ready)
        return;
    pair[lock->grid.command_channel]->role = &commands;
    pair[!lock->grid.command_channel]->role = &responses;
}

static void name_channels(struct workspace *room, struct inventory_channel *channels,
                          const GArray *const *bursts, uint32_t count)
{
    uint32_t pair[HLS_CHANNELS] = {0, 0};
    uint32_t lines = 0;
    bool framed = false;
    for (uint32_t i = 0; i < count; i++) {
        if (bursts[i] == NULL)
            continue;
        merge(bursts[i], NULL, &room->merged);
        if (hls_acquire_frame(&room->merged, (uint64_t)channels[i].rate_hz) != 0) {
            channels[i].role = &packets;
            framed = true;
        }
        pair[lines++ % HLS_CHANNELS] = i;
    }
    /* Among more than two, nothing says which belong together. */
    if (!framed || lines != HLS_CHANNELS || channels[pair[0]].rate_hz != channels[pair[1]].rate_hz)
        return;
    layout_reference_hls(&room->reference);
    merge(bursts[pair[0]], bursts[pair[1]], &room->merged);
    name_pair(room, (struct inventory_channel *const[]){&channels[pair[0]], &channels[pair[1]]});
}

void inventory_hls_name(struct inventory_channel *channels, const GArray *const *bursts, uint32_t count)
{
    struct workspace *const room = g_new0(struct workspace, 1);
    name_channels(room, channels, bursts, count);
    g_free(room);
}
