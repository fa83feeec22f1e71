#include "src/monitor/chip_feed.h"

#include "decoders/base/units.h"
#include "src/session/bus_type.h"
#include "src/sim/hls.h"

#include <glib.h>

#define POLL_NS (NS_PER_S / 20)
#define REST_NS (NS_PER_S / 200) /* between polls on a link too slow for that rate */

static void pass_notice(void *context, const char *message)
{
    const struct monitor_options *const options = ((struct chip_feed *)context)->options;
    if (options->notice != NULL)
        options->notice(options->notice_context, message);
}

static bool pass_idle(void *context)
{
    const struct chip_feed *const feed = context;
    if (feed->session != NULL)
        session_set_joined(feed->session, chip_joined(feed->chip));
    return feed->idle == NULL || feed->idle(feed->idle_context);
}

/* Beside a tap, the item gets the tap's time. */
static void pass_item(struct chip_feed *feed, struct item item, int64_t chip_ns)
{
    if (feed->session == NULL)
        return;
    item.time_ns = session_state(feed->session)->tapped ? 0 : chip_ns;
    session_take(feed->session, &item);
}

static void pass_event(void *context, const struct event *event)
{
    if (event->kind == EVENT_MAIL)
        pass_item(context, (struct item){.kind = ITEM_MAIL, .mail = event->mail}, event->time_ns);
    else if (event->kind == EVENT_PING)
        pass_item(context, (struct item){.kind = ITEM_PING, .ping = {event->sa, event->dst}}, event->time_ns);
    else if (event->kind == EVENT_COMMAND)
        pass_item(context, (struct item){.kind = ITEM_COMMAND, .flag = event->ok, .command = event->command},
                  event->time_ns);
}

static void pass_cunet_poll(void *context, const struct cunet_poll *poll)
{
    struct chip_feed *const feed = context;
    pass_item(feed, (struct item){.kind = ITEM_POLL, .flag = chip_joined(feed->chip), .poll = poll},
              poll->time_ns);
}

static void pass_hls_poll(void *context, const struct hls_poll *poll)
{
    struct chip_feed *const feed = context;
    pass_item(feed, (struct item){.kind = ITEM_CENTER, .flag = chip_joined(feed->chip), .center = poll},
              chip_now_ns(feed->chip));
}

struct chip_feed *chip_feed_open(const struct monitor_options *options, const char *name, bool tapped,
                                 struct error *error)
{
    struct chip_feed *const feed = g_new0(struct chip_feed, 1);
    feed->options = options;
    feed->chip = chip_open(
        &(struct chip_options){
            .name = name,
            .tapped = tapped,
            .dry_run = options->dry_run,
            .stay = options->stay,
            .hooks = {.notice = pass_notice,
                      .idle = pass_idle,
                      .event = pass_event,
                      .cunet_poll = pass_cunet_poll,
                      .hls_poll = pass_hls_poll,
                      .context = feed},
        },
        error);
    if (feed->chip == NULL) {
        g_free(feed);
        return NULL;
    }
    chip_poll_every(feed->chip, POLL_NS, REST_NS);
    const struct port *const port = chip_port(feed->chip);
    feed->info = (struct capture_info){.name = port->name,
                                       .format = "station",
                                       .tick_hz = NS_PER_S,
                                       .live = port->sim == NULL,
                                       .endless = true};
    feed->tap_waits = tapped && port->sim != NULL && port->sim->hls != NULL;
    return feed;
}

void chip_feed_close(struct chip_feed *feed)
{
    struct error error;
    if (!chip_close(feed->chip, &error) && !feed->failed)
        pass_notice(feed, error.message);
    g_free(feed);
}

/* Lets the chip run to `time_ns`, and makes a poll that is due by then. */
static bool run_chip(struct chip_feed *feed, int64_t time_ns, struct error *error)
{
    const int64_t left_ns = time_ns - chip_now_ns(feed->chip);
    const int64_t due_ns = chip_next_poll_ns(feed->chip);
    feed->failed = left_ns > 0 && !chip_sleep(feed->chip, left_ns, error);
    if (!feed->failed && time_ns >= due_ns && chip_next_poll_ns(feed->chip) == due_ns)
        feed->failed = !chip_poll(feed->chip, error);
    return !feed->failed;
}

