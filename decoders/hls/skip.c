#include "decoders/hls/decoder.h"

#include "decoders/base/bits.h"

#include <stdlib.h>

/* Whether the latest command is that of the burst with this time. */
static bool is_latest(const struct hls_grid *grid, int64_t time_ns)
{
    return (double)llabs(grid->command_ns - time_ns) < LINE_MARGIN_PULSES * grid->pulse_ns;
}

/* The latest burst was a good command. */
static bool is_settled(const struct hls_decoder *decoder, int64_t time_ns)
{
    return decoder->locked && is_latest(&decoder->lock.grid, time_ns) && !decoder->rough_time;
}

static uint64_t responders(const struct hls_network *network)
{
    return network->evidence.present & bits_mask(network->fs + 1) & ~bits_one(0);
}

bool hls_skip_point(const struct hls_decoder *decoder, struct tally_point *point)
{
    const struct hls_network *const network = &decoder->scan.network;
    /* A skip is measured from burst to burst, which must equal the time from command to command. */
    if (decoder->sa != 1 || !decoder->usual_lead || !is_settled(decoder, point->time_ns))
        return false;
    point->tally.of[TALLY_CYCLES] = network->scans;
    point->tally.of[TALLY_PAUSES] = network->pauses;
    tally_weigh(point, &network->evidence);
    point->first = 1;
    point->per_cycle = network->fs + bits_count(responders(network));
    point->packets = network->packets[PACKET_GOOD];
    return true;
}

/*
 * An open frame has its command before the skip and its response after it. The command is reported now, and
 * the frame opens again without one.
 */
static void part_frames(struct hls_decoder *decoder)
{
    for (uint32_t i = 0; i < decoder->count; i++) {
        struct hls_frame *const frame = &decoder->frames[(decoder->first + i) % HLS_OPEN_FRAMES];
        const bool answered = frame->has[DIRECTION_RESPONSE];
        frame->cut = true;
        hls_scan_close(&decoder->scan, frame);
        decoder->scan.network.scans -= frame->sa == 1;
        frame->paused = frame->has[DIRECTION_COMMAND] = frame->has[DIRECTION_RESPONSE] = false;
        frame->cut = answered;
    }
}

static void reopen(struct hls_decoder *decoder, int64_t start_ns, uint32_t sa)
{
    decoder->frames[(decoder->first + decoder->count++) % HLS_OPEN_FRAMES] =
        (struct hls_frame){.start_ns = start_ns, .sa = sa, .cut = true};
    decoder->scan.network.scans -= sa == 1 && decoder->scan.network.scans > 0;
}

bool hls_skip_begin(struct hls_decoder *decoder, int64_t time_ns)
{
    const struct hls_grid *const grid = &decoder->lock.grid;
    if (is_settled(decoder, time_ns)) {
        part_frames(decoder);
        return true;
    }
    /* This happens in a later file of a ring. The search must end now, which closes every frame. */
    hls_decoder_interrupt(decoder, time_ns);
    decoder->locked = is_latest(grid, time_ns) && decoder->sa != 0;
    if (decoder->locked && grid->split)
        reopen(decoder, time_ns - (int64_t)grid->frame_ns,
               decoder->sa > 1 ? decoder->sa - 1 : decoder->scan.network.fs);
    if (decoder->locked)
        reopen(decoder, time_ns, decoder->sa);
    return decoder->locked;
}

static void add_scans(struct hls_network *network, uint32_t sa, uint64_t scans, int64_t length_ns)
{
    struct hls_satellite *const satellite = &network->satellites[sa];
    const uint64_t answers = bits_has(responders(network), sa) ? scans : 0;
    satellite->packets[DIRECTION_COMMAND][PACKET_GOOD] += scans;
    satellite->packets[DIRECTION_RESPONSE][PACKET_GOOD] += answers;
    network->packets[PACKET_GOOD] += scans + answers;
    if (network->deaf)
        return;
    const uint64_t run = satellite->nonresponse + scans - answers;
    satellite->nonresponse = (uint8_t)(run < HLS_LONGEST_RUN ? run : HLS_LONGEST_RUN);
    satellite->scans += scans;
    satellite->unanswered += scans - answers;
    satellite->heard_ns += bits_has(responders(network), sa) ? length_ns : 0;
}

void hls_skip_pass(struct hls_decoder *decoder, int64_t length_ns, const struct tally *tally)
{
    struct hls_network *const network = &decoder->scan.network;
    const uint64_t scans = tally->of[TALLY_CYCLES];
    decoder->lock.grid.command_ns += length_ns;
    for (uint32_t i = 0; i < decoder->count; i++)
        decoder->frames[(decoder->first + i) % HLS_OPEN_FRAMES].start_ns += length_ns;
    network->command_ns += length_ns;
    network->scans += scans;
    network->pauses += tally->of[TALLY_PAUSES];
    for (uint32_t sa = 1; sa <= network->fs; sa++)
        add_scans(network, sa, scans, length_ns);
    tally_add_turns(&network->evidence, bits_one(0), scans * network->fs, length_ns);
    tally_add_turns(&network->evidence, responders(network), scans, length_ns);
}
