#include "src/monitor/hub.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "decoders/chip/registers.h"
#include "src/capture/formats.h"
#include "src/io/layout_file.h"
#include "src/monitor/rate_search.h"
#include "src/monitor/tap.h"

#include <glib.h>
#include <sched.h>
#include <string.h>

static void note_read(struct feed_hub *hub, int64_t time_ns, uint64_t blocks)
{
    blocks &= hub->network != NULL ? hub->network->data_known : UINT64_MAX;
    if (hub->options.history)
        history_read(&hub->history, time_ns, &hub->state, blocks);
    if (hub->options.memory_read != NULL && blocks != 0)
        hub->options.memory_read(hub->options.events.context, time_ns, blocks);
}

static void remember(struct feed_hub *hub, const struct event *event)
{
    if (hub->options.history)
        history_add(&hub->history, event, hub->state.now_ns, (int64_t)monitor_cycle_ns(&hub->state));
    if ((hub->network == NULL && hub->state.hls == NULL) || event->sa < 0)
        return;
    const uint32_t sa = (uint32_t)event->sa;
    /* A satellite's words turn fresh or stale with it. */
    const bool turned = hub->state.hls != NULL && (event->kind == EVENT_JOIN || event->kind == EVENT_LEAVE);
    const bool carried = event->kind == EVENT_PACKET && event->frame == event->sa &&
                         hub->state.layout != NULL && layout_has(hub->state.layout, ROLE_DATA);
    if (event->kind == EVENT_SPI)
        note_read(hub, event->time_ns, UINT64_MAX);
    else if (turned || carried)
        note_read(hub, event->time_ns, bits_one(sa));
}

static void pass_event(void *context, const struct event *event)
{
    struct feed_hub *const hub = context;
    hub_refresh(hub);
    if ((SKIPS_KEPT_EVENTS & EVENT_BIT(event->kind)) != 0)
        skips_keep(hub);
    if (hub->options.history || hub->options.memory_read != NULL)
        remember(hub, event);
    event_emit(&hub->options.events, event);
}

static void pass_notice(void *context, const char *message)
{
    const struct monitor_options *const options = &((struct feed_hub *)context)->options;
    if (!tap_hold_notice(message) && options->notice != NULL)
        options->notice(options->notice_context, message);
}

