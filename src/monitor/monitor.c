#include "src/monitor/monitor.h"

#include "src/monitor/feed.h"

#include <glib.h>

struct monitor {
    struct feed_hub hub;
    struct feed *tap;
};

static struct feed *open_tap(struct feed_hub *hub, struct error *error)
{
    struct capture *const capture = capture_open(hub->options.source, &hub->capture, error);
    if (capture == NULL)
        return NULL;
    if (hub->options.bus == BUS_SPI)
        return spi_feed_open(hub, capture, error);
    return line_feed_open(hub, capture, error);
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
    monitor->tap = open_tap(&monitor->hub, error);
    if (monitor->tap != NULL)
        return monitor;
    g_free(monitor);
    return NULL;
}

void monitor_close(struct monitor *monitor)
{
    monitor->tap->operations->close(monitor->tap);
    g_free(monitor);
}

enum monitor_status monitor_step(struct monitor *monitor, int64_t until_ns, struct error *error)
{
    return monitor->tap->operations->step(monitor->tap, until_ns, error);
}

bool monitor_finish(struct monitor *monitor, struct error *error)
{
    return monitor->tap->operations->finish(monitor->tap, error);
}

const struct monitor_state *monitor_state(const struct monitor *monitor)
{
    return &monitor->hub.state;
}
