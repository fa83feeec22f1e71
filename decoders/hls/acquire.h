/* Finds an HLS in some bursts: the frame's length, which bursts are commands, and their addresses. */
#ifndef HLS_ACQUIRE_H
#define HLS_ACQUIRE_H

#include "decoders/hls/addresses.h"
#include "decoders/hls/grid.h"
#include "decoders/layout/reader.h"

/* 0 in any member leaves it to be found. */
struct hls_setup {
    uint64_t baud;
    struct packet_reader_options reader;
    uint32_t fs;
    enum hls_duplex duplex;
    bool lf_given;
    uint32_t lf;
};

struct hls_bursts {
    struct packet_queue queue;
    uint8_t channels[PACKET_QUEUE_SIZE]; /* by the index of the queue's entries */
};

struct hls_lock {
    struct hls_grid grid; /* at the first good command */
    enum hls_duplex duplex;
    bool lf_known;
    uint32_t lf;
    bool duplicated;                          /* the other channel carries a copy of this one */
    struct packet_reader readers[DIRECTIONS]; /* the second is not ready where nobody has answered yet */
    struct hls_addresses addresses;
};

static inline uint8_t hls_bursts_channel(const struct hls_bursts *bursts, uint32_t index)
{
    return bursts->channels[(bursts->queue.head + index) % PACKET_QUEUE_SIZE];
}

/* `last` says that no more bursts will come for a while. `scratch` is room to work in. */
bool hls_acquire(const struct hls_setup *setup, const struct hls_bursts *bursts, bool last,
                 struct packet_queue *scratch, struct hls_lock *lock);

/* The frame's length in TBPS if most bursts on one channel fit an HLS frame time, or else 0. */
uint32_t hls_acquire_frame(const struct hls_bursts *bursts, uint64_t baud);

#endif
