#include "src/session/core.h"

#include "decoders/base/units.h"
#include "src/frontend/rate_search.h"

void session_notice(const struct session *session, const char *format, ...)
{
    if (session->options.notice == NULL)
        return;
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    session->options.notice(session->options.notice_context, message);
}

void session_note_read(struct session *session, int64_t time_ns, uint64_t blocks)
{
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
    const struct bus_queries *const queries = session->bus->queries;
    if (queries != NULL && event->sa >= 0)
        session_note_read(session, event->time_ns, queries->blocks_of(&session->state, event));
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

static void bind(struct session *session)
{
    session->sink.context = session;
    session->state.options = &session->options;
    session->state.trend = &session->trend;
    session->state.history = session->options.history ? &session->history : NULL;
    session_rebind_layout(session, &session->state.layout);
    if (session->bus->bind != NULL)
        session->bus->bind(session);
}

struct session *session_new(const struct monitor_state *known, const struct layout *layout)
{
    const struct monitor_options *const options = known->options;
    const struct bus_type *const bus = bus_type(options->bus);
    struct session *const session = g_malloc0(sizeof *session + bus->state_size);
    session->options = *options;
    session->bus = bus;
    session->sink = (struct event_sink){
        options->events.wanted | (options->keep_errors ? EVENT_ALL & ~event_kinds_with(EVENT_ROUTINE) : 0) |
            (options->history || options->memory_read != NULL ? EVENT_ALL : 0),
        pass_event, session};
    session->has_layout = layout != NULL;
    if (layout != NULL)
        session->layout = *layout;
    session->state = *known;
    session->state.bus = options->bus;
    session->state.expected = options->members;
    session->state.polarity = options->polarity;
    if (options->history)
        history_init(&session->history);
    bind(session);
    return session;
}

size_t session_size(const struct session *session)
{
    return sizeof *session + session->bus->state_size;
}

void session_rebind(struct session *copy)
{
    copy->options.events.wanted = 0;
    copy->options.memory_read = NULL;
    copy->options.notice = NULL;
    copy->recorder = NULL;
    copy->observe = NULL;
    bind(copy);
    session_follow_order(copy);
}

const struct monitor_state *session_state(const struct session *session)
{
    return &session->state;
}

void session_observe(struct session *session, void (*observe)(void *observer, const struct item *item),
                     void *observer)
{
    session->observe = observe;
    session->observer = observer;
}

uint32_t session_bin_count(const struct session *session, uint32_t channel)
{
    return session->lines[channel].config.bin_count;
}

void session_set_joined(struct session *session, bool joined)
{
    session->state.joined = joined;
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

bool session_flush_recording(struct session *session, bool idle, struct error *error)
{
    return session->recorder == NULL || recorder_tend(session->recorder, session->state.now_ns, idle, error);
}

bool session_close_recording(struct session *session, struct error *error)
{
    return session->recorder == NULL ||
           recorder_close(g_steal_pointer(&session->recorder), session->state.now_ns, error);
}

void session_update(struct session *session, double progress)
{
    session->state.progress = progress;
    session_refresh(session);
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
        session_notice(
            session,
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
    if (item->channel != 0 || state->line_found || session->bus->start == NULL)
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
        session_notice(session, "%s: the baud rate changes from %s to %s at %s. Signal figures start afresh.",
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
    session->state.gaps++;
    if (session->bus->take != NULL)
        session->bus->take(session, item);
    event_emit(&session->sink,
               &(struct event){.kind = EVENT_GAP, .time_ns = item->time_ns, .sa = -1, .frame = -1});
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
    case ITEM_TIME:
    case ITEM_END:
        state->chatter += item->chatter;
        if (item->kind == ITEM_END && state->line_found && session->bus->finish != NULL)
            session->bus->finish(session);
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
        if (session->bus->take != NULL)
            session->bus->take(session, item);
    }
}

void session_take(struct session *session, const struct item *item)
{
    struct monitor_state *const state = &session->state;
    struct item timely = *item;
    timely.time_ns = MAX(item->time_ns, state->now_ns);
    if (session->recorder != NULL)
        recorder_put(session->recorder, &timely);
    /* A replay must be able to learn the same. */
    if (item->taught)
        skips_keep(session);
    if (item->kind == ITEM_BURST)
        layout_schedule_follow(session);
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

bool session_check(const struct session *session, struct error *error)
{
    return session->bus->check == NULL || session->bus->check(session, error);
}
