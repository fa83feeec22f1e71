#include "src/monitor/monitor.h"

#include "src/io/layout_file.h"
#include "src/monitor/layout_search.h"
#include "src/monitor/setup.h"
#include "src/replay/timeline.h"
#include "src/session/bus_type.h"

struct monitor {
    struct setup setup;
    struct session *session;
    struct layout_schedule schedule;
    struct item_stream *search; /* for a layout, or NULL */
    struct feed feed;
    enum monitor_status status;
    struct error failure;
};

static void schedule_layouts(struct monitor *monitor)
{
    const struct setup *const setup = &monitor->setup;
    session_set_schedule(monitor->session, &monitor->schedule);
    if (setup->options.layout == NULL)
        monitor->search =
            layout_search_open(setup->stream, monitor->session, &setup->layout, &monitor->schedule);
    else if (setup->has_layout && !layout_file_is_reference(setup->options.layout))
        layout_schedule_add(&monitor->schedule, ORIGIN_GIVEN)->result.layout = setup->layout;
}

static bool start(struct monitor *monitor, struct error *error)
{
    struct setup *const setup = &monitor->setup;
    monitor->session = session_new(&setup->known, setup->has_layout ? &setup->layout : NULL);
    if (setup->known.tapped && bus_type(setup->options.bus)->learning != NULL)
        schedule_layouts(monitor);
    monitor->feed = (struct feed){.session = monitor->session,
                                  .stream = monitor->search != NULL ? monitor->search : setup->stream};
    if (setup->chip != NULL)
        setup->chip->session = monitor->session;
    return setup->options.record.path == NULL || session_record(monitor->session, error);
}

struct monitor *monitor_open(const struct monitor_options *options, struct error *error)
{
    struct monitor *const monitor = g_new0(struct monitor, 1);
    monitor->setup.options = *options;
    if (setup_open(&monitor->setup, error) && start(monitor, error))
        return monitor;
    monitor_close(monitor);
    return NULL;
}

void monitor_close(struct monitor *monitor)
{
    if (monitor->session != NULL)
        session_close_recording(monitor->session, &monitor->failure);
    setup_close(&monitor->setup);
    if (monitor->search != NULL)
        monitor->search->operations->close(monitor->search);
    layout_schedule_clear(&monitor->schedule);
    g_free(monitor->session);
    g_free(monitor);
}

enum monitor_status monitor_step(struct monitor *monitor, int64_t until_ns, struct error *error)
{
    struct error *const failure = &monitor->failure;
    struct chip_feed *const chip = monitor->setup.chip;
    struct feed *const feed = monitor->feed.stream != NULL ? &monitor->feed : NULL;
    if (monitor->status != MONITOR_FAILED)
        monitor->status = chip != NULL ? chip_feed_step(chip, feed, until_ns, failure)
                                       : feed_step(&monitor->feed, until_ns, failure);
    if (monitor->status != MONITOR_FAILED &&
        !session_flush_recording(monitor->session, monitor->status != MONITOR_MORE, failure))
        monitor->status = MONITOR_FAILED;
    if (monitor->status == MONITOR_FAILED)
        *error = *failure;
    return monitor->status;
}

bool monitor_finish(struct monitor *monitor, struct error *error)
{
    struct error unwritten;
    struct chip_feed *const chip = monitor->setup.chip;
    const bool found = chip != NULL && (monitor->feed.stream == NULL || chip->tap_waits)
                           ? chip_feed_finish(chip, error)
                           : feed_finish(&monitor->feed, error);
    if (session_close_recording(monitor->session, &unwritten))
        return found;
    *error = unwritten;
    return false;
}

static bool step_head(void *monitor, int64_t until_ns, struct timeline_end *end)
{
    const enum monitor_status status = monitor_step(monitor, until_ns, &end->failure);
    if (status == MONITOR_END || status == MONITOR_FAILED) {
        struct error later;
        const bool failed = status == MONITOR_FAILED;
        end->ended = true;
        end->failed = !monitor_finish(monitor, failed ? &later : &end->failure) || failed;
    }
    return status == MONITOR_MORE;
}

struct timeline *monitor_timeline(struct monitor *monitor)
{
    const struct item_stream *const stream = monitor->feed.stream;
    return timeline_new(&(struct timeline_head){monitor->session, stream != NULL ? stream->recording : NULL,
                                                step_head, monitor});
}

struct chip *monitor_chip(struct monitor *monitor)
{
    return monitor->setup.chip != NULL ? monitor->setup.chip->chip : NULL;
}

void monitor_set_idle(struct monitor *monitor, bool (*idle)(void *context), void *context)
{
    monitor->setup.chip->idle = idle;
    monitor->setup.chip->idle_context = context;
}

const struct monitor_state *monitor_state(const struct monitor *monitor)
{
    return session_state(monitor->session);
}
