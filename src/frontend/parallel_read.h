/*
 * Reads a file ahead of the receiver, on two cores, a piece at a time. Reading includes inflating or parsing,
 * packing the channels that are decoded, and previewing their clean bursts. Either core reads a piece where
 * the format allows any order; otherwise the second core reads them all.
 *
 * The receiver gets the blocks, notices and errors that reading in turn would give, in the same order.
 */
#ifndef FRONTEND_PARALLEL_READ_H
#define FRONTEND_PARALLEL_READ_H

#include "src/frontend/channel_decoder.h"

#define PARALLEL_READ_CHANNELS 2

/* What the receiver looks at. It may later ask for less, or for a watched channel to be packed. */
struct read_plan {
    uint64_t watched; /* channels that are expected to stay level; channel 0 is bit 0 */
    uint32_t count;
    struct read_channel {
        uint32_t number;
        const struct channel_decoder *decoder; /* to preview for, or NULL */
    } packed[PARALLEL_READ_CHANNELS];
};

struct packed_channel {
    uint32_t number;
    uint32_t generation; /* of the decoder that the preview is for, or 0 if there is no preview */
    struct line_slice slice;
    struct line_preview preview;
};

/* A capture's block, with whatever was made of it ahead. */
struct read_block {
    struct capture_block block;
    double progress;
    /* No watched channel changes in it, so only its first sample was kept. Passing samples to the other core
     * costs more than decoding them. */
    bool steady;
    uint32_t packed_count;
    struct packed_channel *packed;
};

struct parallel_read;

/* Until it is freed, read the capture only through it. */
struct parallel_read *parallel_read_new(struct capture *capture);
void parallel_read_free(struct parallel_read *self);

/* As capture_read(). With no plan, it reads in turn; once it has had one, it needs one every time. */
bool parallel_read_next(struct parallel_read *self, const struct read_plan *plan, struct read_block *block,
                        struct error *error);

/* One channel of the first `count` samples: as it was packed ahead, or else packed now, into `room`. */
struct packed_channel *read_block_channel(const struct read_block *block, uint32_t number, uint32_t count,
                                          uint32_t unit_size, struct packed_channel *room);

#endif
