/*
 * Points cut the items into slices of a few cycles. A slice is left out when it is quiet, and so are those
 * on either side:
 *
 *     ... written | left out: one skip record | held | held | open
 *                 from                        points[0]     points[count - 1]
 */
#include "src/recording/quiet_filter.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "src/recording/codec.h"

#include <glib.h>
#include <string.h>

#define SLICE_CYCLES 3
#define SLICE_NS (NS_PER_S / 25) /* where cycles are slow, or there are only polls */
#define LONGEST_SLICE_NS (NS_PER_S / 4)
#define SIDE_SLICES 2 /* a link takes three cycles to make a member */
#define POINTS (SIDE_SLICES + 2)
#define SKIP_NS (10 * NS_PER_S)     /* how often a quiet site's recording shows that it still runs */
#define SIGNALS_NS (600 * NS_PER_S) /* and how its signals are */

struct point {
    struct tally_point totals;
    guint held; /* bytes before it */
    struct line_measure signals[ITEM_SIGNALS];
};

/* An item that waits to be kept or dropped. Its block follows it. */
struct held {
    int64_t time_ns;
    uint32_t size;
};

struct quiet_filter {
    struct ring *ring;
    int64_t origin_ns;
    struct tally_point latest;
    int64_t cycle_ns; /* in the slice that ended there */
    uint32_t owed;    /* slices that are still to be written as they come, the open one included */
    uint8_t tests;
    uint32_t signal_count;

    GByteArray *held;
    uint32_t first, count;
    struct point points[POINTS];
    bool skipping;
    struct tally_point from;
    struct point signals_from;
};

static struct point *point_at(struct quiet_filter *filter, uint32_t index)
{
    return &filter->points[(filter->first + index) % POINTS];
}

struct quiet_filter *quiet_filter_open(struct ring *ring, int64_t origin_ns)
{
    struct quiet_filter *const filter = g_new0(struct quiet_filter, 1);
    filter->ring = ring;
    filter->origin_ns = origin_ns;
    filter->owed = SIDE_SLICES + 1;
    filter->held = g_byte_array_new();
    return filter;
}

static void write_skip(struct quiet_filter *filter)
{
    const struct tally_point *const to = &point_at(filter, 0)->totals;
    struct item_skip skip = {.length_ns = to->time_ns - filter->from.time_ns, .tests = filter->tests};
    if (skip.length_ns == 0)
        return;
    for (uint32_t i = 0; i < TALLY_COUNTS; i++)
        skip.tally.of[i] = to->tally.of[i] - filter->from.tally.of[i];
    ring_put(filter->ring, &(struct item){.kind = ITEM_SKIP, .time_ns = filter->from.time_ns, .skip = &skip});
    ring_put(filter->ring, &(struct item){.kind = ITEM_TIME, .time_ns = to->time_ns});
    filter->from = *to;
}

/* A point holds the signals of its senders and of the public frames. No other grows in a quiet cycle. */
static bool has_signal(const struct point *point, uint32_t index)
{
    return index == ITEM_SIGNALS - 1 || bits_has(point->totals.senders, index);
}

static void write_signals(struct quiet_filter *filter)
{
    const struct point *const to = point_at(filter, 0);
    for (uint32_t i = 0; i < filter->signal_count; i++) {
        if (!has_signal(to, i))
            continue;
        struct item_signal signal = {(uint8_t)i, (uint8_t)to->totals.first, to->signals[i]};
        line_measure_remove(&signal.measure, &filter->signals_from.signals[i]);
        if (signal.measure.timed > 0)
            ring_put(filter->ring,
                     &(struct item){.kind = ITEM_SIGNAL, .time_ns = to->totals.time_ns, .signal = &signal});
    }
    filter->signals_from = *to;
}

static void drop_slice(struct quiet_filter *filter)
{
    if (!filter->skipping) {
        filter->from = point_at(filter, 0)->totals;
        filter->signals_from = *point_at(filter, 0);
    }
    filter->skipping = true;
    filter->first++;
    filter->count--;
    const guint size = point_at(filter, 0)->held;
    g_byte_array_remove_range(filter->held, 0, size);
    for (uint32_t i = 0; i < filter->count; i++)
        point_at(filter, i)->held -= size;
    const int64_t time_ns = point_at(filter, 0)->totals.time_ns;
    if (time_ns - filter->from.time_ns < SKIP_NS)
        return;
    write_skip(filter);
    if (time_ns - filter->signals_from.totals.time_ns >= SIGNALS_NS)
        write_signals(filter);
}

void quiet_filter_keep(struct quiet_filter *filter)
{
    if (filter->skipping) {
        write_skip(filter);
        write_signals(filter);
    }
    struct held held;
    for (guint at = 0; at < filter->held->len; at += (guint)sizeof held + held.size) {
        memcpy(&held, filter->held->data + at, sizeof held);
        ring_put_block(filter->ring, filter->held->data + at + sizeof held, held.size, held.time_ns);
    }
    g_byte_array_set_size(filter->held, 0);
    filter->skipping = false;
    filter->count = 0;
    filter->owed = SIDE_SLICES + 1;
}

void quiet_filter_close(struct quiet_filter *filter)
{
    quiet_filter_keep(filter);
    g_byte_array_free(filter->held, TRUE);
    g_free(filter);
}

bool quiet_filter_advance(struct quiet_filter *filter, int64_t now_ns)
{
    if (now_ns - filter->latest.time_ns > LONGEST_SLICE_NS)
        quiet_filter_keep(filter);
    return filter->owed == 0;
}

void quiet_filter_put(struct quiet_filter *filter, const struct item *item)
{
    if (item->kind != ITEM_BURST && item->kind != ITEM_MARK && item->kind != ITEM_TIME &&
        !item_is_poll(item->kind))
        quiet_filter_keep(filter);
    if (!quiet_filter_advance(filter, item->time_ns)) {
        ring_put(filter->ring, item);
        return;
    }
    uint8_t block[RECORDING_MAX_BLOCK];
    const struct held held = {item->time_ns, (uint32_t)recording_encode(item, filter->origin_ns, block)};
    g_byte_array_append(filter->held, (const guint8 *)&held, sizeof held);
    g_byte_array_append(filter->held, block, held.size);
}

static void add_point(struct quiet_filter *filter, const struct quiet_filter_point *point)
{
    struct point *const added = point_at(filter, filter->count++);
    added->totals = point->totals;
    added->held = filter->held->len;
    for (uint32_t i = 0; i < point->signal_count; i++)
        if (has_signal(added, i))
            added->signals[i] = point->signals[i];
    filter->tests = point->tests;
    filter->signal_count = point->signal_count;
}

void quiet_filter_cut(struct quiet_filter *filter, const struct quiet_filter_point *point)
{
    const struct tally_point *const totals = &point->totals;
    const int64_t slice_ns = totals->time_ns - filter->latest.time_ns;
    const uint64_t cycles = totals->tally.of[TALLY_CYCLES] - filter->latest.tally.of[TALLY_CYCLES];
    if (cycles < SLICE_CYCLES && slice_ns < SLICE_NS)
        return;
    /* A long pause between two scans may be a stop, and the counts alone would hide it. */
    const int64_t cycle_ns = slice_ns / (int64_t)MAX(cycles, 1);
    if (!tally_is_quiet(&filter->latest, totals) || cycle_ns > 2 * filter->cycle_ns)
        quiet_filter_keep(filter);
    filter->latest = *totals;
    filter->cycle_ns = cycle_ns;
    if (filter->owed > 0 && --filter->owed > 0)
        return;
    add_point(filter, point);
    if (filter->count == POINTS)
        drop_slice(filter);
}
