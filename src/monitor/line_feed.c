/* Brings the items of a tap on the line, or of a recording, to the session as they fall due. */
#include "src/monitor/feed.h"

#include "src/formats/formats.h"
#include "src/frontend/line_receiver.h"
#include "src/recording/waveform.h"

struct line_feed {
    struct feed feed;
    struct session *session;
    struct item_stream *tap;
    struct item item;
    bool item_waits; /* it was read, and is not due yet */
    bool ended;
};

static enum monitor_status run(struct line_feed *self, int64_t until_ns, struct error *error)
{
    const int64_t deadline_us = g_get_monotonic_time() + FEED_STEP_US;
    while (!self->ended) {
        if (!self->item_waits && !self->tap->operations->next(self->tap, &self->item, error))
            return MONITOR_FAILED;
        self->item_waits = self->item.time_ns >= until_ns;
        if (self->item_waits) {
            session_advance(self->session, until_ns);
            return MONITOR_REACHED;
        }
        session_take(self->session, &self->item);
        self->ended = self->item.kind == ITEM_END;
        if (self->item.kind == ITEM_TIME && g_get_monotonic_time() >= deadline_us)
            return MONITOR_MORE;
    }
    return MONITOR_END;
}

static enum monitor_status step(struct feed *feed, int64_t until_ns, struct error *error)
{
    struct line_feed *const self = (struct line_feed *)feed;
    const enum monitor_status status = run(self, until_ns, error);
    self->session->state.progress = self->tap->progress;
    session_refresh(self->session);
    return status;
}

static bool finish(struct feed *feed, struct error *error)
{
    struct line_feed *const self = (struct line_feed *)feed;
    const struct session *const session = self->session;
    enum monitor_status status = MONITOR_MORE;
    self->tap->operations->stop(self->tap);
    while (status == MONITOR_MORE)
        status = step(feed, INT64_MAX, error);
    if (status == MONITOR_FAILED)
        return false;
    if (session->state.line_found)
        return session->bus->check == NULL || session->bus->check(session, error);
    return (!session->state.tapped &&
            (session->network != NULL ? session->network->heard != 0
                                      : session->state.hls != NULL && session->state.hls->heard != 0)) ||
           self->tap->operations->explain(self->tap, error);
}

static void close_feed(struct feed *feed)
{
    struct line_feed *const self = (struct line_feed *)feed;
    self->tap->operations->close(self->tap);
    g_free(self);
}

/* What the user leaves open is as it was when the recording was made. */
static bool adopt_header(struct session *session, const char *name, const struct item_header *header,
                         struct error *error)
{
    struct monitor_options *const options = &session->options;
    struct monitor_state *const state = &session->state;
    if (options->station != NULL)
        return error_set(error, ERROR_INPUT,
                         "%s: is a recording, so a station cannot stand beside it. Leave out --station.",
                         name);
    if (options->channel != NULL || options->cyct != NULL || options->baud != 0 || options->rate_hz != 0 ||
        options->idle != LINE_IDLE_AUTO)
        capture_notice(&session->capture,
                       "%s: is a recording, so --channel, --cyct, --baud, --rate and --idle have no effect.",
                       name);
    if (options->bus == BUS_CUNET)
        options->bus = header->bus;
    options->members = options->members != 0 ? options->members : header->members;
    options->polarity = options->polarity != LINE_POLARITY_AUTO ? options->polarity : header->polarity;
    state->errors_only = header->errors_only;
    state->start_unix_ns = header->origin_ns;
    state->station_name = header->station[0] != '\0' ? header->station : NULL;
    state->chip_name = header->station[0] != '\0' ? header->chip : NULL;
    return true;
}

static struct item_stream *open_wire(const struct session *session, struct capture *capture,
                                     struct error *error)
{
    static const uint32_t longest_packet[] = {
        [BUS_CUNET] = CUNET_MAX_PACKET_PULSES, [BUS_HLS] = HLS_MAX_PACKET_PULSES, [BUS_RAW] = 0};
    const struct monitor_options *const options = &session->options;
    return line_receiver_open(capture,
                              &(struct line_receiver_options){
                                  .capture = session->capture,
                                  .line = {options->channel, options->cyct, longest_packet[options->bus],
                                           options->baud, options->idle},
                                  .duplex = options->bus == BUS_HLS && (options->duplex != HLS_HALF ||
                                                                        options->response_channel != NULL),
                                  .second_channel = options->response_channel,
                                  .duration_ns = options->duration_ns,
                              },
                              error);
}

struct feed *line_feed_open(struct session *session, struct capture *capture, struct error *error)
{
    static const struct feed_operations operations = {step, finish, close_feed};
    const struct recording_reader *const recording = recording_of(capture);
    struct item_stream *const tap = recording != NULL ? playback_open(capture, session->options.duration_ns)
                                                      : open_wire(session, capture, error);
    if (tap == NULL)
        return NULL;
    if (recording != NULL && !adopt_header(session, tap->source->name, recording_header(recording), error)) {
        tap->operations->close(tap);
        return NULL;
    }
    session->state.source = tap->source;
    session->state.progress = tap->progress;
    session->state.tapped = recording == NULL || recording_header(recording)->tapped;
    session->recording = recording;
    struct line_feed *const self = g_new0(struct line_feed, 1);
    self->feed.operations = &operations;
    self->session = session;
    self->tap = tap;
    return &self->feed;
}
