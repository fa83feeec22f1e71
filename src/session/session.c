#include "src/session/session.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "decoders/chip/registers.h"
#include "src/formats/formats.h"
#include "src/frontend/item_stream.h"
#include "src/frontend/rate_search.h"
#include "src/io/layout_file.h"

#include <glib.h>
#include <sched.h>
#include <string.h>

static void note_read(struct session *session, int64_t time_ns, uint64_t blocks)
{
    blocks &= session->network != NULL ? session->network->data_known : UINT64_MAX;
    if (session->options.history)
        history_read(&session->history, time_ns, &session->state, blocks);
    if (session->options.memory_read != NULL && blocks != 0)
        session->options.memory_read(session->options.events.context, time_ns, blocks);
}

static void remember(struct session *session, const struct event *event)
{
    if (session->options.history)
        history_add(&session->history, event, session->state.now_ns,
                    (int64_t)monitor_cycle_ns(&session->state));
    if ((session->network == NULL && session->state.hls == NULL) || event->sa < 0)
        return;
    const uint32_t sa = (uint32_t)event->sa;
    /* A satellite's words turn fresh or stale with it. */
    const bool turned =
        session->state.hls != NULL && (event->kind == EVENT_JOIN || event->kind == EVENT_LEAVE);
    const bool carried = event->kind == EVENT_PACKET && event->frame == event->sa &&
                         session->state.layout != NULL && layout_has(session->state.layout, ROLE_DATA);
    if (event->kind == EVENT_SPI)
        note_read(session, event->time_ns, UINT64_MAX);
    else if (turned || carried)
        note_read(session, event->time_ns, bits_one(sa));
}

static void pass_event(void *context, const struct event *event)
{
    struct session *const session = context;
    session_refresh(session);
    if ((event_types[event->kind].flags & EVENT_ROUTINE) == 0)
        skips_keep(session);
    if (session->options.history || session->options.memory_read != NULL)
        remember(session, event);
    event_emit(&session->options.events, event);
}

static void pass_notice(void *context, const char *message)
{
    const struct monitor_options *const options = &((struct session *)context)->options;
    if (options->notice != NULL)
        options->notice(options->notice_context, message);
}

