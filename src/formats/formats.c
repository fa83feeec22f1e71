#include "src/formats/formats.h"

#include "decoders/base/units.h"

#include <string.h>

void capture_notice(const struct capture_options *options, const char *format, ...)
{
    if (options->notice == NULL)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    options->notice(options->context, message);
}

void notice_sink_take(void *context, const char *message)
{
    const struct notice_sink *const sink = context;
    if (sink->held != NULL)
        g_ptr_array_add(sink->held, g_strdup(message));
    else
        sink->notice(sink->context, message);
}

void notice_sink_release(const struct notice_sink *sink, GPtrArray *held)
{
    for (guint i = 0; i < held->len; i++)
        sink->notice(sink->context, g_ptr_array_index(held, i));
    g_ptr_array_set_size(held, 0);
}

bool capture_has_ending(const char *path, const char *ending)
{
    const char *const dot = strrchr(path, '.');
    return dot != NULL && g_ascii_strcasecmp(dot, ending) == 0;
}

uint64_t capture_parse_rate(const char *text)
{
    uint64_t rate_hz = 0;
    struct error unread;
    return text != NULL && units_parse_rate(text, &rate_hz, &unread) ? rate_hz : 0;
}

uint64_t capture_choose_rate(const char *name, uint64_t stated_hz, const struct capture_options *options)
{
    if (options->rate_hz == 0)
        return stated_hz;
    if (stated_hz != 0 && stated_hz != options->rate_hz)
        capture_notice(options, "%s: says that it was sampled at %s, but --rate %s is used instead.", name,
                       units_rate((double)stated_hz, "S/s").text,
                       units_rate((double)options->rate_hz, "S/s").text);
    return options->rate_hz;
}

struct capture *capture_opened(struct capture *capture, bool well)
{
    if (!well)
        g_clear_pointer(&capture, capture_close);
    return capture;
}

bool capture_fail_empty(const char *name, struct error *error)
{
    return error_set(error, ERROR_INPUT,
                     "%s: is empty: it holds no samples. Check that the analyser ran, and capture again.",
                     name);
}
