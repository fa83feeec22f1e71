/* Where a recording's blocks go: one file, or a ring of numbered files under a cap on their total size. */
#ifndef RECORDING_RING_H
#define RECORDING_RING_H

#include "decoders/base/error.h"
#include "src/recording/item.h"

#define RING_FILES 10

struct ring_options {
    const char *path; /* "-" for standard output */
    bool force;
    uint64_t max_bytes; /* 0 for one file of any size */
    uint32_t files;     /* 0 for RING_FILES */
};

struct ring;

/* Fails as ring_open() would over a file that exists or a cap that is too small, but touches nothing. */
bool ring_check(const struct ring_options *options, struct error *error);

struct ring *ring_open(const struct ring_options *options, const struct item_header *header,
                       struct error *error);

/* A failure to write is kept for ring_flush() to report. Every later file repeats the line items. */
void ring_put(struct ring *ring, const struct item *item);
/* An item that recording_encode() has encoded with the header's origin. */
void ring_put_block(struct ring *ring, const uint8_t *block, size_t size, int64_t time_ns);

bool ring_flush(struct ring *ring, struct error *error);
/* Frees the ring. With `discard`, its file is removed. */
bool ring_close(struct ring *ring, bool discard, struct error *error);

#endif
