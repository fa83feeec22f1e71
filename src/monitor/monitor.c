#include "src/monitor/monitor.h"

#include "src/monitor/station_feed.h"
#include "src/sim/capture.h"

#include <glib.h>
#include <string.h>

struct monitor {
    struct feed_hub hub;
    struct feed *tap; /* either may be NULL */
    struct station_feed *station;
    enum monitor_status status;
    struct error failure;
};

/* A simulated station beside a simulated source is a chip on that same network. */
static bool shares_simulation(const struct monitor_options *options)
{
    return options->source != NULL && options->station != NULL && g_str_has_prefix(options->source, "sim:") &&
           (strcmp(options->station, "sim") == 0 || strcmp(options->station, options->source) == 0);
}

static struct feed *open_tap(struct monitor *monitor, struct error *error)
{
    struct feed_hub *const hub = &monitor->hub;
    struct capture *const capture = shares_simulation(&hub->options)
                                        ? sim_capture_share(station_port(monitor->station->station)->sim)
                                        : capture_open(hub->options.source, &hub->capture, error);
    if (capture == NULL)
        return NULL;
    if (hub->options.bus == BUS_SPI)
        return spi_feed_open(hub, capture, error);
    return line_feed_open(hub, capture, error);
}

static bool open_feeds(struct monitor *monitor, struct error *error)
{
    const struct monitor_options *const options = &monitor->hub.options;
    const bool shared = shares_simulation(options);
    if (options->station != NULL) {
        if (options->bus != BUS_CUNET)
            return error_set(error, ERROR_INPUT,
                             "a station has no part in that --bus; leave out one of them");
        monitor->station =
            station_feed_open(&monitor->hub, shared ? options->source : options->station, shared, error);
        if (monitor->station == NULL)
            return false;
    }
    if (options->source != NULL)
        monitor->tap = open_tap(monitor, error);
    return options->source == NULL || monitor->tap != NULL;
}

struct monitor *monitor_open(const struct monitor_options *options, struct error *error)
{
    struct monitor *const monitor = g_new0(struct monitor, 1);
    monitor->hub = (struct feed_hub){
        .options = *options,
        .capture = {.rate_hz = options->rate_hz,
                    .notice = options->notice,
                    .context = options->notice_context},
        .state = {.bus = options->bus},
    };
    if (open_feeds(monitor, error))
        return monitor;
    monitor_close(monitor);
    return NULL;
}

void monitor_close(struct monitor *monitor)
{
    if (monitor->tap != NULL)
        monitor->tap->operations->close(monitor->tap);
    if (monitor->station != NULL)
        station_feed_close(monitor->station);
    g_free(monitor);
}

enum monitor_status monitor_step(struct monitor *monitor, int64_t until_ns, struct error *error)
{
    struct error *const failure = &monitor->failure;
    if (monitor->status != MONITOR_FAILED)
        monitor->status = monitor->station != NULL
                              ? station_feed_step(monitor->station, monitor->tap, until_ns, failure)
                              : monitor->tap->operations->step(monitor->tap, until_ns, failure);
    if (monitor->status == MONITOR_FAILED)
        *error = *failure;
    return monitor->status;
}

bool monitor_finish(struct monitor *monitor, struct error *error)
{
    if (monitor->tap != NULL)
        return monitor->tap->operations->finish(monitor->tap, error);
    return station_feed_finish(monitor->station, error);
}

struct station *monitor_station(struct monitor *monitor)
{
    return monitor->station != NULL ? monitor->station->station : NULL;
}

void monitor_set_idle(struct monitor *monitor, bool (*idle)(void *context), void *context)
{
    monitor->station->idle = idle;
    monitor->station->idle_context = context;
}

const struct monitor_state *monitor_state(const struct monitor *monitor)
{
    return &monitor->hub.state;
}