/* A real chip keeps its own time. A simulated one keeps up with the tap, whose pace the caller sets. */
static enum monitor_status step_beside(struct chip_feed *feed, struct feed *tap, int64_t until_ns,
                                       struct error *error)
{
    const bool simulated = chip_port(feed->chip)->sim != NULL;
    if (!run_chip(feed, simulated ? session_state(feed->session)->now_ns : chip_now_ns(feed->chip), error))
        return MONITOR_FAILED;
    const int64_t stop_ns = simulated ? MIN(until_ns, chip_next_poll_ns(feed->chip)) : until_ns;
    const enum monitor_status status = feed_step(tap, stop_ns, error);
    return status == MONITOR_REACHED && stop_ns < until_ns ? MONITOR_MORE : status;
}

static bool is_over(const struct chip_feed *feed, int64_t time_ns)
{
    const struct sim *const sim = chip_port(feed->chip)->sim;
    const int64_t duration_ns = feed->options->duration_ns;
    return (duration_ns != 0 && time_ns >= duration_ns) || (sim != NULL && sim_done(sim));
}

static enum monitor_status step_alone(struct chip_feed *feed, int64_t until_ns, struct error *error)
{
    const int64_t end_ns = feed->options->duration_ns != 0 ? feed->options->duration_ns : INT64_MAX;
    const int64_t stop_ns = MIN(MIN(until_ns, end_ns), MIN(chip_next_poll_ns(feed->chip),
                                                           chip_now_ns(feed->chip) + FEED_STEP_US * 1000));
    const uint64_t polls = session_state(feed->session)->polls;
    if (!run_chip(feed, stop_ns, error))
        return MONITOR_FAILED;
    const bool over = is_over(feed, stop_ns);
    feed->failed = over && session_state(feed->session)->polls == polls && !chip_poll(feed->chip, error);
    session_advance(feed->session, chip_now_ns(feed->chip));
    return feed->failed          ? MONITOR_FAILED
           : over                ? MONITOR_END
           : stop_ns >= until_ns ? MONITOR_REACHED
                                 : MONITOR_MORE;
}

/* While a command runs, its chip_sleep() waits and polls. A step then only catches up with the chip. */
static enum monitor_status catch_up(struct chip_feed *feed, struct feed *tap, int64_t until_ns,
                                    struct error *error)
{
    if (tap != NULL)
        return feed_step(tap, until_ns, error);
    session_advance(feed->session, chip_now_ns(feed->chip));
    return is_over(feed, chip_now_ns(feed->chip)) ? MONITOR_END : MONITOR_REACHED;
}

/*
 * A tap reads on until it finds a line. On a simulated HLS that has never scanned, that would use up the
 * simulation's time before any `scan`.
 */
static bool tap_must_wait(struct chip_feed *feed)
{
    const struct sim *const sim = chip_port(feed->chip)->sim;
    if (!feed->tap_waits)
        return false;
    feed->tap_waits &=
        !sim_center_scanning(&sim->hls->center) && sim->wave.count <= sim_scenario_channels(sim->scenario);
    return feed->tap_waits;
}

enum monitor_status chip_feed_step(struct chip_feed *feed, struct feed *tap, int64_t until_ns,
                                   struct error *error)
{
    if (tap_must_wait(feed))
        tap = NULL;
    if (feed->idle != NULL)
        return catch_up(feed, tap, until_ns, error);
    return tap != NULL ? step_beside(feed, tap, until_ns, error) : step_alone(feed, until_ns, error);
}

bool chip_feed_finish(struct chip_feed *feed, struct error *error)
{
    if (session_state(feed->session)->polls == 0 && !feed->failed && feed->idle == NULL &&
        !chip_poll(feed->chip, error))
        return false;
    const struct monitor_state *const state = session_state(feed->session);
    const char *const silence = bus_type(state->bus)->silence(state);
    return silence == NULL ||
           error_set(error, ERROR_CHECK, "%s: no traffic was found: %s", feed->info.name, silence);
}
