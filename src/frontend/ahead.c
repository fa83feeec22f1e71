/* A tap that runs another ahead in a second thread, so that the line decoder and the bus's each have a core.
 */
#include "src/frontend/item_stream.h"

#include "src/io/relay.h"

#include <stdatomic.h>

#define BATCHES 3
#define BATCH_ITEMS 2048
#define BATCH_US 20000 /* where items come slowly */

struct batch {
    uint32_t count;
    double progress;
    bool failed; /* after its items */
    struct error error;
    GPtrArray *notices;
    struct item_line line;
    struct item items[BATCH_ITEMS];
    /* Their bursts, each cut to the bytes in use, since all of these must cross to the other core. */
    uint64_t bursts[BATCH_ITEMS * sizeof(struct line_burst) / sizeof(uint64_t)];
};

struct ahead {
    struct item_stream tap;
    struct item_stream *inner;
    struct capture_options options;
    struct relay *relay;
    atomic_bool stopping;
    struct batch *batch; /* that is being given */
    uint32_t given;
    struct batch batches[BATCHES];
};

/* A capture keeps the way to give notices that it was opened with, so only the thread can tell them apart. */
static _Thread_local struct batch *filling;

bool item_stream_hold_notice(const char *message)
{
    if (filling != NULL)
        g_ptr_array_add(filling->notices, g_strdup(message));
    return filling != NULL;
}

static bool fill(void *context, uint32_t slot, uint64_t number)
{
    (void)number;
    struct ahead *const self = context;
    struct item_stream *const inner = self->inner;
    struct batch *const batch = filling = &self->batches[slot];
    const int64_t deadline_us = g_get_monotonic_time() + BATCH_US;
    bool ended = false;
    bool full = false;
    uint64_t *room = batch->bursts;
    for (batch->count = 0; !full;) {
        struct item *const item = &batch->items[batch->count];
        if (self->stopping)
            inner->operations->stop(inner);
        batch->failed = !inner->operations->next(inner, item, &batch->error);
        if (batch->failed) {
            self->stopping = true;
            break;
        }
        if (item->kind == ITEM_BURST) {
            line_burst_copy((struct line_burst *)room, item->burst);
            item->burst = (const struct line_burst *)room;
            room += (line_burst_size(item->burst) + sizeof *room - 1) / sizeof *room;
        } else if (item->kind == ITEM_LINE) {
            batch->line = *item->line;
            item->line = &batch->line;
        }
        ended = item->kind == ITEM_END;
        full = ++batch->count == BATCH_ITEMS || ended || item->kind == ITEM_LINE ||
               (item->kind == ITEM_TIME && g_get_monotonic_time() >= deadline_us);
    }
    batch->progress = inner->progress;
    filling = NULL;
    return !ended;
}

static bool next(struct item_stream *tap, struct item *item, struct error *error)
{
    struct ahead *const self = (struct ahead *)tap;
    while (self->batch == NULL || self->given == self->batch->count) {
        if (self->batch != NULL && self->batch->failed) {
            self->batch->failed = false;
            *error = self->batch->error;
            return false;
        }
        self->batch = &self->batches[relay_take(self->relay)];
        self->given = 0;
        tap->progress = self->batch->progress;
        for (guint i = 0; i < self->batch->notices->len && self->options.notice != NULL; i++)
            self->options.notice(self->options.context, g_ptr_array_index(self->batch->notices, i));
        g_ptr_array_set_size(self->batch->notices, 0);
    }
    *item = self->batch->items[self->given];
    self->given += item->kind != ITEM_END;
    return true;
}

static void stop(struct item_stream *tap)
{
    ((struct ahead *)tap)->stopping = true;
}

/* Only after the end, when the thread is done. */
static bool explain(const struct item_stream *tap, struct error *error)
{
    const struct item_stream *const inner = ((const struct ahead *)tap)->inner;
    return inner->operations->explain(inner, error);
}

static void close_ahead(struct item_stream *tap)
{
    struct ahead *const self = (struct ahead *)tap;
    relay_stop(self->relay);
    self->inner->operations->close(self->inner);
    for (size_t i = 0; i < BATCHES; i++)
        g_ptr_array_unref(self->batches[i].notices);
    g_free(self);
}

struct item_stream *item_stream_run_ahead(struct item_stream *inner, const struct capture_options *options)
{
    static const struct item_stream_operations operations = {next, stop, explain, close_ahead};
    struct ahead *const self = g_new0(struct ahead, 1);
    self->tap = (struct item_stream){&operations, inner->source, inner->progress, true};
    self->inner = inner;
    self->options = *options;
    for (size_t i = 0; i < BATCHES; i++)
        self->batches[i].notices = g_ptr_array_new_with_free_func(g_free);
    self->relay = relay_start("line", RELAY_AHEAD, BATCHES, fill, self);
    return &self->tap;
}
