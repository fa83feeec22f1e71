#include "src/source/source.h"

#include "decoders/base/suggest.h"
#include "decoders/base/units.h"
#include "src/analyser/live.h"
#include "src/formats/formats.h"
#include "src/recording/waveform.h"
#include "src/sim/capture.h"
#include "src/source/playback.h"

#include <glib.h>
#include <string.h>
#include <unistd.h>

/* How long a silent pipe may keep us from telling its format, when raw samples are expected. */
#define PEEK_MS 500

/* In the order in which they are tried. A file that none of them recognises may be raw samples. */
static const struct format {
    bool (*recognise)(const struct input *input);
    struct capture *(*open)(struct input *input, const struct capture_options *options, struct error *error);
} formats[] = {
    {capture_sigrok_recognise, capture_sigrok_open}, {recording_recognise, recording_capture_open},
    {capture_saleae_recognise, capture_saleae_open}, {capture_vcd_recognise, capture_vcd_open},
    {capture_csv_recognise, capture_csv_open},
};

static bool peek(struct input *input, const struct capture_options *options, struct error *error)
{
    if (isatty(input->fd))
        return error_set(error, ERROR_INPUT, "%s: is a terminal. Pipe samples into it, or name a file.",
                         input->name);
    input->notice = options->notice;
    input->context = options->context;
    if (!input_peek(input, options->rate_hz != 0 ? PEEK_MS : INPUT_FOREVER, error))
        return false;
    return input->head_size != 0 || !input->ended || capture_fail_empty(input->name, error);
}

static struct input *open_input(const char *path, const struct capture_options *options, struct error *error)
{
    struct input *input = input_open(path, error);
    if (input != NULL && !peek(input, options, error))
        g_clear_pointer(&input, input_close);
    return input;
}

/* With `recording`, one of those is not opened as a capture: its input is put there. */
static struct capture *open_file(const char *path, const struct capture_options *options,
                                 struct input **recording, struct error *error)
{
    struct input *input = open_input(path, options, error);
    if (input == NULL)
        return NULL;
    if (recording != NULL && recording_recognise(input)) {
        *recording = input;
        return NULL;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(formats); i++)
        if (formats[i].recognise(input))
            return formats[i].open(input, options, error);
    if (capture_rule_out_foreign(input, error))
        return capture_raw_open(input, options, error);
    input_close(input);
    return NULL;
}

static struct capture *open_as_raw(const char *path, const struct capture_options *options,
                                   struct error *error)
{
    struct input *input = open_input(path, options, error);
    return input == NULL ? NULL : capture_raw_open(input, options, error);
}

/* Each is given what follows its prefix. A source with none of these prefixes is a file. */
static const struct source {
    const char *prefix;
    struct capture *(*open)(const char *rest, const struct capture_options *options, struct error *error);
} sources[] = {
    {"raw:", open_as_raw},
    {LIVE_PREFIX, live_open},
    {"sim:", sim_capture_open},
};

static void suggest_prefix(const char *source, struct error *error)
{
    const char *const colon = strchr(source, ':');
    if (colon == NULL || access(source, F_OK) == 0)
        return;
    g_autofree char *typed = g_strndup(source, (gsize)(colon + 1 - source));
    for (size_t i = 0; i < G_N_ELEMENTS(sources); i++)
        suggest_for_file(typed, (const char *const[]){sources[i].prefix, NULL}, error);
}

static struct capture *open_any(const char *source, const struct capture_options *options,
                                struct input **recording, struct error *error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(sources); i++)
        if (g_str_has_prefix(source, sources[i].prefix))
            return sources[i].open(source + strlen(sources[i].prefix), options, error);
    if (capture_saleae_folder_recognise(source))
        return capture_saleae_folder_open(source, options, error);
    struct capture *const capture = open_file(source, options, recording, error);
    if (capture == NULL && (recording == NULL || *recording == NULL))
        suggest_prefix(source, error);
    return capture;
}

static struct capture *open_with_sink(const char *source, const struct capture_options *options,
                                      struct input **recording, struct error *error)
{
    struct notice_sink *const sink = g_new(struct notice_sink, 1);
    *sink = (struct notice_sink){options->notice, options->context, NULL};
    struct capture_options through_sink = *options;
    through_sink.notice = options->notice != NULL ? notice_sink_take : NULL;
    through_sink.context = sink;
    struct capture *const capture = open_any(source, &through_sink, recording, error);
    if (capture != NULL)
        capture->notices = sink;
    else
        g_free(sink);
    return capture;
}

struct capture *source_open_capture(const char *source, const struct capture_options *options,
                                    struct error *error)
{
    return open_with_sink(source, options, NULL, error);
}

struct item_stream *source_open_items(const char *source, const struct capture_options *options,
                                      source_receiver *receive, void *context, struct error *error)
{
    struct input *recording = NULL;
    struct capture *const capture = open_with_sink(source, options, &recording, error);
    if (recording == NULL)
        return capture != NULL ? receive(context, capture, options, error) : NULL;
    /* It is never read ahead, so its notices need not wait. */
    recording->notice = options->notice;
    recording->context = options->context;
    return playback_open(recording, options, error);
}