static int32_t count_processors(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

void session_init(struct session *session, const struct monitor_options *options)
{
    session->options = *options;
    const char *const *const pins = options->spi_channels;
    session->capture = (struct capture_options){
        .rate_hz = options->rate_hz,
        .takes_recordings = options->bus != BUS_SPI,
        .notice = pass_notice,
        .context = session,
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
    session->sink = (struct event_sink){
        options->events.wanted | (options->keep_errors ? EVENT_ALL & ~event_kinds_with(EVENT_ROUTINE) : 0) |
            (options->history || options->memory_read != NULL ? EVENT_ALL : 0),
        pass_event, session};
    session->state.bus = options->bus;
    session->state.options = &session->options;
    session->state.trend = &session->trend;
    session->state.history = options->history ? &session->history : NULL;
    if (options->history)
        history_init(&session->history);
}

void session_rebind(struct session *copy)
{
    copy->options.events.wanted = 0;
    copy->options.memory_read = NULL;
    copy->capture.notice = NULL;
    copy->recorder = NULL;
    copy->observe = NULL;
    copy->sink.context = copy;
    copy->network = copy->network != NULL ? &copy->cunet.assign.frames.network : NULL;
    copy->state.network = copy->network;
    copy->state.hls = copy->state.hls != NULL ? &copy->hls.scan.network : NULL;
    copy->state.options = &copy->options;
    copy->state.trend = &copy->trend;
    copy->state.history = &copy->history;
    if (copy->bus != NULL && copy->bus->rebind != NULL)
        copy->bus->rebind(copy);
}

bool session_start(struct session *session, struct error *error)
{
    const struct monitor_options *const options = &session->options;
    session->bus = options->bus == BUS_RAW ? &bus_raw : options->bus == BUS_HLS ? &bus_hls : &bus_cunet;
    session->state.hls = options->bus == BUS_HLS ? &session->hls.scan.network : NULL;
    session->network = options->bus == BUS_CUNET ? &session->cunet.assign.frames.network : NULL;
    session->state.bus = options->bus;
    session->state.network = session->network;
    session->state.polarity = options->polarity;
    session->has_layout = options->layout == NULL || strcmp(options->layout, "none") != 0;
    return !session->has_layout ||
           layout_file_load(&session->layout, options->layout != NULL ? options->layout : "reference",
                            options->bus == BUS_HLS ? BUS_HLS : BUS_CUNET, error);
}

bool session_record(struct session *session, struct error *error)
{
    const struct monitor_state *const state = &session->state;
    struct item_header header = {
        .version = RECORDING_VERSION,
        .bus = state->bus,
        .tapped = state->tapped,
        .live = state->source->live,
        .errors_only = session->options.keep_errors || state->errors_only,
        .polarity = session->options.polarity,
        .members = state->expected,
        .origin_ns = state->start_unix_ns != 0 ? state->start_unix_ns : g_get_real_time() * 1000,
    };
    g_strlcpy(header.source, state->source->name, sizeof header.source);
    g_strlcpy(header.station, state->station_name != NULL ? state->station_name : "", sizeof header.station);
    g_strlcpy(header.chip, state->chip_name != NULL ? state->chip_name : "", sizeof header.chip);
    session->recorder = recorder_open(&session->options.record, &header, session->options.keep_errors, error);
    return session->recorder != NULL;
}

void session_refresh(struct session *session)
{
    if (session->state.line_found)
        session->bus->refresh(session);
}

void session_advance(struct session *session, int64_t time_ns)
{
    session->state.now_ns = MAX(session->state.now_ns, time_ns);
    if (session->skips.passing)
        skips_pass(session, session->state.now_ns);
    if (session->state.line_found && session->bus->advance != NULL)
        session->bus->advance(session, session->state.now_ns);
}

static void tell_if_coarse(const struct session *session)
{
    const struct monitor_state *const state = &session->state;
    if (monitor_is_coarse(state))
        capture_notice(
            &session->capture,
            "%s: has only %.3g samples a pulse. Packets decode, but signal measurements are coarse; %s "
            "would give 4.",
            state->source->name, line_samples_per_pulse(&state->line),
            units_rate(4.0 * (double)state->line.baud, "S/s").text);
}

static void take_line(struct session *session, const struct item *item)
{
    struct monitor_state *const state = &session->state;
    const struct item_line *const line = &session->lines[item->channel];
    session->lines[item->channel] = *item->line;
    session->line_is_new[item->channel] = true;
    if (item->channel != 0 || state->line_found)
        return;
    state->line_found = true;
    state->channel = line->channel;
    state->channel_name = line->channel_name;
    state->line = line->config;
    state->strobe_name = line->strobe_name[0] != '\0' ? line->strobe_name : NULL;
    tell_if_coarse(session);
    session->bus->start(session);
}

static void change_rate(struct session *session, const struct line_config *config, int64_t time_ns)
{
    struct monitor_state *const state = &session->state;
    const struct line_config before = state->line;
    session_advance(session, time_ns);
    session->bus->change_rate(session, time_ns, config->baud);
    session_refresh(session);
    if (state->bursts > 0)
        capture_notice(&session->capture,
                       "%s: the baud rate changes from %s to %s at %s. Signal figures start afresh.",
                       state->source->name, units_rate((double)before.baud, "bps").text,
                       units_rate((double)config->baud, "bps").text, units_duration((double)time_ns).text);
    state->line = *config;
    state->line.idle = before.idle;
    tell_if_coarse(session);
}

/*
 * Each channel finds a new baud rate by itself, and the bus follows the first to show a packet. Returns false
 * for a burst of a channel that is still at another rate.
 */
static bool follow_rate(struct session *session, const struct item *item, int64_t time_ns)
{
    const struct line_config *const config = &session->lines[item->channel].config;
    if (config->baud != session->state.line.baud) {
        if (session->bus->change_rate == NULL || !session->line_is_new[item->channel] ||
            !rate_is_packet(item->burst, config->baud))
            return false;
        change_rate(session, config, time_ns);
    }
    session->line_is_new[item->channel] = false;
    return true;
}

static void take_gap(struct session *session, const struct item *item)
{
    if (session->state.line_found && session->bus->interrupt != NULL)
        session->bus->interrupt(session, item->time_ns);
    session->item_gaps++;
    session->state.gaps = session->network != NULL ? ++session->network->gaps : session->state.gaps + 1;
    event_emit(&session->sink,
               &(struct event){.kind = EVENT_GAP, .time_ns = item->time_ns, .sa = -1, .frame = -1});
}

static void take_poll(struct session *session, const struct item *item)
{
    struct monitor_state *const state = &session->state;
    state->poll = *item->poll;
    state->poll.time_ns = item->time_ns;
    state->polls++;
    state->joined = item->flag;
    session_refresh(session);
    const bool data = state->layout == NULL || !layout_has(state->layout, ROLE_DATA);
    if (!state->tapped)
        cunet_poll_apply(session->network, &session->polls, &state->poll, &session->sink);
    else
        cunet_poll_supplement(session->network, &state->poll, data,
                              state->layout == NULL || !layout_has(state->layout, ROLE_TYPE));
    if (data)
        note_read(session, item->time_ns, state->poll.blocks);
}

static void take_center(struct session *session, const struct item *item)
{
    struct monitor_state *const state = &session->state;
    struct hls_network *const network = &session->hls.scan.network;
    state->center = *item->center;
    state->poll.time_ns = item->time_ns;
    if (hls_poll_tells_line(network, &state->center))
        state->poll.baud = chip_baud(chip_get(state->center.bcr, MKY36_BCR_BPS));
    state->polls++;
    state->joined = item->flag;
    session_refresh(session);
    if (state->tapped)
        hls_poll_supplement(network, &state->center, state->layout);
    else
        hls_poll_apply(network, &state->center, item->time_ns, &session->sink);
    if (!state->tapped || state->layout == NULL || !layout_has(state->layout, ROLE_DATA))
        note_read(session, item->time_ns, bits_mask(state->center.fs + 1));
}

/* A tap that can read the packet reports it itself. */
static void take_message(struct session *session, const struct item *item)
{
    session_refresh(session);
    const struct layout *const layout = session->state.layout;
    struct event event = {
        .kind = EVENT_PING, .time_ns = item->time_ns, .frame = -1, .fs = session->network->fs};
    if (item->kind == ITEM_MAIL && !cunet_mail_readable(layout)) {
        session->network->mail[item->mail->result]++;
        session->network->mail_retries += item->mail->retries != CUNET_MAIL_UNKNOWN ? item->mail->retries : 0;
        event.kind = EVENT_MAIL;
        event.sa = item->mail->src < CUNET_STATIONS ? item->mail->src : -1;
        event.dst = item->mail->dst < CUNET_STATIONS ? item->mail->dst : -1;
        event.mail = item->mail;
    } else if (item->kind == ITEM_PING && (layout == NULL || !layout_has(layout, ROLE_OP))) {
        session->network->pings++;
        event.sa = item->ping.src;
        event.dst = item->ping.dst;
    } else {
        return;
    }
    event_emit(&session->sink, &event);
}

static void decode(struct session *session, const struct item *item)
{
    struct monitor_state *const state = &session->state;
    switch (item->kind) {
    case ITEM_LINE:
        take_line(session, item);
        break;
    case ITEM_GAP:
        take_gap(session, item);
        break;
    case ITEM_SKIP:
        skips_begin(session, item);
        break;
    case ITEM_SIGNAL:
        skips_take_signal(session, item->signal);
        break;
    case ITEM_MARK:
        if (state->line_found && session->bus->mark != NULL)
            session->bus->mark(session, item->time_ns);
        break;
    case ITEM_TIME:
    case ITEM_END:
        state->chatter += item->chatter;
        if (item->kind == ITEM_END && state->line_found && session->bus->finish != NULL)
            session->bus->finish(session);
        break;
    case ITEM_POLL:
        if (session->network != NULL)
            take_poll(session, item);
        break;
    case ITEM_CENTER:
        if (state->hls != NULL)
            take_center(session, item);
        break;
    case ITEM_MAIL:
    case ITEM_PING:
        if (session->network != NULL)
            take_message(session, item);
        break;
    case ITEM_COMMAND:
        event_emit(&session->sink, &(struct event){.kind = EVENT_COMMAND,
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

void session_take(struct session *session, const struct item *item)
{
    struct monitor_state *const state = &session->state;
    struct item timely = *item;
    timely.time_ns = MAX(item->time_ns, state->now_ns);
    if (session->recorder != NULL)
        recorder_put(session->recorder, &timely);
    if (session->skips.passing && item->kind != ITEM_TIME) {
        session_advance(session, timely.time_ns);
        session->skips.passing = false;
    }
    /* Other items come as the caller's pace has it, and the trend must not depend on that. */
    if (timely.time_ns >= session->trend.due_ns && (item->kind == ITEM_BURST || item_is_poll(item->kind))) {
        session_advance(session, timely.time_ns);
        const struct trend_counts totals = monitor_totals(state);
        trend_note(&session->trend, timely.time_ns, &totals);
    }
    if (item->kind != ITEM_BURST) {
        session_advance(session, timely.time_ns);
        decode(session, &timely);
    } else if (state->line_found && follow_rate(session, item, timely.time_ns)) {
        state->bursts++;
        state->glitches += item->burst->glitches;
        state->now_ns = timely.time_ns;
        session->bus->burst(session, item);
    }
    if (session->options.keep_errors && (state->tapped ? item->kind == ITEM_BURST : item_is_poll(item->kind)))
        skips_offer_point(session, timely.time_ns);
    if (session->observe != NULL)
        session->observe(session->observer, &timely);
}

void session_describe_bursts(const struct session *session, struct error *error)
{
    const struct monitor_state *const state = &session->state;
    error_set(error, ERROR_CHECK,
              "%s: channel %s carries %" G_GUINT64_FORMAT " bursts of Manchester code at %s, but ",
              state->source->name, state->channel_name, state->bursts,
              units_rate((double)state->line.baud, "bps").text);
}
