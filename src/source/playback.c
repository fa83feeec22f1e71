/* A tap on a recording. */
#include "src/frontend/item_stream.h"

#include "src/recording/waveform.h"

#include <glib.h>

#define TIME_EVERY 256 /* items: the monitor looks at the clock at each ITEM_TIME */

struct playback {
    struct item_stream tap;
    struct capture *capture;
    int64_t now_ns, end_ns;
    bool stopping;
    uint32_t count;
};

static bool next(struct item_stream *tap, struct item *item, struct error *error)
{
    struct playback *const self = (struct playback *)tap;
    struct recording_reader *const reader = recording_of(self->capture);
    if (self->stopping || ++self->count % TIME_EVERY == 0) {
        tap->progress = input_progress(recording_input(reader));
        *item = (struct item){.kind = self->stopping ? ITEM_END : ITEM_TIME, .time_ns = self->now_ns};
        return true;
    }
    if (!recording_next(reader, item, error))
        return false;
    if (item->time_ns > self->end_ns)
        *item = (struct item){.kind = ITEM_END, .time_ns = self->end_ns};
    else if (item->kind == ITEM_END && tap->progress >= 0)
        tap->progress = 1;
    self->now_ns = item->time_ns;
    return true;
}

static void stop(struct item_stream *tap)
{
    ((struct playback *)tap)->stopping = true;
}

static bool explain(const struct item_stream *tap, struct error *error)
{
    return error_set(error, ERROR_CHECK, "%s: no traffic was found: none was recorded in this part.",
                     tap->source->name);
}

static void close_playback(struct item_stream *tap)
{
    capture_close(((struct playback *)tap)->capture);
    g_free(tap);
}

struct item_stream *playback_open(struct capture *capture, int64_t duration_ns)
{
    static const struct item_stream_operations operations = {next, stop, explain, close_playback};
    struct playback *const self = g_new0(struct playback, 1);
    self->tap = (struct item_stream){
        .operations = &operations, .source = &capture->info, .progress = capture->progress};
    self->capture = capture;
    self->end_ns = duration_ns != 0 ? duration_ns : INT64_MAX;
    return &self->tap;
}
