#include "src/recording/recorder.h"

#include "decoders/base/units.h"
#include "src/recording/codec.h"

#include <glib.h>
#include <string.h>

#define FLUSH_US 250000
/* Longer than the stretch that is kept before an event, plus the most by which an event comes late. */
#define HOLD_NS (NS_PER_S / 4)
#define SKIPPING_TIME_NS (10 * NS_PER_S) /* how often a quiet site's recording shows that it still runs */

struct stretch {
    int64_t from_ns, to_ns;
};

/* An item that waits to be kept or dropped. Its block follows it. */
struct held {
    int64_t time_ns;
    uint32_t size;
    uint32_t chatter;
    enum item_kind kind;
};

struct recorder {
    struct ring *ring;
    int64_t origin_ns;
    bool errors_only, has_traffic, skipping;
    int64_t flushed_us;
    int64_t written_ns;
    uint32_t chatter; /* of items that were dropped */
    GArray *stretches;
    GByteArray *held;
    size_t held_at;
};

struct recorder *recorder_open(const struct ring_options *options, const struct item_header *header,
                               struct error *error)
{
    struct ring *const ring = ring_open(options, header, error);
    if (ring == NULL)
        return NULL;
    struct recorder *const recorder = g_new(struct recorder, 1);
    *recorder = (struct recorder){
        .ring = ring,
        .origin_ns = header->origin_ns,
        .errors_only = header->errors_only,
        .stretches = g_array_new(FALSE, FALSE, sizeof(struct stretch)),
        .held = g_byte_array_new(),
    };
    return recorder;
}

void recorder_keep(struct recorder *recorder, int64_t from_ns, int64_t to_ns)
{
    GArray *const stretches = recorder->stretches;
    struct stretch *const last =
        stretches->len > 0 ? &g_array_index(stretches, struct stretch, stretches->len - 1) : NULL;
    if (last != NULL && from_ns <= last->to_ns)
        last->to_ns = MAX(last->to_ns, to_ns);
    else if (recorder->errors_only)
        g_array_append_vals(stretches, &(struct stretch){from_ns, to_ns}, 1);
}

static bool is_wanted(struct recorder *recorder, int64_t time_ns)
{
    GArray *const stretches = recorder->stretches;
    while (stretches->len > 0 && g_array_index(stretches, struct stretch, 0).to_ns < time_ns)
        g_array_remove_index(stretches, 0);
    return stretches->len > 0 && g_array_index(stretches, struct stretch, 0).from_ns <= time_ns;
}

static void write_time(struct recorder *recorder, int64_t time_ns)
{
    recorder->written_ns = MAX(recorder->written_ns, time_ns);
    ring_put(
        recorder->ring,
        &(struct item){.kind = ITEM_TIME, .time_ns = recorder->written_ns, .chatter = recorder->chatter});
    recorder->chatter = 0;
}

static void sift(struct recorder *recorder, const struct held *held, const uint8_t *block)
{
    const bool routine = held->kind == ITEM_BURST || held->kind == ITEM_MARK || item_is_poll(held->kind) ||
                         held->kind == ITEM_TIME;
    const bool wanted = is_wanted(recorder, held->time_ns);
    if (routine && !wanted && !recorder->skipping && held->kind != ITEM_TIME)
        ring_put(recorder->ring, &(struct item){.kind = ITEM_SKIP, .time_ns = held->time_ns});
    if (routine && held->kind != ITEM_TIME)
        recorder->skipping = !wanted;
    if (!routine || wanted) {
        ring_put_block(recorder->ring, block, held->size, held->time_ns);
        recorder->written_ns = held->time_ns;
        return;
    }
    recorder->chatter += held->chatter;
    if (held->time_ns - recorder->written_ns >= SKIPPING_TIME_NS)
        write_time(recorder, held->time_ns);
}

static void release(struct recorder *recorder, int64_t before_ns)
{
    GByteArray *const bytes = recorder->held;
    while (recorder->held_at < bytes->len) {
        struct held held;
        memcpy(&held, bytes->data + recorder->held_at, sizeof held);
        if (held.time_ns >= before_ns)
            break;
        sift(recorder, &held, bytes->data + recorder->held_at + sizeof held);
        recorder->held_at += sizeof held + held.size;
    }
    if (recorder->held_at > bytes->len / 2) {
        g_byte_array_remove_range(bytes, 0, (guint)recorder->held_at);
        recorder->held_at = 0;
    }
}

static void hold(struct recorder *recorder, const struct item *item)
{
    uint8_t block[RECORDING_MAX_BLOCK];
    const struct held held = {
        .time_ns = item->time_ns,
        .size = (uint32_t)recording_encode(item, recorder->origin_ns, block),
        .chatter = item->kind == ITEM_TIME ? item->chatter : 0,
        .kind = item->kind,
    };
    g_byte_array_append(recorder->held, (const guint8 *)&held, sizeof held);
    g_byte_array_append(recorder->held, block, held.size);
    release(recorder, item->time_ns - HOLD_NS);
}

void recorder_put(struct recorder *recorder, const struct item *item)
{
    struct item copy = *item;
    copy.kind = item->kind == ITEM_END ? ITEM_TIME : item->kind;
    if (copy.kind == ITEM_TIME && copy.chatter == 0)
        return;
    recorder->has_traffic |= item->kind == ITEM_BURST || item_is_poll(item->kind);
    if (item->kind == ITEM_LINE) /* the ring must see it, to repeat it */
        release(recorder, INT64_MAX);
    if (recorder->errors_only && item->kind != ITEM_LINE) {
        hold(recorder, &copy);
    } else {
        ring_put(recorder->ring, &copy);
        recorder->written_ns = item->time_ns;
    }
}

bool recorder_tend(struct recorder *recorder, int64_t now_ns, bool idle, struct error *error)
{
    const int64_t now_us = g_get_monotonic_time();
    if (!idle && now_us - recorder->flushed_us < FLUSH_US)
        return true;
    recorder->flushed_us = now_us;
    release(recorder, now_ns - HOLD_NS);
    /* A bus that has stopped is told by the time that passes with no burst. */
    const int64_t settled_ns = recorder->errors_only ? now_ns - HOLD_NS : now_ns;
    if (settled_ns - recorder->written_ns >= (recorder->errors_only ? SKIPPING_TIME_NS : HOLD_NS))
        write_time(recorder, settled_ns);
    return ring_flush(recorder->ring, error);
}

bool recorder_close(struct recorder *recorder, int64_t now_ns, struct error *error)
{
    release(recorder, INT64_MAX);
    write_time(recorder, now_ns);
    const bool done = ring_close(recorder->ring, !recorder->has_traffic, error);
    g_array_free(recorder->stretches, TRUE);
    g_byte_array_free(recorder->held, TRUE);
    g_free(recorder);
    return done;
}
