/* `cunetmon sim`: a capture, from a scenario. */
#include "decoders/base/units.h"
#include "src/formats/writer.h"
#include "src/io/layout_file.h"
#include "src/io/output.h"
#include "src/sim/bus.h"
#include "src/sim/capture.h"
#include "ui/cli/command.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"

#include <poll.h>
#include <string.h>
#include <unistd.h>

struct seed {
    uint64_t value;
    bool given;
};

struct sim_settings {
    const char *output;
    const char *layout;
    uint64_t rate_hz;
    int64_t duration_ns;
    struct seed seed;
    enum bus bus;
};

static bool parse_seed(const char *text, void *member, struct error *error)
{
    struct seed *const seed = member;
    seed->given = true;
    return units_parse_integer(text, 0, UINT64_MAX, &seed->value, error);
}

static bool parse_duration(const char *text, void *member, struct error *error)
{
    return option_duration(text, member, error) &&
           (*(int64_t *)member <= SIM_MAX_TIME_NS ||
            error_set(error, ERROR_INPUT, "a simulation lasts at most 100 days"));
}

static bool parse_bus(const char *text, void *member, struct error *error)
{
    return bus_parse_network(text, member, error);
}

#define AT(member) offsetof(struct sim_settings, member)
static const struct option_row options[] = {
    {"output", "FILE", "a sigrok session if it ends in .sr, else raw samples; - is standard output",
     option_text, AT(output), 'o'},
    {"bus", "BUS", "which demo to run: cunet (the default) or hls", parse_bus, AT(bus), 0},
    {"rate", "RATE", "the sample rate", option_rate, AT(rate_hz), 0},
    {"duration", "TIME", "how long to run, as in 20ms", parse_duration, AT(duration_ns), 0},
    {"seed", "N", "the seed of the faults, values and jitter", parse_seed, AT(seed), 0},
    {"layout", "FILE", "the packet layout to send in, or reference", option_text, AT(layout), 0},
    {0},
};

static bool is_piped(const struct sim_settings *settings)
{
    return strcmp(settings->output, "-") == 0;
}

/* Raw samples under such a name would be refused by the program that the name promises them to. */
static bool check_name(const char *path, struct error *error)
{
    static const char *const others[][2] = {
        {".vcd", "For a VCD, use 'cunetmon export sim:SCENARIO'."},
        {".pcapng", "For a recording, use 'cunetmon record sim:SCENARIO'."},
        {".gz", "Pipe -o - through gzip."},
        {".csv", "End the name in .sr or .bin."},
        {".dsl", "End the name in .sr or .bin."},
    };
    g_autofree char *name = g_ascii_strdown(path, -1);
    for (size_t i = 0; i < G_N_ELEMENTS(others); i++)
        if (g_str_has_suffix(name, others[i][0]))
            return error_set(error, ERROR_INPUT, "%s: sim writes only sigrok sessions and raw samples. %s",
                             path, others[i][1]);
    return true;
}

static bool reader_has_left(void)
{
    struct pollfd out = {.fd = STDOUT_FILENO};
    return poll(&out, 1, 0) > 0 && (out.revents & (POLLERR | POLLHUP)) != 0;
}

static struct capture *open_scenario(const struct sim_settings *settings, const char *path,
                                     struct error *error)
{
    const char *const demo = sim_demo_is_named(path) ? sim_bus(settings->bus)->demo : NULL;
    g_autofree struct sim_scenario *scenario =
        sim_scenario_load(demo != NULL ? demo + strlen("sim:") : path, error);
    if (scenario == NULL)
        return NULL;
    if (settings->bus != BUS_AUTO && settings->bus != scenario->bus) {
        error_set(error, ERROR_INPUT, "%s: is a scenario for --bus %s. Leave --bus out.", path,
                  bus_words(scenario->bus)->name);
        return NULL;
    }
    struct layout layout;
    if (settings->layout != NULL && !layout_file_load(&layout, settings->layout, scenario->bus, error))
        return NULL;
    if (settings->seed.given)
        scenario->seed = settings->seed.value;
    if (settings->duration_ns != 0)
        scenario->length = (struct sim_time){.count = settings->duration_ns};
    /* A pipe has a reader to end it. A file would fill the disk. */
    if (scenario->length.count == 0 && !is_piped(settings)) {
        scenario->length.count = NS_PER_S;
        print_notice(NULL, "the scenario has no length, so 1 s is written. --duration changes that.");
    }
    const struct capture_options overrides = {.rate_hz = settings->rate_hz,
                                              .layout = settings->layout != NULL ? &layout : NULL};
    return sim_capture_new(g_steal_pointer(&scenario), &overrides, error);
}

static bool write_capture(struct capture *capture, const char *path, struct error *error)
{
    struct capture_writer *const writer = capture_writer_open(path, &capture->info, error);
    if (writer == NULL)
        return false;
    struct capture_block block;
    /* Ctrl-C leaves a shorter capture. On a pipe it must still end a write that blocks. */
    if (strcmp(path, "-") != 0)
        interrupt_catch();
    while (capture_read(capture, &block, error) && capture_writer_write(writer, &block, error))
        if (block.kind == CAPTURE_END || interrupt_requested())
            return capture_writer_finish(writer, error);
    capture_writer_abandon(writer);
    return false;
}

static bool run(void *context, const char *const *operands, struct error *error)
{
    const struct sim_settings *const settings = context;
    if (settings->output == NULL)
        return error_set(error, ERROR_INPUT,
                         "sim needs somewhere to write. Add -o FILE.sr, or -o - for a pipe.");
    if (is_piped(settings) && isatty(STDOUT_FILENO))
        return error_set(error, ERROR_INPUT,
                         "samples would garble the terminal. Pipe them on, or name a file.");
    if (!check_name(settings->output, error))
        return false;
    const char *const path = operands[0] + (g_str_has_prefix(operands[0], "sim:") ? strlen("sim:") : 0);
    if (output_is_file(settings->output, path))
        return error_set(error, ERROR_INPUT, "%s: that would overwrite the scenario. Give -o another name.",
                         settings->output);
    struct capture *const capture = open_scenario(settings, path, error);
    if (capture == NULL)
        return false;
    const bool written = write_capture(capture, settings->output, error);
    capture_close(capture);
    return written || (is_piped(settings) && reader_has_left());
}

const struct command command_sim = {
    .name = "sim",
    .operands = "SCENARIO",
    .summary = "write a synthetic capture from a scenario",
    .details =
        "SCENARIO is an INI file, or demo for the built-in plant. The options override what it says. To "
        "decode a scenario without a file, give any other command the source sim:SCENARIO.",
    .example = "sim demo -o demo.sr --duration 100ms",
    .min_operands = 1,
    .max_operands = 1,
    .settings_size = sizeof(struct sim_settings),
    .groups = {{options, 0}},
    .run = run,
};
