/* Takes the CUnet decoder over quiet cycles that a recording has left out, as if it had read them. */
#include "decoders/cunet/decoder.h"

#include "decoders/base/bits.h"

#include <stdlib.h>

/* Whether the latest good packet is that of the burst with this time. */
static bool is_latest(const struct cunet_frame_assign *assign, int64_t time_ns)
{
    return (double)llabs(assign->good_ns - time_ns) < 2 * LINE_MARGIN_PULSES * assign->grid.pulse_ns;
}

/* No decision is pending. */
static bool is_settled(const struct cunet_decoder *decoder, int64_t time_ns)
{
    const struct cunet_frame_assign *const assign = &decoder->assign;
    return assign->locked && is_latest(assign, time_ns) && decoder->queue.count == 0 && !assign->holding &&
           !assign->frames.transfers[0].active && !assign->frames.transfers[1].active &&
           !mail_infer_is_busy(&assign->frames.inference) && !cunet_frames_resizing(&assign->frames);
}

bool cunet_skip_point(const struct cunet_decoder *decoder, struct tally_point *point)
{
    const struct cunet_network *const network = cunet_decoder_network(decoder);
    const uint64_t present = network->evidence.present;
    /* A skip is measured from burst to burst, which must equal the time from packet to packet. */
    if (present == 0 || !decoder->usual_lead || decoder->assign.grid.next != bits_lowest(present) + 1 ||
        !is_settled(decoder, point->time_ns))
        return false;
    uint64_t *const of = point->tally.of;
    of[TALLY_CYCLES] = network->cycles;
    of[TALLY_PUBLIC0] = network->public_packets[0];
    of[TALLY_PUBLIC1] = network->public_packets[1];
    of[TALLY_MAIL] = network->mail[MAIL_OK];
    of[TALLY_PINGS] = network->pings;
    of[TALLY_BREAKS] = network->breaks;
    tally_weigh(point, &network->evidence);
    point->first = bits_lowest(present);
    point->per_cycle = bits_count(present);
    point->packets = network->packets[PACKET_GOOD] - of[TALLY_PUBLIC0] - of[TALLY_PUBLIC1];
    point->faults += network->mail_retries + network->mail[MAIL_NORDY] + network->mail[MAIL_NOEX] +
                     network->mail[MAIL_UNTOLD];
    return true;
}

bool cunet_skip_begin(struct cunet_decoder *decoder, int64_t time_ns)
{
    /*
     * The decoder can be undecided here in a later file of a ring, or with other options than the recorder
     * had.
     */
    if (is_settled(decoder, time_ns))
        return true;
    cunet_decoder_interrupt(decoder, time_ns);
    decoder->assign.locked = is_latest(&decoder->assign, time_ns);
    return decoder->assign.locked;
}

/* The grid continues from the packet at the skip's end as it would have from the packet at its start. */
static void move_clock(struct cunet_decoder *decoder, int64_t length_ns)
{
    struct cunet_grid *const grid = &decoder->assign.grid;
    decoder->assign.good_ns += length_ns;
    grid->base_ns += length_ns;
    grid->followed_ns += length_ns;
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++)
        grid->start_ns[sa] += length_ns;
    for (uint32_t i = 0; i < CUNET_MARKS; i++)
        decoder->marks.time_ns[i] += length_ns;
}

void cunet_skip_pass(struct cunet_decoder *decoder, int64_t length_ns, const struct tally *tally)
{
    struct cunet_frames *const frames = &decoder->assign.frames;
    struct cunet_network *const network = &frames->network;
    const uint64_t *const of = tally->of;
    const uint64_t cycles = of[TALLY_CYCLES];
    move_clock(decoder, length_ns);
    tally_add_turns(&network->evidence, network->evidence.present, cycles, length_ns);
    for (uint64_t rest = network->evidence.present; rest != 0;) {
        struct cunet_station *const station = &network->stations[bits_pop(&rest)];
        station->packets[PACKET_GOOD] += cycles;
        station->heard_ns += length_ns;
        network->packets[PACKET_GOOD] += cycles;
    }
    /* A run of break packets that goes on is no new event. */
    for (uint64_t rest = network->breakers; rest != 0;)
        frames->break_cycle[bits_pop(&rest)] += cycles;
    network->cycles += cycles;
    network->packets[PACKET_GOOD] += of[TALLY_PUBLIC0] + of[TALLY_PUBLIC1];
    network->public_packets[0] += of[TALLY_PUBLIC0];
    network->public_packets[1] += of[TALLY_PUBLIC1];
    network->mail[MAIL_OK] += of[TALLY_MAIL];
    network->pings += of[TALLY_PINGS];
    network->breaks += of[TALLY_BREAKS];
}
