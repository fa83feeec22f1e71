/* Bursts from a tap on the line, through the decoder for its bus. */
#include "src/monitor/feed.h"

#include "decoders/base/units.h"
#include "decoders/cunet/decoder.h"
#include "decoders/line/raw.h"
#include "src/capture/formats.h"
#include "src/io/layout_file.h"
#include "src/monitor/wire.h"

#include <string.h>

struct line_feed {
    struct feed feed;
    struct feed_hub *hub;
    struct tap *tap;
    struct tap_item item;
    bool item_waits; /* it was read, and is not due yet */
    bool ended;
    bool told_of_grid;

    struct layout layout;
    bool has_layout;
    struct event_sink sink;
    struct line_raw raw;
    struct cunet_decoder cunet;
};

static bool load_layout(struct line_feed *self, struct error *error)
{
    const char *const name = self->hub->options.layout;
    self->has_layout = name == NULL || strcmp(name, "none") != 0;
    return !self->has_layout || layout_file_load(&self->layout, name != NULL ? name : "reference", error);
}

static void tell_of_grid(struct line_feed *self)
{
    const struct monitor_state *const state = &self->hub->state;
    self->told_of_grid = true;
    if (state->layout == NULL && self->hub->options.layout == NULL)
        capture_notice(
            &self->hub->capture,
            "%s: the packets do not fit the reference layout, as a real chip's will not, so only their "
            "timing is used. 'cunetmon learn' can work out their layout.",
            state->source->name);
    if (state->network->numbering == NUMBERING_MEMBERS && self->hub->options.members == 0)
        self->hub->network->numbering = NUMBERING_STATION;
    const enum cunet_numbering numbering = state->network->numbering;
    if (numbering == NUMBERING_GUESS && !self->hub->options.numbers_free)
        capture_notice(&self->hub->capture,
                       "%s: the station numbers are a guess, because timing cannot tell which frame is SA 0. "
                       "Give --members, or capture a #CYCT pin too.",
                       state->source->name);
    if (self->hub->options.cyct != NULL && numbering != NUMBERING_CYCT && numbering != NUMBERING_PACKETS)
        capture_notice(&self->hub->capture,
                       "%s: channel %s has no pulse at the top of each cycle, so --cyct is not used.",
                       state->source->name, self->hub->options.cyct);
}

/* Brings the state up to date with the tap and the decoders. */
static void refresh(struct line_feed *self)
{
    struct monitor_state *const state = &self->hub->state;
    state->progress = self->tap->progress;
    state->chatter = self->tap->chatter;
    state->raw_bits = self->raw.bits;
    state->raw_violations = self->raw.violations;
    if (state->network == NULL || !state->line_found)
        return;
    state->layout = self->cunet.reader.layout;
    state->polarity = self->cunet.reader.polarity;
    state->gaps = state->network->gaps;
    if (state->network->fs != 0 && !self->told_of_grid)
        tell_of_grid(self);
}

static void pass_event(void *context, const struct event *event)
{
    struct line_feed *const self = context;
    refresh(self);
    self->hub->options.events.handle(self->hub->options.events.context, event);
}

static void start_decoders(struct line_feed *self)
{
    static const enum cunet_frame_choice frame_choices[] = {
        [CHOICE_AUTO] = CUNET_FRAME_AUTO, [CHOICE_NO] = CUNET_FRAME_NORMAL, [CHOICE_YES] = CUNET_FRAME_LONG};
    const struct monitor_options *const options = &self->hub->options;
    struct monitor_state *const state = &self->hub->state;
    state->line_found = true;
    state->channel = self->tap->channel;
    state->channel_name = self->tap->channel_name;
    state->line = self->tap->line;
    state->strobe_name = self->tap->strobe_name;
    if (monitor_is_coarse(state))
        capture_notice(
            &self->hub->capture,
            "%s: has only %.3g samples a pulse. Packets decode, but signal measurements are coarse; %s "
            "would give 4.",
            state->source->name, line_samples_per_pulse(&state->line),
            units_rate(4.0 * (double)state->line.baud, "S/s").text);
    cunet_decoder_init(&self->cunet, &(struct cunet_decoder_options){
                                         .baud = state->line.baud,
                                         .layout = self->has_layout ? &self->layout : NULL,
                                         .layout_optional = options->layout == NULL,
                                         .polarity = options->polarity,
                                         .fs = options->fs,
                                         .frame_choice = frame_choices[options->long_frame],
                                         .expected = options->members,
                                         .sink = self->sink,
                                     });
    self->cunet.placer.frames.network.gaps = state->gaps;
}

static bool decodes_cunet(const struct line_feed *self)
{
    return self->hub->state.bus == BUS_CUNET && self->hub->state.line_found;
}

static void advance(struct line_feed *self, int64_t time_ns)
{
    self->hub->state.now_ns = MAX(self->hub->state.now_ns, time_ns);
    if (decodes_cunet(self))
        cunet_decoder_advance(&self->cunet, self->hub->state.now_ns);
}

static void take_burst(struct line_feed *self, const struct line_burst *burst)
{
    self->hub->state.bursts++;
    self->hub->state.glitches += burst->glitches;
    self->hub->state.now_ns = burst->start_ns;
    if (decodes_cunet(self))
        cunet_decoder_burst(&self->cunet, burst);
    else
        line_raw_burst(&self->raw, burst, &self->sink);
}

