#include "src/monitor/chip_feed.h"

#include "decoders/base/units.h"
#include "src/formats/formats.h"
#include "src/sim/hls.h"

#include <glib.h>

#define POLL_NS (NS_PER_S / 20)
#define REST_NS (NS_PER_S / 200) /* between polls on a link too slow for that rate */

static void pass_notice(void *context, const char *message)
{
    capture_notice(&((struct chip_feed *)context)->session->capture, "%s", message);
}

static bool pass_idle(void *context)
{
    const struct chip_feed *const feed = context;
    feed->session->state.joined = chip_joined(feed->chip);
    return feed->idle == NULL || feed->sleeping || feed->idle(feed->idle_context);
}

/* Beside a tap, the tap's clock rules. */
static void hand_over(struct chip_feed *feed, struct item item, int64_t station_ns)
{
    item.time_ns = feed->session->state.tapped ? 0 : station_ns;
    session_take(feed->session, &item);
}

static void pass_event(void *context, const struct event *event)
{
    if (event->kind == EVENT_MAIL)
        hand_over(context, (struct item){.kind = ITEM_MAIL, .mail = event->mail}, event->time_ns);
    else if (event->kind == EVENT_PING)
        hand_over(context, (struct item){.kind = ITEM_PING, .ping = {event->sa, event->dst}}, event->time_ns);
    else if (event->kind == EVENT_COMMAND)
        hand_over(context, (struct item){.kind = ITEM_COMMAND, .flag = event->ok, .command = event->command},
                  event->time_ns);
}

struct chip_feed *chip_feed_open(struct session *session, const char *name, bool tapped, struct error *error)
{
    struct chip_feed *const feed = g_new0(struct chip_feed, 1);
    feed->session = session;
    feed->chip = chip_open(
        &(struct chip_options){
            .name = name,
            .tapped = tapped,
            .stay = session->options.stay,
            .hooks = {.notice = pass_notice, .idle = pass_idle, .event = pass_event, .context = feed},
        },
        error);
    if (feed->chip == NULL) {
        g_free(feed);
        return NULL;
    }
    const struct port *const port = chip_port(feed->chip);
    feed->info = (struct capture_info){.name = port->name,
                                       .format = "station",
                                       .tick_hz = NS_PER_S,
                                       .live = port->sim == NULL,
                                       .endless = true};
    feed->tap_waits = tapped && port->chip == CHIP_MKY36;
    session->state.source = &feed->info;
    session->state.progress = -1;
    session->state.station_name = port->name;
    session->state.chip_name = chip_name(port->chip);
    return feed;
}

void chip_feed_close(struct chip_feed *feed)
{
    struct error error;
    if (!chip_close(feed->chip, &error) && !feed->failed)
        pass_notice(feed, error.message);
    g_free(feed);
}

static bool poll(struct chip_feed *feed, struct error *error)
{
    struct cunet_poll latest;
    struct hls_poll center;
    const bool hls = chip_port(feed->chip)->chip == CHIP_MKY36;
    const int64_t start_ns = chip_now_ns(feed->chip);
    feed->failed =
        hls ? !hls_chip_poll(feed->chip, &center, error) : !cunet_chip_poll(feed->chip, &latest, error);
    if (feed->failed)
        return false;
    feed->due_ns = MAX(start_ns + POLL_NS, chip_now_ns(feed->chip) + REST_NS);
    if (hls)
        hand_over(feed,
                  (struct item){.kind = ITEM_CENTER, .flag = chip_joined(feed->chip), .center = &center},
                  chip_now_ns(feed->chip));
    else
        hand_over(feed, (struct item){.kind = ITEM_POLL, .flag = chip_joined(feed->chip), .poll = &latest},
                  latest.time_ns);
    return true;
}

static bool sleep_until(struct chip_feed *feed, int64_t time_ns, struct error *error)
{
    const int64_t now_ns = chip_now_ns(feed->chip);
    feed->sleeping = true;
    feed->failed = time_ns > now_ns && !chip_sleep(feed->chip, time_ns - now_ns, error);
    feed->sleeping = false;
    return !feed->failed;
}

/* A real chip keeps its own time. A simulated one keeps up with the tap, whose pace the caller sets. */
static enum monitor_status step_beside(struct chip_feed *feed, struct feed *tap, int64_t until_ns,
                                       struct error *error)
{
    const struct port *const port = chip_port(feed->chip);
    const int64_t now_ns = feed->session->state.now_ns;
    if (port->sim != NULL && !sleep_until(feed, now_ns, error))
        return MONITOR_FAILED;
    if ((port->sim != NULL ? now_ns : chip_now_ns(feed->chip)) >= feed->due_ns && !poll(feed, error))
        return MONITOR_FAILED;
    const int64_t stop_ns = port->sim != NULL ? MIN(until_ns, feed->due_ns) : until_ns;
    const enum monitor_status status = tap->operations->step(tap, stop_ns, error);
    return status == MONITOR_REACHED && stop_ns < until_ns ? MONITOR_MORE : status;
}

static enum monitor_status step_alone(struct chip_feed *feed, int64_t until_ns, struct error *error)
{
    const struct port *const port = chip_port(feed->chip);
    const int64_t end_ns =
        feed->session->options.duration_ns != 0 ? feed->session->options.duration_ns : INT64_MAX;
    const int64_t before_ns = chip_now_ns(feed->chip);
    const int64_t stop_ns = MIN(MIN(until_ns, end_ns), MIN(feed->due_ns, before_ns + FEED_STEP_US * 1000));
    if (!sleep_until(feed, stop_ns, error))
        return MONITOR_FAILED;
    const bool over = stop_ns >= end_ns || (port->sim != NULL && sim_done(port->sim));
    const bool polled = !(over || stop_ns >= feed->due_ns) || poll(feed, error);
    session_advance(feed->session, chip_now_ns(feed->chip));
    return !polled               ? MONITOR_FAILED
           : over                ? MONITOR_END
           : stop_ns >= until_ns ? MONITOR_REACHED
                                 : MONITOR_MORE;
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
    return tap != NULL && !tap_must_wait(feed) ? step_beside(feed, tap, until_ns, error)
                                               : step_alone(feed, until_ns, error);
}

bool chip_feed_finish(struct chip_feed *feed, struct error *error)
{
    if (feed->session->state.polls == 0 && !feed->failed && !poll(feed, error))
        return false;
    const struct hls_network *const hls = feed->session->state.hls;
    if (hls != NULL)
        return hls->heard != 0 ||
               error_set(
                   error, ERROR_CHECK, "%s: no traffic was found: %s", feed->info.name,
                   hls->fs == 0
                       ? "the MKY36 is not scanning. -c 'scan FS' starts a scan, which drives the outputs."
                       : "no satellite answers. Check the cable, their power, and BCR's baud rate, duplex "
                         "and LF.");
    return feed->session->network->heard != 0 ||
           error_set(
               error, ERROR_CHECK,
               "%s: no traffic was found: the chip hears no station. Check the cable, that the network is "
               "running, and that the chip's baud rate is the network's.",
               feed->info.name);
}
