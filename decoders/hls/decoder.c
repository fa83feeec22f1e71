#include "decoders/hls/decoder.h"

#include <string.h>

#define WINDOW_PULSES 300000  /* three of the longest scans */
#define SCAN_TIMEOUT_FRAMES 8 /* with no further command, the scan has stopped */
#define PAUSE_FRAMES 2.5      /* lost samples leave no pause */

void hls_decoder_init(struct hls_decoder *decoder, const struct hls_setup *setup,
                      const struct event_sink *sink)
{
    memset(decoder, 0, sizeof *decoder);
    decoder->setup = *setup;
    decoder->scan.sink = *sink;
    decoder->broken_ns = -1;
    hls_decoder_set_baud(decoder, setup->baud);
}

void hls_decoder_set_baud(struct hls_decoder *decoder, uint64_t baud)
{
    decoder->setup.baud = baud;
    decoder->scan.pulse_ns = 1e9 / (double)baud;
    memset(decoder->scan.network.signals, 0, sizeof decoder->scan.network.signals);
}

static void adopt(struct hls_decoder *decoder, const struct hls_lock *lock)
{
    struct hls_network *const network = &decoder->scan.network;
    const struct hls_addresses *const addresses = &lock->addresses;
    /* A new duplex or LF is a restart. */
    if (decoder->broken_ns >= 0 && lock->grid.frame_ns == decoder->lock.grid.frame_ns &&
        lock->duplex == decoder->lock.duplex) {
        decoder->gaps++;
        decoder->scan.event_ns =
            decoder->broken_ns > decoder->scan.event_ns ? decoder->broken_ns : decoder->scan.event_ns;
        event_emit(
            &decoder->scan.sink,
            &(struct event){.kind = EVENT_GAP, .time_ns = decoder->scan.event_ns, .sa = -1, .frame = -1});
    }
    const bool had_fs = decoder->lock.addresses.fs_sure;
    decoder->broken_ns = -1;
    decoder->lock = *lock;
    decoder->locked = true;
    decoder->sa = 0;
    decoder->misfits = 0;
    decoder->early_responses = lock->readers[DIRECTION_RESPONSE].ready ? HLS_MET_RESPONSES : 0;
    decoder->scan.layout = lock->readers[DIRECTION_COMMAND].layout;
    network->duplex = lock->duplex;
    network->lf = lock->lf;
    network->lf_known = lock->lf_known;
    network->deaf = lock->grid.split && !decoder->two_channels;
    network->numbering = addresses->source == ADDRESS_LAYOUT ? NUMBERING_PACKETS
                         : addresses->guessed                ? NUMBERING_GUESS
                                                             : NUMBERING_TIMING;
    if (addresses->fs_sure || !had_fs)
        hls_scan_set_fs(&decoder->scan, lock->grid.command_ns, addresses->fs, had_fs);
    decoder->lock.addresses.fs_sure |= had_fs;
}

static void lose_lock(struct hls_decoder *decoder, int64_t time_ns)
{
    const struct hls_grid *const grid = &decoder->lock.grid;
    const bool paused = (double)(time_ns - grid->command_ns) > PAUSE_FRAMES * grid->frame_ns;
    /*
     * The open frames may have been cut by lost samples. Their good packets count, and the rest is ignored.
     */
    for (uint32_t i = 0; i < decoder->count && !paused; i++) {
        struct hls_frame *const frame = &decoder->frames[(decoder->first + i) % HLS_OPEN_FRAMES];
        for (enum packet_direction direction = 0; direction < DIRECTIONS; direction++)
            frame->has[direction] &= frame->packets[direction].packet.verdict == PACKET_GOOD;
    }
    hls_close_frames(decoder, INT64_MAX, paused ? time_ns : 0);
    evidence_gap(&decoder->scan.network.evidence);
    decoder->broken_ns = paused ? -1 : time_ns;
    decoder->locked = false;
}

