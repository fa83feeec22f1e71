/* Bursts that wait, with their packets, until what follows shows where they belong. */
#ifndef LAYOUT_QUEUE_H
#define LAYOUT_QUEUE_H

#include "decoders/layout/packet.h"

#define PACKET_QUEUE_SIZE 256 /* nearly four cycles of a full bus */

struct packet_entry {
    struct line_burst burst; /* cut down to the packet */
    struct packet packet;
};

struct packet_queue {
    uint32_t head, count;
    struct packet_entry entries[PACKET_QUEUE_SIZE];
    struct line_burst received[PACKET_QUEUE_SIZE]; /* the same bursts whole, to be read again */
};

static inline const struct packet_entry *packet_queue_at(const struct packet_queue *queue, uint32_t index)
{
    return &queue->entries[(queue->head + index) % PACKET_QUEUE_SIZE];
}

static inline const struct line_burst *packet_queue_received(const struct packet_queue *queue, uint32_t index)
{
    return &queue->received[(queue->head + index) % PACKET_QUEUE_SIZE];
}

static inline bool packet_queue_full(const struct packet_queue *queue)
{
    return queue->count == PACKET_QUEUE_SIZE;
}

/* `read` is what a reader made of the burst, or NULL. */
static inline void packet_queue_push(struct packet_queue *queue, const struct line_burst *received,
                                     const struct packet_entry *read)
{
    const uint32_t slot = (queue->head + queue->count++) % PACKET_QUEUE_SIZE;
    line_burst_copy(&queue->received[slot], received);
    line_burst_copy(&queue->entries[slot].burst, read != NULL ? &read->burst : received);
    queue->entries[slot].packet = read != NULL ? read->packet : (struct packet){.verdict = PACKET_FORMAT};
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
