/*
 * Points cut the items into slices of a few cycles. A slice is left out when it is quiet, and so are those
 * on either side:
 *
 *     ... written | left out: one skip record | held | held | open
 *                 from                        points[0]     points[count - 1]
 */
#include "src/recording/sieve.h"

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

struct sieve {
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

static struct point *point_at(struct sieve *sieve, uint32_t index)
{
    return &sieve->points[(sieve->first + index) % POINTS];
}

struct sieve *sieve_open(struct ring *ring, int64_t origin_ns)
{
    struct sieve *const sieve = g_new0(struct sieve, 1);
    sieve->ring = ring;
    sieve->origin_ns = origin_ns;
    sieve->owed = SIDE_SLICES + 1;
    sieve->held = g_byte_array_new();
    return sieve;
}

static void write_skip(struct sieve *sieve)
{
    const struct tally_point *const to = &point_at(sieve, 0)->totals;
    struct item_skip skip = {.length_ns = to->time_ns - sieve->from.time_ns, .tests = sieve->tests};
    if (skip.length_ns == 0)
        return;
    for (uint32_t i = 0; i < TALLY_COUNTS; i++)
        skip.tally.of[i] = to->tally.of[i] - sieve->from.tally.of[i];
    ring_put(sieve->ring, &(struct item){.kind = ITEM_SKIP, .time_ns = sieve->from.time_ns, .skip = &skip});
    ring_put(sieve->ring, &(struct item){.kind = ITEM_TIME, .time_ns = to->time_ns});
    sieve->from = *to;
}

/* A point holds the signals of its senders and of the public frames. No other grows in a quiet cycle. */
static bool has_signal(const struct point *point, uint32_t index)
{
    return index == ITEM_SIGNALS - 1 || bits_has(point->totals.senders, index);
}

static void write_signals(struct sieve *sieve)
{
    const struct point *const to = point_at(sieve, 0);
    for (uint32_t i = 0; i < sieve->signal_count; i++) {
        if (!has_signal(to, i))
            continue;
        struct item_signal signal = {(uint8_t)i, (uint8_t)to->totals.first, to->signals[i]};
        line_measure_remove(&signal.measure, &sieve->signals_from.signals[i]);
        if (signal.measure.timed > 0)
            ring_put(sieve->ring,
                     &(struct item){.kind = ITEM_SIGNAL, .time_ns = to->totals.time_ns, .signal = &signal});
    }
    sieve->signals_from = *to;
}

static void drop_slice(struct sieve *sieve)
{
    if (!sieve->skipping) {
        sieve->from = point_at(sieve, 0)->totals;
        sieve->signals_from = *point_at(sieve, 0);
    }
    sieve->skipping = true;
    sieve->first++;
    sieve->count--;
    const guint size = point_at(sieve, 0)->held;
    g_byte_array_remove_range(sieve->held, 0, size);
    for (uint32_t i = 0; i < sieve->count; i++)
        point_at(sieve, i)->held -= size;
    const int64_t time_ns = point_at(sieve, 0)->totals.time_ns;
    if (time_ns - sieve->from.time_ns < SKIP_NS)
        return;
    write_skip(sieve);
    if (time_ns - sieve->signals_from.totals.time_ns >= SIGNALS_NS)
        write_signals(sieve);
}

void sieve_keep(struct sieve *sieve)
{
    if (sieve->skipping) {
        write_skip(sieve);
        write_signals(sieve);
    }
    struct held held;
    for (guint at = 0; at < sieve->held->len; at += (guint)sizeof held + held.size) {
        memcpy(&held, sieve->held->data + at, sizeof held);
        ring_put_block(sieve->ring, sieve->held->data + at + sizeof held, held.size, held.time_ns);
    }
    g_byte_array_set_size(sieve->held, 0);
    sieve->skipping = false;
    sieve->count = 0;
    sieve->owed = SIDE_SLICES + 1;
}

void sieve_close(struct sieve *sieve)
{
    sieve_keep(sieve);
    g_byte_array_free(sieve->held, TRUE);
    g_free(sieve);
}

bool sieve_advance(struct sieve *sieve, int64_t now_ns)
{
    if (now_ns - sieve->latest.time_ns > LONGEST_SLICE_NS)
        sieve_keep(sieve);
    return sieve->owed == 0;
}

void sieve_put(struct sieve *sieve, const struct item *item)
{
    if (item->kind != ITEM_BURST && item->kind != ITEM_MARK && item->kind != ITEM_TIME &&
        !item_is_poll(item->kind))
        sieve_keep(sieve);
    if (!sieve_advance(sieve, item->time_ns)) {
        ring_put(sieve->ring, item);
        return;
    }
    uint8_t block[RECORDING_MAX_BLOCK];
    const struct held held = {item->time_ns, (uint32_t)recording_encode(item, sieve->origin_ns, block)};
    g_byte_array_append(sieve->held, (const guint8 *)&held, sizeof held);
    g_byte_array_append(sieve->held, block, held.size);
}

static void add_point(struct sieve *sieve, const struct sieve_point *point)
{
    struct point *const added = point_at(sieve, sieve->count++);
    added->totals = point->totals;
    added->held = sieve->held->len;
    for (uint32_t i = 0; i < point->signal_count; i++)
        if (has_signal(added, i))
            added->signals[i] = point->signals[i];
    sieve->tests = point->tests;
    sieve->signal_count = point->signal_count;
}

void sieve_cut(struct sieve *sieve, const struct sieve_point *point)
{
    const struct tally_point *const totals = &point->totals;
    const int64_t slice_ns = totals->time_ns - sieve->latest.time_ns;
    const uint64_t cycles = totals->tally.of[TALLY_CYCLES] - sieve->latest.tally.of[TALLY_CYCLES];
    if (cycles < SLICE_CYCLES && slice_ns < SLICE_NS)
        return;
    /* A long pause between two scans may be a stop, and the counts alone would hide it. */
    const int64_t cycle_ns = slice_ns / (int64_t)MAX(cycles, 1);
    if (!tally_is_quiet(&sieve->latest, totals) || cycle_ns > 2 * sieve->cycle_ns)
        sieve_keep(sieve);
    sieve->latest = *totals;
    sieve->cycle_ns = cycle_ns;
    if (sieve->owed > 0 && --sieve->owed > 0)
        return;
    add_point(sieve, point);
    if (sieve->count == POINTS)
        drop_slice(sieve);
}
