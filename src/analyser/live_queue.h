/*
 * The bounded queue between an analyser's thread and the reader. The writer never waits: what does not fit
 * is dropped, and the reader is given a gap of just that length.
 */
#ifndef ANALYSER_LIVE_QUEUE_H
#define ANALYSER_LIVE_QUEUE_H

#include "src/formats/capture.h"

struct live_queue;

/* Memory is taken only as the reader falls behind. */
struct live_queue *live_queue_new(uint32_t unit_size, uint64_t capacity_bytes);
void live_queue_free(struct live_queue *queue);

/* For the writer. Samples of another size are cut or padded at their high end. */
void live_queue_write(struct live_queue *queue, const uint8_t *samples, size_t count, uint32_t unit_size);
/* Hands a part-filled block to a reader that has nothing else. */
void live_queue_flush(struct live_queue *queue);
void live_queue_skip(struct live_queue *queue, int64_t ticks);
/* The tick of the next sample. */
int64_t live_queue_tick(const struct live_queue *queue);
/* The reader's notice callback gets this in its turn, on the reader's thread. */
void live_queue_notice(struct live_queue *queue, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* `failure` is NULL for an end that was asked for. */
void live_queue_end(struct live_queue *queue, const struct error *failure);

/* For the reader, as capture_read(). A failure comes after all the samples. */
bool live_queue_read(struct live_queue *queue, const struct capture_options *options,
                     struct capture_block *block, struct error *error);

#endif
