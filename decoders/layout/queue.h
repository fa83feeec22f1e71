/* Bursts that wait, with their packets, until what follows shows where they belong. */
#ifndef LAYOUT_QUEUE_H
#define LAYOUT_QUEUE_H

#include "decoders/layout/packet.h"

#define PACKET_QUEUE_SIZE 256 /* nearly four cycles of a full bus */

struct packet_entry {
    struct line_burst burst;
    struct packet packet;
};

struct packet_queue {
    uint32_t head, count;
    struct packet_entry entries[PACKET_QUEUE_SIZE];
};

static inline const struct packet_entry *packet_queue_at(const struct packet_queue *queue, uint32_t index)
{
    return &queue->entries[(queue->head + index) % PACKET_QUEUE_SIZE];
}

static inline bool packet_queue_full(const struct packet_queue *queue)
{
    return queue->count == PACKET_QUEUE_SIZE;
}

static inline void packet_queue_push(struct packet_queue *queue, const struct line_burst *burst,
                                     const struct packet *packet)
{
    struct packet_entry *const entry = &queue->entries[(queue->head + queue->count++) % PACKET_QUEUE_SIZE];
    line_burst_copy(&entry->burst, burst);
    entry->packet = *packet;
}

/* The entry holds until the next push. */
static inline const struct packet_entry *packet_queue_pop(struct packet_queue *queue)
{
    const struct packet_entry *const entry = packet_queue_at(queue, 0);
    queue->head = (queue->head + 1) % PACKET_QUEUE_SIZE;
    queue->count--;
    return entry;
}

#endif
