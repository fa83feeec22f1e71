#include "src/frontend/edge_log.h"

#include "decoders/base/bits.h"

void edge_log_start(struct edge_log *log, int64_t tick, bool level)
{
    GArray *const ticks = log->ticks != NULL ? log->ticks : g_array_new(FALSE, FALSE, sizeof(int64_t));
    *log = (struct edge_log){.ticks = g_array_set_size(ticks, 0), .level = level, .now_tick = tick};
}

void edge_log_clear(struct edge_log *log)
{
    g_clear_pointer(&log->ticks, g_array_unref);
}

void edge_log_add(struct edge_log *log, const int64_t *ticks, size_t count, int64_t end_tick)
{
    g_array_append_vals(log->ticks, ticks, (guint)count);
    log->now_tick = end_tick;
}

void edge_log_add_slice(struct edge_log *log, const struct line_slice *slice)
{
    log->slice = slice;
    log->listed_tick = slice->first_tick;
    log->now_tick = slice->first_tick + slice->count;
}

static void list_until(struct edge_log *log, int64_t end_tick)
{
    const struct line_slice *const slice = log->slice;
    end_tick = MIN(end_tick, log->now_tick);
    if (slice == NULL || end_tick <= log->listed_tick)
        return;
    for (uint32_t at = (uint32_t)(log->listed_tick - slice->first_tick);;) {
        at = line_slice_next_edge(slice, at, log->level != (log->ticks->len % 2 != 0));
        const int64_t tick = slice->first_tick + at;
        if (tick >= end_tick)
            break;
        g_array_append_val(log->ticks, tick);
    }
    log->listed_tick = end_tick;
}

static guint count_before(const struct edge_log *log, int64_t tick)
{
    guint low = 0;
    for (guint high = log->ticks->len; low < high;) {
        const guint middle = low + (high - low) / 2;
        if (g_array_index(log->ticks, int64_t, middle) < tick)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void edge_log_drop(struct edge_log *log, int64_t tick)
{
    tick = MIN(tick, log->now_tick);
    const guint count = count_before(log, tick);
    if (count > 0)
        g_array_remove_range(log->ticks, 0, count);
    log->level ^= count % 2 != 0;
    if (log->slice == NULL || tick <= log->listed_tick)
        return;
    log->level = bits_test(log->slice->levels, (uint32_t)(tick - 1 - log->slice->first_tick));
    log->listed_tick = tick;
}

void edge_log_keep(struct edge_log *log, int64_t tick)
{
    edge_log_drop(log, tick);
    list_until(log, log->now_tick);
    log->slice = NULL;
}

void edge_log_feed(struct edge_log *log, struct line_decoder *decoder, int64_t first_tick, int64_t end_tick)
{
    list_until(log, end_tick);
    const guint first = count_before(log, first_tick);
    const guint end = count_before(log, end_tick);
    if (first < end)
        line_decoder_edges(decoder, &g_array_index(log->ticks, int64_t, first), end - first);
    line_decoder_advance(decoder, MIN(end_tick, log->now_tick));
}