static void take_item(struct line_feed *self)
{
    const struct tap_item *const item = &self->item;
    self->item_waits = false;
    if (item->kind == TAP_BURST) {
        take_burst(self, item->burst);
        return;
    }
    advance(self, item->time_ns);
    self->ended = item->kind == TAP_END;
    if (item->kind == TAP_MARK && decodes_cunet(self)) {
        cunet_decoder_mark(&self->cunet, item->time_ns);
    } else if (item->kind == TAP_GAP && decodes_cunet(self)) {
        cunet_decoder_gap(&self->cunet, item->time_ns);
    } else if (item->kind == TAP_GAP) {
        self->hub->state.gaps++;
        event_emit(&self->sink,
                   &(struct event){.kind = EVENT_GAP, .time_ns = item->time_ns, .sa = -1, .frame = -1});
    } else if (item->kind == TAP_END && decodes_cunet(self)) {
        cunet_decoder_finish(&self->cunet);
    }
}

static enum monitor_status run(struct line_feed *self, int64_t until_ns, struct error *error)
{
    const int64_t deadline_us = g_get_monotonic_time() + FEED_STEP_US;
    while (!self->ended) {
        if (!self->item_waits && !self->tap->operations->next(self->tap, &self->item, error))
            return MONITOR_FAILED;
        self->item_waits = true;
        if (self->tap->line_found && !self->hub->state.line_found)
            start_decoders(self);
        /* Whom a station beside the tap hears tells which frame is which. */
        if (self->hub->options.members == 0)
            self->cunet.options.expected = self->hub->state.poll.received;
        if (self->item.time_ns >= until_ns) {
            advance(self, until_ns);
            return MONITOR_REACHED;
        }
        take_item(self);
        if (self->item.kind == TAP_TIME && g_get_monotonic_time() >= deadline_us)
            return MONITOR_MORE;
    }
    return MONITOR_END;
}

static enum monitor_status step(struct feed *feed, int64_t until_ns, struct error *error)
{
    struct line_feed *const self = (struct line_feed *)feed;
    const enum monitor_status status = run(self, until_ns, error);
    refresh(self);
    return status;
}

static bool explain_no_grid(const struct line_feed *self, struct error *error)
{
    const struct monitor_options *const options = &self->hub->options;
    const struct monitor_state *const state = &self->hub->state;
    error_set(error, ERROR_CHECK,
              "%s: channel %s carries %" G_GUINT64_FORMAT " bursts of Manchester code at %s, but ",
              state->source->name, state->channel_name, state->bursts,
              units_rate((double)state->line.baud, "bps").text);
    if (options->layout != NULL && self->has_layout && state->layout == NULL)
        return error_append(
            error, "none passes the layout %s. Leave out --layout%s to work from timing alone.",
            options->layout, options->polarity != LINE_POLARITY_AUTO ? " and --polarity" : "");
    if (options->fs != 0 || options->long_frame != CHOICE_AUTO)
        return error_append(error,
                            "they fit no frame grid with the --fs or --long-frame given. Leave those out.");
    return error_append(error,
                        "they fit no CUnet frame grid. Capture at least three cycles (%s), or use --bus raw "
                        "to see their bits.",
                        units_duration((double)cunet_acquire_window_ns(state->line.baud)).text);
}

static bool finish(struct feed *feed, struct error *error)
{
    struct line_feed *const self = (struct line_feed *)feed;
    const struct monitor_state *const state = &self->hub->state;
    enum monitor_status status = MONITOR_MORE;
    self->tap->operations->stop(self->tap);
    while (status == MONITOR_MORE)
        status = step(feed, INT64_MAX, error);
    if (status == MONITOR_FAILED)
        return false;
    if (!state->line_found)
        return self->tap->operations->explain(self->tap, error);
    return state->network == NULL || state->network->packets[PACKET_GOOD] > 0 || explain_no_grid(self, error);
}

static void close_feed(struct feed *feed)
{
    struct line_feed *const self = (struct line_feed *)feed;
    if (self->tap != NULL)
        self->tap->operations->close(self->tap);
    g_free(self);
}

struct feed *line_feed_open(struct feed_hub *hub, struct capture *capture, struct error *error)
{
    static const struct feed_operations operations = {step, finish, close_feed};
    const struct monitor_options *const options = &hub->options;
    struct line_feed *const self = g_new0(struct line_feed, 1);
    self->feed.operations = &operations;
    self->hub = hub;
    self->sink = (struct event_sink){options->events.wanted, pass_event, self};
    self->raw.inverted = options->polarity == LINE_POLARITY_INVERTED;
    self->tap = wire_open(
        capture,
        &(struct wire_options){
            .capture = hub->capture,
            .line = {options->channel, options->cyct, options->bus != BUS_RAW, options->baud, options->idle},
            .duration_ns = options->duration_ns,
        },
        error);
    if (self->tap == NULL || !load_layout(self, error)) {
        close_feed(&self->feed);
        return NULL;
    }
    hub->network = options->bus == BUS_CUNET ? &self->cunet.placer.frames.network : NULL;
    hub->state.source = self->tap->source;
    hub->state.progress = self->tap->progress;
    hub->state.polarity = options->polarity;
    hub->state.network = hub->network;
    hub->state.tapped = true;
    return &self->feed;
}
