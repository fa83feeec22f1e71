#include "src/analyser/live_queue.h"

#include "src/formats/formats.h"

#include <stdatomic.h>
#include <string.h>

#define MIN_CHUNKS 4
#define SPARE_CHUNKS 64

/* Holds samples or a notice. A chunk with neither marks the end. */
struct chunk {
    int64_t first_tick;
    size_t count;
    char *notice;
    uint8_t samples[];
};

struct live_queue {
    GAsyncQueue *ready, *spare;
    atomic_uint pushes; /* only to show ThreadSanitizer the order that GLib's locks keep */
    uint32_t unit_size;
    gint capacity; /* in chunks */

    /* Used by the writer only. */
    struct chunk *filling;
    int64_t write_tick;
    bool dropping, overflowed;
    struct error failure; /* the reader's once it has seen the end */

    /* Used by the reader only. */
    struct chunk *held;
    bool held_given;
    int64_t read_tick;
};

static void free_chunk(void *memory)
{
    struct chunk *const chunk = memory;
    if (chunk != NULL)
        g_free(chunk->notice);
    g_free(chunk);
}

struct live_queue *live_queue_new(uint32_t unit_size, uint64_t capacity_bytes)
{
    struct live_queue *const queue = g_new0(struct live_queue, 1);
    queue->ready = g_async_queue_new_full(free_chunk);
    queue->spare = g_async_queue_new_full(free_chunk);
    queue->unit_size = unit_size;
    queue->capacity = (gint)CLAMP(capacity_bytes / CAPTURE_BLOCK_BYTES, MIN_CHUNKS, G_MAXINT);
    return queue;
}

void live_queue_free(struct live_queue *queue)
{
    g_async_queue_unref(queue->ready);
    g_async_queue_unref(queue->spare);
    free_chunk(queue->filling);
    free_chunk(queue->held);
    g_free(queue);
}

static void push(struct live_queue *queue, GAsyncQueue *to, struct chunk *chunk)
{
    queue->pushes++;
    g_async_queue_push(to, chunk);
}

static struct chunk *receive(struct live_queue *queue, struct chunk *popped)
{
    (void)atomic_load(&queue->pushes);
    return popped;
}

static void hand_over(struct live_queue *queue)
{
    if (queue->filling != NULL)
        push(queue, queue->ready, g_steal_pointer(&queue->filling));
}

/* After an overflow the queue must half empty, so that a slow reader gets long stretches and few gaps. */
static bool begin_chunk(struct live_queue *queue)
{
    const gint waiting = g_async_queue_length(queue->ready);
    queue->dropping = waiting >= (queue->dropping ? queue->capacity / 2 : queue->capacity);
    if (queue->dropping) {
        if (!queue->overflowed)
            live_queue_notice(queue, "samples came faster than they were read, and the queue overflowed. "
                                     "Each loss is counted as a gap. Write less output, or lower --rate.");
        queue->overflowed = true;
        return false;
    }
    queue->filling = receive(queue, g_async_queue_try_pop(queue->spare));
    if (queue->filling == NULL)
        queue->filling = g_malloc(sizeof(struct chunk) + CAPTURE_BLOCK_BYTES);
    *queue->filling = (struct chunk){.first_tick = queue->write_tick};
    return true;
}

/* The fixed inner count lets the compiler use vector instructions. */
static void keep_low_bytes(uint8_t *restrict to, const uint8_t *restrict from, size_t count)
{
    enum {
        GROUP = 32
    };
    size_t done = 0;
    for (; done + GROUP <= count; done += GROUP)
        for (size_t i = 0; i < GROUP; i++) {
            uint16_t sample;
            memcpy(&sample, from + 2 * (done + i), sizeof sample);
            to[done + i] = (uint8_t)GUINT16_FROM_LE(sample);
        }
    for (; done < count; done++)
        to[done] = from[2 * done];
}

