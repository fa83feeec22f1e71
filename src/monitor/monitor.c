#include "src/monitor/monitor.h"
#include "src/source/source.h"

#include "src/formats/formats.h"
#include "src/io/map_file.h"
#include "src/io/output.h"
#include "src/monitor/chip_feed.h"
#include "src/sim/capture.h"
#include "src/sim/scenario.h"

#include <glib.h>
#include <string.h>

struct monitor {
    struct session session;
    struct feed *tap; /* either may be NULL */
    struct chip_feed *chip;
    struct map *map;
    enum monitor_status status;
    struct error failure;
};

/* A simulated station beside a simulated source is a chip on that same network. */
static bool shares_simulation(const struct monitor_options *options)
{
    return options->source != NULL && options->station != NULL && g_str_has_prefix(options->source, "sim:") &&
           (strcmp(options->station, "sim") == 0 || strcmp(options->station, options->source) == 0);
}

static bool is_hls_simulation(const char *name)
{
    return name != NULL && g_str_has_prefix(name, "sim:") &&
           (g_ascii_strcasecmp(name, "sim:" SIM_MKY36) == 0 || sim_scenario_is_hls(name + strlen("sim:")));
}

static bool names_demo(const char *name)
{
    return g_strcmp0(name, "sim:") == 0 || g_strcmp0(name, "sim:demo") == 0;
}

void monitor_choose_simulation(struct monitor_options *options)
{
    options->bus = bus_or_default(options->bus);
    if (options->bus == BUS_CUNET &&
        (is_hls_simulation(options->source) || is_hls_simulation(options->station)))
        options->bus = BUS_HLS;
    if (options->bus != BUS_HLS)
        return;
    if (names_demo(options->source))
        options->source = "sim:" SIM_DEMO_HLS;
    const bool beside = options->source != NULL && g_str_has_prefix(options->source, "sim:");
    if (names_demo(options->station) || (g_strcmp0(options->station, "sim") == 0 && !beside) ||
        (options->station != NULL && g_ascii_strcasecmp(options->station, "sim:" SIM_MKY36) == 0))
        options->station = "sim:" SIM_DEMO_HLS;
}

static struct feed *open_tap(struct monitor *monitor, struct error *error)
{
    struct session *const session = &monitor->session;
    struct capture *const capture =
        shares_simulation(&session->options)
            ? sim_capture_share(chip_port(monitor->chip->chip)->sim)
            : source_open_capture(session->options.source, &session->capture, error);
    if (capture == NULL)
        return NULL;
    if (session->options.bus == BUS_SPI)
        return spi_feed_open(session, capture, error);
    return line_feed_open(session, capture, error);
}

/* A chip alone tells its bus. Beside a tap, the user must have said the same. */
static bool take_bus(struct session *session, const struct port *port, struct error *error)
{
    const enum bus bus = port->chip == CHIP_MKY36 ? BUS_HLS : BUS_CUNET;
    if (bus == BUS_HLS && session->options.source == NULL)
        session->options.bus = bus;
    return session->options.bus == bus ||
           error_set(error, ERROR_INPUT, "%s: is an %s, which is for %s", port->name, chip_name(port->chip),
                     bus == BUS_HLS ? "HLS; add --bus hls" : "CUnet; leave out --bus hls");
}

static bool open_feeds(struct monitor *monitor, struct error *error)
{
    const struct monitor_options *const options = &monitor->session.options;
    const bool shared = shares_simulation(options);
    if (options->station != NULL) {
        if (options->bus != BUS_CUNET && options->bus != BUS_HLS)
            return error_set(error, ERROR_INPUT,
                             "a station has no part in that --bus; leave out one of them");
        monitor->chip =
            chip_feed_open(&monitor->session, shared ? options->source : options->station, shared, error);
        if (monitor->chip == NULL || !take_bus(&monitor->session, chip_port(monitor->chip->chip), error))
            return false;
    }
    if (options->source != NULL)
        monitor->tap = open_tap(monitor, error);
    return options->source == NULL || monitor->tap != NULL;
}

static bool check_record(const struct monitor_options *options, struct error *error)
{
    const struct ring_options *const record = &options->record;
    if (record->path == NULL)
        return (!record->force && record->max_bytes == 0 && record->files == 0 && !options->keep_errors) ||
               error_set(error, ERROR_INPUT,
                         "--force, --max-size, --files and --keep are for a recording; add --record FILE");
    if (options->bus == BUS_SPI)
        return error_set(
            error, ERROR_INPUT,
            "--bus spi cannot be recorded. Keep the capture, or the lines of 'cunetmon dump --json'.");
    if (record->files != 0 && record->max_bytes == 0)
        return error_set(error, ERROR_INPUT, "--files is for a ring; add --max-size");
    if (options->source != NULL &&
        output_is_file(record->path, strcmp(options->source, "-") == 0 ? "/dev/stdin" : options->source))
        return error_set(error, ERROR_INPUT, "%s: is the source too. Record to another file.", record->path);
    return ring_check(record, error);
}

