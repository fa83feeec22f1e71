#include "src/recording/recorder.h"

#include "decoders/base/units.h"

#include <glib.h>

#define FLUSH_US 250000
/* How often the recording of a silent line shows that it still runs. */
#define TIME_NS (NS_PER_S / 4)
#define FILTERED_TIME_NS (10 * NS_PER_S)

struct recorder {
    struct ring *ring;
    struct quiet_filter *filter; /* or NULL */
    bool has_traffic;
    int64_t flushed_us;
    int64_t item_ns; /* of the latest */
};

struct recorder *recorder_open(const struct ring_options *options, const struct item_header *header,
                               bool keep_errors, struct error *error)
{
    struct ring *const ring = ring_open(options, header, error);
    if (ring == NULL)
        return NULL;
    struct recorder *const recorder = g_new0(struct recorder, 1);
    recorder->ring = ring;
    recorder->filter = keep_errors ? quiet_filter_open(ring, header->origin_ns) : NULL;
    return recorder;
}

struct quiet_filter *recorder_quiet_filter(struct recorder *recorder)
{
    return recorder->filter;
}

static void write_time(struct recorder *recorder, int64_t time_ns)
{
    recorder->item_ns = MAX(recorder->item_ns, time_ns);
    ring_put(recorder->ring, &(struct item){.kind = ITEM_TIME, .time_ns = recorder->item_ns});
}

void recorder_put(struct recorder *recorder, const struct item *item)
{
    struct item copy = *item;
    copy.kind = item->kind == ITEM_END ? ITEM_TIME : item->kind;
    if (copy.kind == ITEM_TIME && copy.chatter == 0)
        return;
    recorder->has_traffic |= item_is_traffic(item->kind);
    recorder->item_ns = item->time_ns;
    if (recorder->filter != NULL)
        quiet_filter_put(recorder->filter, &copy);
    else
        ring_put(recorder->ring, &copy);
}

bool recorder_tend(struct recorder *recorder, int64_t now_ns, bool idle, struct error *error)
{
    const int64_t now_us = g_get_monotonic_time();
    if (!idle && now_us - recorder->flushed_us < FLUSH_US)
        return true;
    recorder->flushed_us = now_us;
    const bool holding = recorder->filter != NULL && quiet_filter_advance(recorder->filter, now_ns);
    /* A bus that has stopped is told by the time that passes with no burst. */
    if (!holding && now_ns - recorder->item_ns >= (recorder->filter != NULL ? FILTERED_TIME_NS : TIME_NS))
        write_time(recorder, now_ns);
    return ring_flush(recorder->ring, error);
}

bool recorder_close(struct recorder *recorder, int64_t now_ns, struct error *error)
{
    g_clear_pointer(&recorder->filter, quiet_filter_close);
    write_time(recorder, now_ns);
    const bool done = ring_close(recorder->ring, !recorder->has_traffic, error);
    g_free(recorder);
    return done;
}