static int32_t count_processors(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

void hub_init(struct feed_hub *hub, const struct monitor_options *options)
{
    hub->options = *options;
    const char *const *const pins = options->spi_channels;
    hub->capture = (struct capture_options){
        .rate_hz = options->rate_hz,
        .takes_recordings = options->bus != BUS_SPI,
        .notice = pass_notice,
        .context = hub,
        .threaded = options->threads != 1 && (options->threads > 1 || count_processors() > 1),
        .baud = options->baud,
        .named_channels = {options->channel,
                           options->bus == BUS_HLS ? options->response_channel : options->cyct, pins[PIN_CS],
                           pins[PIN_SCK], pins[PIN_MOSI], pins[PIN_MISO]},
        .least_channels = options->bus == BUS_SPI                                  ? SPI_PINS
                          : options->bus == BUS_HLS && options->duplex != HLS_HALF ? 2
                                                                                   : 1,
        .duration_ns = options->duration_ns,
        .reconnect = options->reconnect,
    };
    hub->sink = (struct event_sink){options->events.wanted | (options->keep_errors ? SKIPS_KEPT_EVENTS : 0) |
                                        (options->history || options->memory_read != NULL ? EVENT_ALL : 0),
                                    pass_event, hub};
    hub->state.bus = options->bus;
    hub->state.options = &hub->options;
    hub->state.trend = &hub->trend;
    hub->state.history = options->history ? &hub->history : NULL;
    if (options->history)
        history_init(&hub->history);
}

void hub_rebind(struct feed_hub *copy)
{
    copy->options.events.wanted = 0;
    copy->options.memory_read = NULL;
    copy->capture.notice = NULL;
    copy->recorder = NULL;
    copy->observe = NULL;
    copy->sink.context = copy;
    copy->network = copy->network != NULL ? &copy->cunet.placer.frames.network : NULL;
    copy->state.network = copy->network;
    copy->state.hls = copy->state.hls != NULL ? &copy->hls.scan.network : NULL;
    copy->state.options = &copy->options;
    copy->state.trend = &copy->trend;
    copy->state.history = &copy->history;
    if (copy->bus != NULL && copy->bus->rebind != NULL)
        copy->bus->rebind(copy);
}

bool hub_start(struct feed_hub *hub, struct error *error)
{
    const struct monitor_options *const options = &hub->options;
    hub->bus = options->bus == BUS_RAW ? &bus_raw : options->bus == BUS_HLS ? &bus_hls : &bus_cunet;
    hub->state.hls = options->bus == BUS_HLS ? &hub->hls.scan.network : NULL;
    hub->network = options->bus == BUS_CUNET ? &hub->cunet.placer.frames.network : NULL;
    hub->state.bus = options->bus;
    hub->state.network = hub->network;
    hub->state.polarity = options->polarity;
    hub->has_layout = options->layout == NULL || strcmp(options->layout, "none") != 0;
    return !hub->has_layout ||
           layout_file_load(&hub->layout, options->layout != NULL ? options->layout : "reference",
                            options->bus == BUS_HLS ? LAYOUT_HLS : LAYOUT_CUNET, error);
}

bool hub_record(struct feed_hub *hub, struct error *error)
{
    const struct monitor_state *const state = &hub->state;
    struct item_header header = {
        .version = RECORDING_VERSION,
        .bus = state->bus == BUS_RAW   ? ITEM_BUS_RAW
               : state->bus == BUS_HLS ? ITEM_BUS_HLS
                                       : ITEM_BUS_CUNET,
        .tapped = state->tapped,
        .live = state->source->live,
        .errors_only = hub->options.keep_errors || state->errors_only,
        .polarity = hub->options.polarity,
        .members = state->expected,
        .origin_ns = state->start_unix_ns != 0 ? state->start_unix_ns : g_get_real_time() * 1000,
    };
    g_strlcpy(header.source, state->source->name, sizeof header.source);
    g_strlcpy(header.station, state->station_name != NULL ? state->station_name : "", sizeof header.station);
    g_strlcpy(header.chip, state->chip_name != NULL ? state->chip_name : "", sizeof header.chip);
    hub->recorder = recorder_open(&hub->options.record, &header, hub->options.keep_errors, error);
    return hub->recorder != NULL;
}

void hub_refresh(struct feed_hub *hub)
{
    if (hub->state.line_found)
        hub->bus->refresh(hub);
}

void hub_advance(struct feed_hub *hub, int64_t time_ns)
{
    hub->state.now_ns = MAX(hub->state.now_ns, time_ns);
    if (hub->skips.passing)
        skips_pass(hub, hub->state.now_ns);
    if (hub->state.line_found && hub->bus->advance != NULL)
        hub->bus->advance(hub, hub->state.now_ns);
}

static void tell_if_coarse(const struct feed_hub *hub)
{
    const struct monitor_state *const state = &hub->state;
    if (monitor_is_coarse(state))
        capture_notice(
            &hub->capture,
            "%s: has only %.3g samples a pulse. Packets decode, but signal measurements are coarse; %s "
            "would give 4.",
            state->source->name, line_samples_per_pulse(&state->line),
            units_rate(4.0 * (double)state->line.baud, "S/s").text);
}

static void take_line(struct feed_hub *hub, const struct item *item)
{
    struct monitor_state *const state = &hub->state;
    const struct item_line *const line = &hub->lines[item->lane];
    hub->lines[item->lane] = *item->line;
    hub->line_is_new[item->lane] = true;
    if (item->lane != 0 || state->line_found)
        return;
    state->line_found = true;
    state->channel = line->channel;
    state->channel_name = line->channel_name;
    state->line = line->config;
    state->strobe_name = line->strobe_name[0] != '\0' ? line->strobe_name : NULL;
    tell_if_coarse(hub);
    hub->bus->start(hub);
}

static void change_rate(struct feed_hub *hub, const struct line_config *config, int64_t time_ns)
{
    struct monitor_state *const state = &hub->state;
    const struct line_config before = state->line;
    hub_advance(hub, time_ns);
    hub->bus->change_rate(hub, time_ns, config->baud);
    hub_refresh(hub);
    if (state->bursts > 0)
        capture_notice(&hub->capture,
                       "%s: the baud rate changes from %s to %s at %s. Signal figures start afresh.",
                       state->source->name, units_rate((double)before.baud, "bps").text,
                       units_rate((double)config->baud, "bps").text, units_duration((double)time_ns).text);
    state->line = *config;
    state->line.idle = before.idle;
    tell_if_coarse(hub);
}

/*
 * Each lane finds a new baud rate by itself, and the bus follows the first to show a packet. Returns false
 * for a burst of a lane that is still at another rate.
 */
static bool follow_rate(struct feed_hub *hub, const struct item *item, int64_t time_ns)
{
    const struct line_config *const config = &hub->lines[item->lane].config;
    if (config->baud != hub->state.line.baud) {
        if (hub->bus->change_rate == NULL || !hub->line_is_new[item->lane] ||
            !rate_is_packet(item->burst, config->baud))
            return false;
        change_rate(hub, config, time_ns);
    }
    hub->line_is_new[item->lane] = false;
    return true;
}

static void take_gap(struct feed_hub *hub, const struct item *item)
{
    if (hub->state.line_found && hub->bus->interrupt != NULL)
        hub->bus->interrupt(hub, item->time_ns);
    hub->item_gaps++;
    hub->state.gaps = hub->network != NULL ? ++hub->network->gaps : hub->state.gaps + 1;
    event_emit(&hub->sink,
               &(struct event){.kind = EVENT_GAP, .time_ns = item->time_ns, .sa = -1, .frame = -1});
}

static void take_poll(struct feed_hub *hub, const struct item *item)
{
    struct monitor_state *const state = &hub->state;
    state->poll = *item->poll;
    state->poll.time_ns = item->time_ns;
    state->polls++;
    state->joined = item->flag;
    hub_refresh(hub);
    const bool data = state->layout == NULL || !layout_has(state->layout, ROLE_DATA);
    if (!state->tapped)
        cunet_poll_apply(hub->network, &hub->polls, &state->poll, &hub->sink);
    else
        cunet_poll_supplement(hub->network, &state->poll, data,
                              state->layout == NULL || !layout_has(state->layout, ROLE_TYPE));
    if (data)
        note_read(hub, item->time_ns, state->poll.blocks);
}

static void take_center(struct feed_hub *hub, const struct item *item)
{
    struct monitor_state *const state = &hub->state;
    struct hls_network *const network = &hub->hls.scan.network;
    state->center = *item->center;
    state->poll.time_ns = item->time_ns;
    if (hls_poll_tells_line(network, &state->center))
        state->poll.baud = chip_baud(chip_get(state->center.bcr, MKY36_BCR_BPS));
    state->polls++;
    state->joined = item->flag;
    hub_refresh(hub);
    if (state->tapped)
        hls_poll_supplement(network, &state->center, state->layout);
    else
        hls_poll_apply(network, &state->center, item->time_ns, &hub->sink);
    if (!state->tapped || state->layout == NULL || !layout_has(state->layout, ROLE_DATA))
        note_read(hub, item->time_ns, bits_mask(state->center.fs + 1));
}

/* A tap that can read the packet reports it itself. */
static void take_message(struct feed_hub *hub, const struct item *item)
{
    hub_refresh(hub);
    const struct layout *const layout = hub->state.layout;
    struct event event = {.kind = EVENT_PING, .time_ns = item->time_ns, .frame = -1, .fs = hub->network->fs};
    if (item->kind == ITEM_MAIL && !cunet_mail_readable(layout)) {
        hub->network->mail[item->mail->result]++;
        hub->network->mail_retries += item->mail->retries != CUNET_MAIL_UNKNOWN ? item->mail->retries : 0;
        event.kind = EVENT_MAIL;
        event.sa = item->mail->src < CUNET_STATIONS ? item->mail->src : -1;
        event.dst = item->mail->dst < CUNET_STATIONS ? item->mail->dst : -1;
        event.mail = item->mail;
    } else if (item->kind == ITEM_PING && (layout == NULL || !layout_has(layout, ROLE_OP))) {
        hub->network->pings++;
        event.sa = item->ping.src;
        event.dst = item->ping.dst;
    } else {
        return;
    }
    event_emit(&hub->sink, &event);
}

static void decode(struct feed_hub *hub, const struct item *item)
{
    struct monitor_state *const state = &hub->state;
    switch (item->kind) {
    case ITEM_LINE:
        take_line(hub, item);
        break;
    case ITEM_GAP:
        take_gap(hub, item);
        break;
    case ITEM_SKIP:
        skips_begin(hub, item);
        break;
    case ITEM_SIGNAL:
        skips_take_signal(hub, item->signal);
        break;
    case ITEM_MARK:
        if (state->line_found && hub->bus->mark != NULL)
            hub->bus->mark(hub, item->time_ns);
        break;
    case ITEM_TIME:
    case ITEM_END:
        state->chatter += item->chatter;
        if (item->kind == ITEM_END && state->line_found && hub->bus->finish != NULL)
            hub->bus->finish(hub);
        break;
    case ITEM_POLL:
        if (hub->network != NULL)
            take_poll(hub, item);
        break;
    case ITEM_CENTER:
        if (state->hls != NULL)
            take_center(hub, item);
        break;
    case ITEM_MAIL:
    case ITEM_PING:
        if (hub->network != NULL)
            take_message(hub, item);
        break;
    case ITEM_COMMAND:
        event_emit(&hub->sink, &(struct event){.kind = EVENT_COMMAND,
                                               .time_ns = item->time_ns,
                                               .sa = -1,
                                               .frame = -1,
                                               .command = item->command,
                                               .ok = item->flag});
        break;
    default:
        break;
    }
}

void hub_take(struct feed_hub *hub, const struct item *item)
{
    struct monitor_state *const state = &hub->state;
    struct item timely = *item;
    timely.time_ns = MAX(item->time_ns, state->now_ns);
    if (hub->recorder != NULL)
        recorder_put(hub->recorder, &timely);
    if (hub->skips.passing && item->kind != ITEM_TIME) {
        hub_advance(hub, timely.time_ns);
        hub->skips.passing = false;
    }
    /* Other items come as the caller's pace has it, and the trend must not depend on that. */
    if (timely.time_ns >= hub->trend.due_ns && (item->kind == ITEM_BURST || item_is_poll(item->kind))) {
        hub_advance(hub, timely.time_ns);
        const struct trend_counts totals = monitor_totals(state);
        trend_note(&hub->trend, timely.time_ns, &totals);
    }
    if (item->kind != ITEM_BURST) {
        hub_advance(hub, timely.time_ns);
        decode(hub, &timely);
    } else if (state->line_found && follow_rate(hub, item, timely.time_ns)) {
        state->bursts++;
        state->glitches += item->burst->glitches;
        state->now_ns = timely.time_ns;
        hub->bus->burst(hub, item);
    }
    if (hub->options.keep_errors && (state->tapped ? item->kind == ITEM_BURST : item_is_poll(item->kind)))
        skips_offer_point(hub, timely.time_ns);
    if (hub->observe != NULL)
        hub->observe(hub->observer, &timely);
}

void hub_describe_bursts(const struct feed_hub *hub, struct error *error)
{
    const struct monitor_state *const state = &hub->state;
    error_set(error, ERROR_CHECK,
              "%s: channel %s carries %" G_GUINT64_FORMAT " bursts of Manchester code at %s, but ",
              state->source->name, state->channel_name, state->bursts,
              units_rate((double)state->line.baud, "bps").text);
}