static bool is_demo(const struct monitor_options *options)
{
    static const char *const names[] = {"sim", "sim:", "sim:demo", ("sim:" SIM_DEMO_HLS), NULL};
    if (options->source != NULL)
        return g_strv_contains(names + 1, options->source);
    return options->station != NULL && g_strv_contains(names, options->station);
}

static bool load_map(struct monitor *monitor, struct error *error)
{
    const struct monitor_options *const options = &monitor->session.options;
    if (options->map == NULL && !is_demo(options))
        return true;
    const char *guess = NULL;
    monitor->map = options->map != NULL ? map_file_load(options->map, &guess, error)
                                        : map_file_demo(options->bus, error);
    if (monitor->map != NULL && guess != NULL)
        capture_notice(
            &monitor->session.capture,
            "%s: is not UTF-8, so it was read as %s. If names or units look wrong, save it as UTF-8.",
            options->map, guess);
    monitor->session.state.map = monitor->map;
    return monitor->map != NULL;
}

static bool start(struct session *session, struct error *error)
{
    if (session->options.map != NULL && session->options.bus != BUS_RAW &&
        !map_suits(session->state.map, session->options.map,
                   session->options.bus == BUS_HLS ? BUS_HLS : BUS_CUNET, error))
        return false;
    session->state.expected = session->options.members;
    if (session->state.source->live)
        session->state.start_unix_ns = g_get_real_time() * 1000;
    return session->options.bus == BUS_SPI ||
           (session_start(session, error) &&
            (session->options.record.path == NULL || session_record(session, error)));
}

struct monitor *monitor_open(const struct monitor_options *options, struct error *error)
{
    struct monitor *const monitor = g_new0(struct monitor, 1);
    struct monitor_options chosen = *options;
    monitor_choose_simulation(&chosen);
    session_init(&monitor->session, &chosen);
    if (check_record(&chosen, error) && load_map(monitor, error) && open_feeds(monitor, error) &&
        start(&monitor->session, error))
        return monitor;
    monitor_close(monitor);
    return NULL;
}

static bool close_recorder(struct session *session, struct error *error)
{
    return session->recorder == NULL ||
           recorder_close(g_steal_pointer(&session->recorder), session->state.now_ns, error);
}

void monitor_close(struct monitor *monitor)
{
    close_recorder(&monitor->session, &monitor->failure);
    if (monitor->tap != NULL)
        monitor->tap->operations->close(monitor->tap);
    if (monitor->chip != NULL)
        chip_feed_close(monitor->chip);
    g_free(monitor->map);
    g_free(monitor);
}

enum monitor_status monitor_step(struct monitor *monitor, int64_t until_ns, struct error *error)
{
    struct error *const failure = &monitor->failure;
    if (monitor->status != MONITOR_FAILED)
        monitor->status = monitor->chip != NULL
                              ? chip_feed_step(monitor->chip, monitor->tap, until_ns, failure)
                              : monitor->tap->operations->step(monitor->tap, until_ns, failure);
    if (monitor->status != MONITOR_FAILED && monitor->session.recorder != NULL &&
        !recorder_tend(monitor->session.recorder, monitor->session.state.now_ns,
                       monitor->status != MONITOR_MORE, failure))
        monitor->status = MONITOR_FAILED;
    if (monitor->status == MONITOR_FAILED)
        *error = *failure;
    return monitor->status;
}

bool monitor_finish(struct monitor *monitor, struct error *error)
{
    struct error unwritten;
    const bool found = monitor->tap != NULL && (monitor->chip == NULL || !monitor->chip->tap_waits)
                           ? monitor->tap->operations->finish(monitor->tap, error)
                           : chip_feed_finish(monitor->chip, error);
    if (close_recorder(&monitor->session, &unwritten))
        return found;
    *error = unwritten;
    return false;
}

struct chip *monitor_chip(struct monitor *monitor)
{
    return monitor->chip != NULL ? monitor->chip->chip : NULL;
}

void monitor_set_idle(struct monitor *monitor, bool (*idle)(void *context), void *context)
{
    monitor->chip->idle = idle;
    monitor->chip->idle_context = context;
}

const struct monitor_state *monitor_state(const struct monitor *monitor)
{
    return &monitor->session.state;
}

struct session *monitor_session(struct monitor *monitor)
{
    return &monitor->session;
}
