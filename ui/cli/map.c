/* `cunetmon map`: writes a map to start from. */
#include "src/io/output.h"
#include "ui/cli/command.h"
#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"
#include "ui/cli/source.h"
#include "ui/report/starter_map.h"
#include "ui/report/stations.h"

#include <string.h>

#define ENDLESS_SOURCE_NS (10 * NS_PER_S)

struct map_settings {
    struct source_settings source;
    const char *output;
    bool force;
};

struct watcher {
    const struct monitor_state *state;
    uint32_t order; /* of the layout's data, as the profile has it */
    struct map_memory memory;
    struct profile profile;
};

#define AT(member) offsetof(struct map_settings, member)
static const struct option_row options[] = {
    {"output", "FILE", "the map file to write; - (the default) is standard output", option_text, AT(output),
     'o'},
    {"force", NULL, "replace the file if it exists", option_flag, AT(force), 0},
    {0},
};

/* A layout that is being learnt may change its data's order, and earlier bytes then no longer compare. */
static void follow_order(struct watcher *watcher)
{
    const struct layout *const layout = watcher->state->layout;
    if (layout == NULL || !layout_has(layout, ROLE_DATA) || layout_order(layout) == watcher->order)
        return;
    watcher->order = layout_order(layout);
    memset(&watcher->memory, 0, sizeof watcher->memory);
    profile_start(&watcher->profile, watcher->profile.bus);
}

static void on_memory(void *context, int64_t time_ns G_GNUC_UNUSED, uint64_t blocks)
{
    struct watcher *const watcher = context;
    if (watcher->state == NULL)
        return;
    follow_order(watcher);
    profile_add(&watcher->profile, &watcher->memory,
                monitor_read_memory(watcher->state, blocks, &watcher->memory));
}

static bool is_stdout(const char *path)
{
    return strcmp(path, "-") == 0;
}

static bool check_output(const struct map_settings *settings, struct error *error)
{
    const struct monitor_options *const monitor = &settings->source.monitor;
    const char *const path = settings->output;
    const char *const inputs[] = {monitor->source, monitor->station, monitor->layout};
    if (is_stdout(path))
        return true;
    for (size_t i = 0; i < G_N_ELEMENTS(inputs); i++)
        if (inputs[i] != NULL &&
            output_is_file(path, inputs[i] + (g_str_has_prefix(inputs[i], "sim:") ? strlen("sim:") : 0)))
            return error_set(error, ERROR_INPUT, "%s: is an input too. Give -o another file.", path);
    if (!settings->force && g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return error_set(error, ERROR_INPUT,
                         "%s: exists already. Choose another name, or give --force to replace it.", path);
    return output_check(path, error);
}

static bool write_map(const struct map_settings *settings, const struct watcher *watcher, struct error *error)
{
    const struct starter_map map = starter_map(watcher->state, &watcher->profile);
    const char *const station = stations_words(watcher->state)->station;
    /* The file is checked again, since it may have appeared during the run. */
    if (map.stations == 0
            ? !error_set(error, ERROR_CHECK, "no %s was heard, so there is nothing to map", station)
            : !check_output(settings, error)) {
        g_string_free(map.text, TRUE);
        return false;
    }
    const bool to_stdout = is_stdout(settings->output);
    if (!(to_stdout ? print_text(map.text, error) : print_file(settings->output, map.text, false, error)))
        return false;
    g_autofree char *values =
        map.no_values != NULL
            ? g_strdup_printf("no values, because %s", map.no_values)
            : g_strdup_printf("%u value%s, whose kinds%s are guesses", map.values, map.values == 1 ? "" : "s",
                              map.order_is_guess ? " and byte order" : "");
    g_autofree char *notice =
        g_strdup_printf("%s has %u %s%s and %s.", to_stdout ? "the map" : settings->output, map.stations,
                        station, map.stations == 1 ? "" : "s", values);
    print_notice(NULL, notice);
    return true;
}

static bool watch(const struct map_settings *settings, struct monitor *monitor, struct watcher *watcher,
                  struct error *error)
{
    watcher->state = monitor_state(monitor);
    profile_start(&watcher->profile, bus_network(watcher->state->bus));
    if (watcher->profile.bus == BUS_AUTO)
        return error_set(error, ERROR_INPUT, "--bus raw knows no stations, so there is nothing to map");
    enum monitor_status status =
        source_command(monitor, &settings->source, error) ? MONITOR_MORE : MONITOR_FAILED;
    while (status == MONITOR_MORE && !interrupt_requested())
        status = source_step(monitor, &settings->source, INT64_MAX, error);
    if (source_finish(monitor, status, error))
        return write_map(settings, watcher, error);
    /* A source that fails midway has still shown something. */
    struct error later = {0};
    if (status == MONITOR_FAILED && stations_listed(watcher->state) != 0 &&
        !write_map(settings, watcher, &later))
        error_add(error, &later);
    return false;
}

static bool run(void *context, const char *const *operands, struct error *error)
{
    struct map_settings *const settings = context;
    struct monitor_options *const wanted = &settings->source.monitor;
    g_autofree struct watcher *watcher = g_new0(struct watcher, 1);
    settings->output = settings->output != NULL ? settings->output : "-";
    wanted->source = operands[0];
    wanted->events.context = watcher;
    wanted->memory_read = on_memory;
    if (wanted->duration_ns == 0 && (wanted->source == NULL || g_str_has_prefix(wanted->source, "sim:") ||
                                     g_str_has_prefix(wanted->source, "sigrok:")))
        wanted->duration_ns = ENDLESS_SOURCE_NS;
    struct monitor *const monitor =
        check_output(settings, error) ? source_open(&settings->source, error) : NULL;
    if (monitor == NULL)
        return false;
    const bool done = watch(settings, monitor, watcher, error);
    monitor_close(monitor);
    return done;
}

const struct command command_map = {
    .name = "map",
    .operands = "[SOURCE]",
    .summary = "write a starter map of the stations and their values",
    .details = "It lists the stations, and the bytes that look like counters, switches and readings, ready "
               "to be named. "
               "An analyser, a station or a simulation is watched for 10 s, unless --duration says "
               "otherwise. " SOURCE_HELP,
    .example = "map sim:demo --duration 2s -o starter.map",
    .max_operands = 1,
    .settings_size = sizeof(struct map_settings),
    .groups = {{options, 0}, {source_options, AT(source)}},
    .run = run,
};