static void copy_samples(uint8_t *to, uint32_t to_size, const uint8_t *from, uint32_t from_size, size_t count)
{
    if (to_size == from_size) {
        memcpy(to, from, count * to_size);
    } else if (to_size == 1 && from_size == 2) {
        keep_low_bytes(to, from, count);
    } else {
        for (size_t i = 0; i < count; i++)
            for (uint32_t byte = 0; byte < to_size; byte++)
                to[i * to_size + byte] = byte < from_size ? from[i * from_size + byte] : 0;
    }
}

void live_queue_write(struct live_queue *queue, const uint8_t *samples, size_t count, uint32_t unit_size)
{
    const size_t room = CAPTURE_BLOCK_BYTES / queue->unit_size;
    while (count > 0 && (queue->filling != NULL || begin_chunk(queue))) {
        struct chunk *const chunk = queue->filling;
        const size_t taken = MIN(count, room - chunk->count);
        copy_samples(chunk->samples + chunk->count * queue->unit_size, queue->unit_size, samples, unit_size,
                     taken);
        chunk->count += taken;
        queue->write_tick += (int64_t)taken;
        samples += taken * unit_size;
        count -= taken;
        if (chunk->count == room)
            hand_over(queue);
    }
    queue->write_tick += (int64_t)count;
}

void live_queue_flush(struct live_queue *queue)
{
    if (g_async_queue_length(queue->ready) <= 0)
        hand_over(queue);
}

void live_queue_skip(struct live_queue *queue, int64_t ticks)
{
    hand_over(queue);
    queue->write_tick += ticks;
}

int64_t live_queue_tick(const struct live_queue *queue)
{
    return queue->write_tick;
}

static void send_mark(struct live_queue *queue, char *notice)
{
    struct chunk *const chunk = g_new0(struct chunk, 1);
    chunk->first_tick = queue->write_tick;
    chunk->notice = notice;
    hand_over(queue);
    push(queue, queue->ready, chunk);
}

void live_queue_notice(struct live_queue *queue, const char *format, ...)
{
    if (g_async_queue_length(queue->ready) / 2 > queue->capacity)
        return;
    va_list arguments;
    va_start(arguments, format);
    send_mark(queue, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

void live_queue_end(struct live_queue *queue, const struct error *failure)
{
    if (failure != NULL)
        queue->failure = *failure;
    send_mark(queue, NULL);
}

static void take_next(struct live_queue *queue)
{
    struct chunk *const used = queue->held;
    if (used != NULL && used->count > 0 && g_async_queue_length(queue->spare) < SPARE_CHUNKS)
        push(queue, queue->spare, used);
    else
        free_chunk(used);
    queue->held =
        receive(queue, g_async_queue_timeout_pop(queue->ready, CAPTURE_WAIT_MS * G_TIME_SPAN_MILLISECOND));
    queue->held_given = false;
}

bool live_queue_read(struct live_queue *queue, const struct capture_options *options,
                     struct capture_block *block, struct error *error)
{
    if (queue->held == NULL || queue->held_given)
        take_next(queue);
    const struct chunk *const chunk = queue->held;
    *block = (struct capture_block){.kind = CAPTURE_WAIT, .end_tick = queue->read_tick};
    if (chunk == NULL)
        return true;
    if (chunk->notice != NULL) {
        capture_notice(options, "%s", chunk->notice);
        queue->held_given = true;
    } else if (chunk->first_tick != queue->read_tick) {
        block->kind = CAPTURE_GAP;
        block->end_tick = chunk->first_tick;
    } else if (chunk->count > 0) {
        block->kind = CAPTURE_SAMPLES;
        block->end_tick += (int64_t)chunk->count;
        block->count = chunk->count;
        block->samples = chunk->samples;
        queue->held_given = true;
    } else if (queue->failure.kind != ERROR_NONE) {
        *error = queue->failure;
        return false;
    } else {
        block->kind = CAPTURE_END;
    }
    queue->read_tick = block->end_tick;
    return true;
}
