#include "ui/cli/source.h"

#include "decoders/base/units.h"
#include "src/analyser/live.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"
#include "ui/console/console.h"
#include "ui/report/names.h"

#include <unistd.h>

bool source_parse_bus(const char *text, void *member, struct error *error)
{
    return bus_parse(text, member, error);
}

static bool parse_idle(const char *text, void *member, struct error *error)
{
    uint32_t index = 0;
    if (!units_parse_word(text, names_idle, &index, error))
        return false;
    *(enum line_idle *)member = (enum line_idle)index;
    return true;
}

static bool parse_polarity(const char *text, void *member, struct error *error)
{
    uint32_t index = 0;
    if (!units_parse_word(text, names_polarity, &index, error))
        return false;
    *(enum line_polarity *)member = (enum line_polarity)index;
    return true;
}

bool source_parse_duplex(const char *text, void *member, struct error *error)
{
    uint32_t index = 0;
    if (!units_parse_word(text, names_duplex + HLS_HALF, &index, error))
        return false;
    *(enum hls_duplex *)member = (enum hls_duplex)(HLS_HALF + index);
    return true;
}

bool source_parse_lf(const char *text, void *member, struct error *error)
{
    uint64_t lf = 0;
    if (!units_parse_integer(text, 0, HLS_MAX_LF, &lf, error))
        return false;
    *(uint32_t *)member = (uint32_t)lf + 1;
    return true;
}

static bool parse_threads(const char *text, void *member, struct error *error)
{
    uint64_t threads = 0;
    if (!units_parse_integer(text, 1, UINT16_MAX, &threads, error))
        return false;
    *(uint32_t *)member = (uint32_t)threads;
    return true;
}

static bool parse_choice(const char *text, void *member, struct error *error)
{
    bool chosen = false;
    if (!option_flag(text, &chosen, error))
        return false;
    *(enum monitor_choice *)member = chosen ? CHOICE_YES : CHOICE_NO;
    return true;
}

static bool parse_layout(const char *text, void *member, struct error *error)
{
    static const char *const words[] = {"reference", "none", NULL};
    uint32_t index = 0;
    return option_text(units_parse_word(text, words, &index, error) ? words[index] : text, member, error);
}

#define AT(member) offsetof(struct source_settings, monitor.member)
const struct option_row source_options[] = {
    {"channel", "NAME|N", "the channel that carries the bus", option_text, AT(channel), 0},
    {"baud", "RATE", "pulses a second, such as 12M; a bit is two pulses", option_rate, AT(baud), 0},
    {"rate", "RATE", "the sample rate of raw samples or an analyser, such as 48M", option_rate, AT(rate_hz),
     0},
    {"bus", "BUS", "cunet (unless the source implies another), hls, spi for an MKY44-SPI, or raw",
     source_parse_bus, AT(bus), 0},
    {"layout", "LAYOUT",
     "a packet layout file, reference (this project's own) or none; unless given, it is learnt", parse_layout,
     AT(layout), 0},
    {"map", "FILE", "a map file or a CSV tag list, which names stations and values", option_text, AT(map), 0},
    {"members", "LIST", "the stations that should be there, such as 0,2,4-9", option_set, AT(members), 0},
    {"cyct", "NAME|N", "the channel on a chip's #CYCT pin, which tells which frame is SA 0", option_text,
     AT(cyct), 0},
    {"cs", "NAME|N", "for --bus spi: the channel on #SPI-CS", option_text, AT(spi_channels[PIN_CS]), 0},
    {"sck", "NAME|N", "for --bus spi: the channel on the clock", option_text, AT(spi_channels[PIN_SCK]), 0},
    {"mosi", "NAME|N", "for --bus spi: the channel on MOSI", option_text, AT(spi_channels[PIN_MOSI]), 0},
    {"miso", "NAME|N", "for --bus spi: the channel on MISO, or none", option_text, AT(spi_channels[PIN_MISO]),
     0},
    {"polarity", "POLARITY", "normal, or inverted for swapped wires", parse_polarity, AT(polarity), 0},
    {"idle", "LEVEL", "the level at which the line rests: low or high", parse_idle, AT(idle), 0},
    {"fs", "N", "the final station, 1 to 63", option_fs, AT(fs), 0},
    {"long-frame", NULL, "the long-frame option is on; --long-frame=no says it is off", parse_choice,
     AT(long_frame), 0},
    {"duplex", "half|full", "for --bus hls: the line's mode", source_parse_duplex, AT(duplex), 0},
    {"lf", "N", "for --bus hls: the number of hubs that the center allows for, 0 to 7", source_parse_lf,
     AT(lf_plus_1), 0},
    {"responses", "NAME|N", "for --bus hls: the second channel of a full-duplex line", option_text,
     AT(response_channel), 0},
    {"duration", "TIME", "stop after this much of the source, such as 10m", option_duration, AT(duration_ns),
     0},
    {"reconnect", NULL, "if the analyser stalls or is unplugged, wait for it and go on", option_flag,
     AT(reconnect), 0},
    {"threads", "N", "1 decodes a file on one core; more lets it use two or three", parse_threads,
     AT(threads), 0},
    {"station", "STATION", "a chip to read", option_text, AT(station), 0},
    {"command", "COMMAND", "a command for the station first, such as 'join 60'; may be repeated",
     option_texts, offsetof(struct source_settings, commands), 'c'},
    {"stay", NULL, "leave the station joined or scanning at the end", option_flag, AT(stay), 0},
    {0},
};