void hls_decoder_set_layout(struct hls_decoder *decoder, const struct layout *layout)
{
    if (decoder->locked) {
        lose_lock(decoder, decoder->lock.grid.command_ns);
        decoder->broken_ns = -1; /* no samples were lost */
    }
    decoder->setup.reader.layout = layout;
    decoder->scan.layout = NULL;
}

static bool has_waited(const struct hls_decoder *decoder)
{
    const struct packet_queue *const queue = &decoder->waiting.queue;
    return (double)(decoder->now_ns - packet_queue_at(queue, 0)->burst.start_ns) >=
           WINDOW_PULSES * decoder->scan.pulse_ns;
}

static int64_t patience_ns(const struct hls_decoder *decoder)
{
    return (int64_t)(SCAN_TIMEOUT_FRAMES * decoder->lock.grid.frame_ns);
}

static void settle(struct hls_decoder *decoder, bool last)
{
    struct packet_queue *const queue = &decoder->waiting.queue;
    while (queue->count > 0 && (last || packet_queue_full(queue) || has_waited(decoder))) {
        struct hls_lock lock;
        if (!hls_acquire(&decoder->setup, &decoder->waiting, !packet_queue_full(queue), &decoder->scratch,
                         &lock)) {
            for (uint32_t rest = queue->count / 2; queue->count > rest;) {
                const struct line_burst *const burst = &packet_queue_pop(queue)->burst;
                if (burst->code_end - burst->code_first >= LINE_SURE_PULSES)
                    hls_scan_stray(&decoder->scan, burst);
            }
            continue;
        }
        adopt(decoder, &lock);
        /* What comes before the first command is the end of a frame whose start was missed. */
        const int64_t first_ns = lock.grid.command_ns - (int64_t)(HLS_MIN_PACKET_PULSES * lock.grid.pulse_ns);
        while (packet_queue_received(queue, 0)->start_ns < first_ns)
            packet_queue_pop(queue);
        for (uint32_t placed = 0; queue->count > 0 && decoder->locked; placed++) {
            const struct line_burst *const burst = packet_queue_received(queue, 0);
            hls_close_frames(decoder, burst->start_ns - patience_ns(decoder), burst->start_ns);
            if (!hls_place(decoder, hls_bursts_channel(&decoder->waiting, 0), burst))
                lose_lock(decoder, burst->start_ns);
            if (decoder->locked || placed == 0)
                packet_queue_pop(queue);
        }
    }
}

void hls_decoder_advance(struct hls_decoder *decoder, int64_t time_ns)
{
    decoder->now_ns = time_ns;
    if (!decoder->locked)
        settle(decoder, false);
    if (decoder->locked && decoder->count > 0)
        hls_close_frames(decoder, time_ns - patience_ns(decoder), time_ns);
    if (decoder->count == 0 && decoder->waiting.queue.count == 0)
        hls_scan_pass(&decoder->scan, time_ns);
}

void hls_decoder_burst(struct hls_decoder *decoder, uint8_t channel, const struct line_burst *burst)
{
    struct packet_queue *const queue = &decoder->waiting.queue;
    hls_decoder_advance(decoder, burst->start_ns);
    decoder->usual_lead = false;
    if (decoder->locked && hls_place(decoder, channel, burst))
        return;
    if (decoder->locked)
        lose_lock(decoder, burst->start_ns);
    decoder->waiting.channels[(queue->head + queue->count) % PACKET_QUEUE_SIZE] = channel;
    packet_queue_push(queue, burst, NULL);
    settle(decoder, false);
}

void hls_decoder_interrupt(struct hls_decoder *decoder, int64_t time_ns)
{
    hls_decoder_advance(decoder, time_ns);
    settle(decoder, true);
    hls_close_frames(decoder, INT64_MAX, time_ns);
    hls_scan_interrupt(&decoder->scan, time_ns);
    decoder->locked = false;
    decoder->broken_ns = -1;
}
