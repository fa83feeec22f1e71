#include "src/source/playback.h"

#include "decoders/base/units.h"

#define TIME_EVERY 256 /* items: the monitor looks at the clock at each ITEM_TIME */

struct playback {
    struct item_stream stream;
    struct recording_reader *reader;
    struct capture_info info;
    int64_t now_ns, end_ns;
    bool stopping;
    uint32_t count;
};

static bool next(struct item_stream *stream, struct item *item, struct error *error)
{
    struct playback *const self = (struct playback *)stream;
    struct recording_reader *const reader = self->reader;
    if (self->stopping || ++self->count % TIME_EVERY == 0) {
        stream->progress = input_progress(recording_input(reader));
        *item = (struct item){.kind = self->stopping ? ITEM_END : ITEM_TIME, .time_ns = self->now_ns};
        return true;
    }
    if (!recording_next(reader, item, error))
        return false;
    if (item->time_ns > self->end_ns)
        *item = (struct item){.kind = ITEM_END, .time_ns = self->end_ns};
    else if (item->kind == ITEM_END && stream->progress >= 0)
        stream->progress = 1;
    self->now_ns = item->time_ns;
    return true;
}

static void stop(struct item_stream *stream)
{
    ((struct playback *)stream)->stopping = true;
}

static bool explain(const struct item_stream *stream, struct error *error)
{
    return error_set(error, ERROR_CHECK, "%s: no traffic was found: none was recorded in this part.",
                     stream->source->name);
}

static void close_playback(struct item_stream *stream)
{
    recording_close(((struct playback *)stream)->reader);
    g_free(stream);
}

struct item_stream *playback_open(struct input *input, const struct capture_options *options,
                                  struct error *error)
{
    static const struct item_stream_operations operations = {next, stop, explain, close_playback};
    struct recording_reader *const reader = recording_open(input, options, error);
    if (reader == NULL)
        return NULL;
    struct playback *const self = g_new0(struct playback, 1);
    self->reader = reader;
    self->info = (struct capture_info){.name = input->name, .format = "recording", .tick_hz = NS_PER_S};
    self->stream = (struct item_stream){.operations = &operations,
                                        .source = &self->info,
                                        .recording = reader,
                                        .progress = input_progress(input)};
    self->end_ns = options->duration_ns != 0 ? options->duration_ns : INT64_MAX;
    return &self->stream;
}
