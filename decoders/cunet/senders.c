#include "decoders/cunet/senders.h"

#include "decoders/cunet/run.h"

#include <math.h>

#define LOOK_AHEAD_CYCLES 3
#define SAME_PLACE_PULSES 6

/* The good packets that start whole cycles after that time. Returns how many there are. */
static uint32_t find_next(const struct cunet_grid *grid, int64_t time_ns, const struct packet_queue *later,
                          const struct packet *next[LOOK_AHEAD_CYCLES])
{
    const double cycle_ns = grid->frame_ns * grid->frames;
    uint32_t count = 0;
    for (uint32_t i = 0; i < later->count && count < LOOK_AHEAD_CYCLES; i++) {
        const struct packet_entry *const entry = packet_queue_at(later, i);
        const double after_ns = (double)(entry->burst.start_ns - time_ns);
        const double cycles = round(after_ns / cycle_ns);
        if (entry->packet.verdict == PACKET_GOOD && cycles >= 1 && cycles <= LOOK_AHEAD_CYCLES &&
            fabs(after_ns - cycles * cycle_ns) <=
                SAME_PLACE_PULSES * grid->pulse_ns + CUNET_CLOCK_SPREAD * after_ns)
            next[count++] = &entry->packet;
    }
    return count;
}

/*
 * Tails vary from packet to packet, so on a line with tails one more packet of about that length is enough.
 */
static void learn_length(struct cunet_senders *senders, uint32_t frame, const struct packet *packet,
                         const struct packet *const *next, uint32_t count)
{
    const struct packet_length before =
        bits_has(senders->own_length, frame) ? senders->lengths[frame] : senders->usual;
    const uint32_t tail = senders->usual.tail;
    const uint32_t doubt = tail != 0 ? SHAPE_DOUBT_BITS : senders->usual.slack;
    const uint32_t spread = tail != 0 ? tail : doubt;
    uint32_t least = packet->bit_count;
    uint32_t alike = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t bits = next[i]->bit_count;
        if (cunet_senders_fit(senders, frame, next[i]) || bits + spread < packet->bit_count ||
            bits > packet->bit_count + spread)
            continue;
        alike++;
        least = bits < least ? bits : least;
    }
    /* Packets that become shorter are a fault, unless tails had made the earlier ones seem longer. */
    const bool may_change = !bits_has(senders->settled, frame) || least + doubt + before.slack >= before.bits;
    if (alike == 0 || (tail == 0 && alike < count) || !may_change)
        return;
    senders->own_length |= bits_one(frame);
    senders->lengths[frame] = (struct packet_length){(uint16_t)least, (uint16_t)doubt,
                                                     (uint16_t)(tail != 0 ? LAYOUT_MAX_BITS : doubt)};
}

void cunet_senders_learn(struct cunet_senders *senders, const struct cunet_grid *grid, uint32_t frame,
                         const struct packet_entry *entry, const struct packet_queue *later)
{
    const struct packet *next[LOOK_AHEAD_CYCLES];
    const uint32_t count = find_next(grid, entry->burst.start_ns, later, next);
    uint32_t always = entry->packet.unusual;
    for (uint32_t i = 0; i < count; i++)
        always &= next[i]->unusual;
    if (count >= 2 && (always & PACKET_ODD_HEAD) != 0)
        senders->odd_head |= bits_one(frame);
    if (!cunet_senders_fit(senders, frame, &entry->packet))
        learn_length(senders, frame, &entry->packet, next, count);
}
