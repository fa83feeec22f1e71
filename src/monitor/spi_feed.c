/* Commands from a tap on the SPI lines between a CPU and its MKY44-SPI. */
#include "src/monitor/feed.h"

#include "decoders/spi/tap_view.h"
#include "src/formats/formats.h"
#include "src/frontend/spi_pins.h"

struct spi_feed {
    struct feed feed;
    struct session *session;
    struct spi_pins pins;
    uint32_t taken; /* of pins.moments */
    bool ended;
    struct spi_tap tap;
    struct spi_view view;
};

static int64_t ns_of(const struct spi_feed *self, int64_t tick)
{
    return line_ticks_to_ns(tick, self->session->state.source->tick_hz);
}

static void take_transfer(void *context, const struct spi_transfer *transfer)
{
    struct spi_feed *const self = context;
    spi_view_take(&self->view, transfer, ns_of(self, transfer->tick), &self->session->sink);
    if (transfer->swapped && self->view.totals.swapped == 1)
        capture_notice(
            &self->session->capture,
            "%s: the commands are on channel %s and the replies on %s. Swap them with --mosi and --miso.",
            self->session->state.source->name, spi_pins_name(&self->pins, PIN_MISO),
            spi_pins_name(&self->pins, PIN_MOSI));
}

static void take_moment(struct spi_feed *self, const struct spi_moment *moment)
{
    if (!moment->gap) {
        self->tap.options.has_miso = self->pins.pins[PIN_MISO] >= 0;
        spi_tap_levels(&self->tap, moment->tick, moment->levels);
        return;
    }
    spi_tap_break(&self->tap);
    self->view.network.gaps = ++self->session->state.gaps;
    event_emit(
        &self->session->sink,
        &(struct event){.kind = EVENT_GAP, .time_ns = ns_of(self, moment->tick), .sa = -1, .frame = -1});
}

/* Takes the moments that have been read, and says whether `until_ns` came first. */
static bool reach(struct spi_feed *self, int64_t until_ns)
{
    GArray *const moments = self->pins.moments;
    self->session->state.now_ns =
        MAX(self->session->state.now_ns, MIN(ns_of(self, self->pins.end_tick), until_ns));
    const bool due = ns_of(self, self->pins.end_tick) < until_ns;
    for (; self->taken < moments->len; self->taken++) {
        const struct spi_moment *const moment = &g_array_index(moments, struct spi_moment, self->taken);
        if (!due && ns_of(self, moment->tick) >= until_ns)
            return true;
        take_moment(self, moment);
    }
    g_array_set_size(moments, 0);
    self->taken = 0;
    return !due && self->pins.decided;
}

static enum monitor_status run(struct spi_feed *self, int64_t until_ns, struct error *error)
{
    const int64_t deadline_us = g_get_monotonic_time() + FEED_STEP_US;
    const int64_t end_ns =
        self->session->options.duration_ns != 0 ? self->session->options.duration_ns : INT64_MAX;
    while (!self->ended) {
        if (ns_of(self, self->pins.end_tick) >= end_ns)
            spi_pins_stop(&self->pins);
        if (reach(self, MIN(until_ns, end_ns)) && until_ns < end_ns)
            return MONITOR_REACHED;
        self->ended = self->pins.ended;
        if (self->ended)
            spi_tap_break(&self->tap);
        else if (g_get_monotonic_time() >= deadline_us)
            return MONITOR_MORE;
        else if (!spi_pins_read(&self->pins, error))
            return MONITOR_FAILED;
    }
    return MONITOR_END;
}

static enum monitor_status step(struct feed *feed, int64_t until_ns, struct error *error)
{
    struct spi_feed *const self = (struct spi_feed *)feed;
    struct monitor_state *const state = &self->session->state;
    const enum monitor_status status = run(self, until_ns, error);
    state->progress = self->pins.capture->progress;
    state->poll = self->view.poll;
    state->bursts = self->view.totals.transfers;
    for (enum spi_pin pin = 0; pin < SPI_PINS; pin++)
        state->spi_channels[pin] = spi_pins_name(&self->pins, pin);
    return status;
}

static bool finish(struct feed *feed, struct error *error)
{
    struct spi_feed *const self = (struct spi_feed *)feed;
    const struct monitor_state *const state = &self->session->state;
    spi_pins_stop(&self->pins);
    step(feed, INT64_MAX, error);
    if (!self->pins.decided)
        return error_set(
            error, ERROR_CHECK,
            "%s: no channels look like SPI, with whole bytes clocked while a select line is low. "
            "Name them with --cs, --sck, --mosi and --miso.",
            state->source->name);
    return self->view.totals.transfers > 0 ||
           error_set(error, ERROR_CHECK,
                     "%s: channel %s gives no clock while %s is low. Check --sck and --cs.",
                     state->source->name, state->spi_channels[PIN_SCK], state->spi_channels[PIN_CS]);
}

static void close_feed(struct feed *feed)
{
    spi_pins_clear(&((struct spi_feed *)feed)->pins);
    g_free(feed);
}

struct feed *spi_feed_open(struct session *session, struct capture *capture, struct error *error)
{
    static const struct feed_operations operations = {.step = step, .finish = finish, .close = close_feed};
    struct spi_feed *const self = g_new0(struct spi_feed, 1);
    self->feed.operations = &operations;
    self->session = session;
    if (!spi_pins_init(&self->pins, capture, &session->capture, session->options.spi_channels, error)) {
        close_feed(&self->feed);
        return NULL;
    }
    spi_tap_init(&self->tap, &(struct spi_tap_options){capture->info.tick_hz, capture->info.resolution_ticks,
                                                       false, take_transfer, self});
    session->network = &self->view.network;
    session->state.network = session->network;
    session->state.source = &capture->info;
    session->state.progress = capture->progress;
    session->state.spi = &self->view.totals;
    return &self->feed;
}