static bool show_line(void *context, const char *line, struct error *error G_GNUC_UNUSED)
{
    const struct monitor_options *const options = context;
    (options->notice != NULL ? options->notice : print_notice)(options->notice_context, line);
    return true;
}

/* A failure shows again in the next step, once the commands are over. */
static bool keep_up(void *monitor)
{
    const int64_t now_ns = chip_now_ns(monitor_chip(monitor));
    struct error error;
    while (monitor_step(monitor, now_ns, &error) == MONITOR_MORE && !interrupt_requested())
        continue;
    return !interrupt_requested();
}

void source_keep_up(struct monitor *monitor, bool on)
{
    monitor_set_idle(monitor, on ? keep_up : NULL, monitor);
}

bool source_command(struct monitor *monitor, const struct source_settings *settings, struct error *error)
{
    if (settings->commands[0] == NULL)
        return true;
    struct monitor_options options = settings->monitor;
    struct console_script *const script = console_script_of(settings->commands, error);
    if (script == NULL)
        return false;
    source_keep_up(monitor, true);
    const bool done = console_run(
        script, monitor_chip(monitor),
        &(struct console_options){.dry_run = options.dry_run, .output = show_line, .context = &options},
        error);
    source_keep_up(monitor, false);
    console_script_free(script);
    return done;
}

static bool check_settings(const struct source_settings *settings, struct error *error)
{
    const struct monitor_options *const options = &settings->monitor;
    if (options->source == NULL && options->station == NULL)
        return error_set(error, ERROR_INPUT,
                         "this needs SOURCE or --station, as in: cunetmon stats capture.sr");
    if (options->reconnect && (options->source == NULL || !g_str_has_prefix(options->source, LIVE_PREFIX)))
        return error_set(error, ERROR_INPUT, "--reconnect is for a live analyser, such as sigrok:fx2lafw");
    if (options->station == NULL && (settings->commands[0] != NULL || options->stay))
        return error_set(error, ERROR_INPUT, "-c and --stay are for a station; add --station");
    if (g_strcmp0(options->record.path, "-") == 0 && isatty(STDOUT_FILENO))
        return error_set(error, ERROR_INPUT,
                         "a recording is not written to a terminal; name a file, or pipe it");
    if (settings->commands[0] == NULL)
        return true;
    struct console_script *const script = console_script_of(settings->commands, error);
    if (script != NULL)
        console_script_free(script);
    return script != NULL;
}

struct monitor *source_open(const struct source_settings *settings, struct error *error)
{
    struct monitor_options options = settings->monitor;
    if (!check_settings(settings, error))
        return NULL;
    if (options.notice == NULL)
        options.notice = print_notice;
    struct monitor *const monitor = monitor_open(&options, error);
    /* Not sooner: opening a pipe can block, and there are no results to lose yet. */
    interrupt_catch();
    return monitor;
}

enum monitor_status source_step(struct monitor *monitor, const struct source_settings *settings,
                                int64_t until_ns, struct error *error)
{
    const struct monitor_state *const state = monitor_state(monitor);
    progress_update(state->progress, state->now_ns, settings->monitor.duration_ns);
    return monitor_step(monitor, until_ns, error);
}

bool source_finish(struct monitor *monitor, enum monitor_status status, struct error *error)
{
    struct error later;
    const bool failed = status == MONITOR_FAILED;
    progress_clear();
    return monitor_finish(monitor, failed ? &later : error) && !failed;
}
