/*
 * The shape of each station's packets. An I/O station's may be shorter than most, and one transceiver may
 * switch on later than the others. An unusual packet is good if its sender's packets are always like that.
 */
#ifndef CUNET_SENDERS_H
#define CUNET_SENDERS_H

#include "decoders/cunet/grid.h"
#include "decoders/layout/queue.h"
#include "decoders/layout/shape.h"

struct cunet_senders {
    struct packet_length usual;
    uint64_t own_length; /* the frames whose `lengths` hold */
    uint64_t odd_head;
    uint64_t settled; /* those that have had a packet of the length that they have now */
    struct packet_length lengths[CUNET_STATIONS];
};

/* Whether a good packet looks like those of that frame's station. */
static inline bool cunet_senders_fit(const struct cunet_senders *senders, uint32_t frame,
                                     const struct packet *packet)
{
    if ((packet->unusual & PACKET_ODD_HEAD) != 0 && !bits_has(senders->odd_head, frame))
        return false;
    return bits_has(senders->own_length, frame)
               ? packet_length_fits(senders->lengths[frame], packet->bit_count)
               : (packet->unusual & PACKET_ODD_LENGTH) == 0;
}

/*
 * For a good packet that does not fit. If the frame's next packets are like it, that becomes the station's
 * shape.
 */
void cunet_senders_learn(struct cunet_senders *senders, const struct cunet_grid *grid, uint32_t frame,
                         const struct packet_entry *entry, const struct packet_queue *later);

#endif
