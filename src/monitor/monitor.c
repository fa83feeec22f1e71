#include "src/monitor/monitor.h"

#include "decoders/base/units.h"
#include "decoders/cunet/decoder.h"
#include "decoders/line/raw.h"
#include "src/capture/formats.h"
#include "src/io/layout_file.h"
#include "src/monitor/wire.h"

#include <string.h>

#define STEP_US 10000

struct monitor {
    struct monitor_options options;
    struct capture_options notices;
    struct monitor_state state;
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

static bool load_layout(struct monitor *monitor, struct error *error)
{
    const char *const name = monitor->options.layout;
    monitor->has_layout = name == NULL || strcmp(name, "none") != 0;
    return !monitor->has_layout ||
           layout_file_load(&monitor->layout, name != NULL ? name : "reference", error);
}

static void tell_of_grid(struct monitor *monitor)
{
    const struct monitor_state *const state = &monitor->state;
    monitor->told_of_grid = true;
    if (state->layout == NULL && monitor->options.layout == NULL)
        capture_notice(
            &monitor->notices,
            "%s: the packets do not fit the reference layout, as a real chip's will not, so only their "
            "timing is used. 'cunetmon learn' can work out their layout.",
            state->source->name);
    const enum cunet_numbering numbering = state->network->numbering;
    if (numbering == NUMBERING_GUESS)
        capture_notice(&monitor->notices,
                       "%s: the station numbers are a guess, because timing cannot tell which frame is SA 0. "
                       "Give --members, or capture a #CYCT pin too.",
                       state->source->name);
    if (monitor->options.cyct != NULL && numbering != NUMBERING_CYCT && numbering != NUMBERING_PACKETS)
        capture_notice(&monitor->notices,
                       "%s: channel %s has no pulse at the top of each cycle, so --cyct is not used.",
                       state->source->name, monitor->options.cyct);
}

/* Brings the state up to date with the tap and the decoders. */
static void refresh(struct monitor *monitor)
{
    struct monitor_state *const state = &monitor->state;
    state->progress = monitor->tap->progress;
    state->chatter = monitor->tap->chatter;
    state->raw_bits = monitor->raw.bits;
    state->raw_violations = monitor->raw.violations;
    if (state->network == NULL || !state->line_found)
        return;
    state->layout = monitor->cunet.reader.layout;
    state->polarity = monitor->cunet.reader.polarity;
    state->gaps = state->network->gaps;
    if (state->network->fs != 0 && !monitor->told_of_grid)
        tell_of_grid(monitor);
}

static void pass_event(void *context, const struct event *event)
{
    struct monitor *const monitor = context;
    refresh(monitor);
    monitor->options.events.handle(monitor->options.events.context, event);
}

static void start_decoders(struct monitor *monitor)
{
    static const enum cunet_frame_choice frame_choices[] = {
        [CHOICE_AUTO] = CUNET_FRAME_AUTO, [CHOICE_NO] = CUNET_FRAME_NORMAL, [CHOICE_YES] = CUNET_FRAME_LONG};
    const struct monitor_options *const options = &monitor->options;
    struct monitor_state *const state = &monitor->state;
    state->line_found = true;
    state->channel = monitor->tap->channel;
    state->channel_name = monitor->tap->channel_name;
    state->line = monitor->tap->line;
    state->strobe_name = monitor->tap->strobe_name;
    if (monitor_is_coarse(state))
        capture_notice(
            &monitor->notices,
            "%s: has only %.3g samples a pulse. Packets decode, but signal measurements are coarse; %s "
            "would give 4.",
            state->source->name, line_samples_per_pulse(&state->line),
            units_rate(4.0 * (double)state->line.baud, "S/s").text);
    cunet_decoder_init(&monitor->cunet, &(struct cunet_decoder_options){
                                            .baud = state->line.baud,
                                            .layout = monitor->has_layout ? &monitor->layout : NULL,
                                            .layout_optional = options->layout == NULL,
                                            .polarity = options->polarity,
                                            .fs = options->fs,
                                            .frame_choice = frame_choices[options->long_frame],
                                            .expected = options->members,
                                            .sink = monitor->sink,
                                        });
    monitor->cunet.placer.frames.network.gaps = state->gaps;
}

struct monitor *monitor_open(const struct monitor_options *options, struct error *error)
{
    struct monitor *const monitor = g_new0(struct monitor, 1);
    monitor->options = *options;
    monitor->notices =
        (struct capture_options){.notice = options->notice, .context = options->notice_context};
    monitor->sink = (struct event_sink){options->events.wanted, pass_event, monitor};
    monitor->raw.inverted = options->polarity == LINE_POLARITY_INVERTED;
    const struct wire_options wire = {
        .capture = {.rate_hz = options->rate_hz,
                    .notice = options->notice,
                    .context = options->notice_context},
        .line = {options->channel, options->cyct, options->bus != BUS_RAW, options->baud, options->idle},
        .duration_ns = options->duration_ns,
    };
    if (load_layout(monitor, error))
        monitor->tap = wire_open(options->source, &wire, error);
    if (monitor->tap == NULL) {
        g_free(monitor);
        return NULL;
    }
    monitor->state = (struct monitor_state){
        .bus = options->bus,
        .source = monitor->tap->source,
        .progress = monitor->tap->progress,
        .polarity = options->polarity,
        .network = options->bus == BUS_CUNET ? cunet_decoder_network(&monitor->cunet) : NULL,
    };
    return monitor;
}

void monitor_close(struct monitor *monitor)
{
    monitor->tap->operations->close(monitor->tap);
    g_free(monitor);
}

static bool decodes_cunet(const struct monitor *monitor)
{
    return monitor->state.bus == BUS_CUNET && monitor->state.line_found;
}

static void advance(struct monitor *monitor, int64_t time_ns)
{
    monitor->state.now_ns = MAX(monitor->state.now_ns, time_ns);
    if (decodes_cunet(monitor))
        cunet_decoder_advance(&monitor->cunet, monitor->state.now_ns);
}

static void take_burst(struct monitor *monitor, const struct line_burst *burst)
{
    monitor->state.bursts++;
    monitor->state.glitches += burst->glitches;
    monitor->state.now_ns = burst->start_ns;
    if (decodes_cunet(monitor))
        cunet_decoder_burst(&monitor->cunet, burst);
    else
        line_raw_burst(&monitor->raw, burst, &monitor->sink);
}

static void take_item(struct monitor *monitor)
{
    const struct tap_item *const item = &monitor->item;
    monitor->item_waits = false;
    if (item->kind == TAP_BURST) {
        take_burst(monitor, item->burst);
        return;
    }
    advance(monitor, item->time_ns);
    monitor->ended = item->kind == TAP_END;
    if (item->kind == TAP_MARK && decodes_cunet(monitor)) {
        cunet_decoder_mark(&monitor->cunet, item->time_ns);
    } else if (item->kind == TAP_GAP && decodes_cunet(monitor)) {
        cunet_decoder_gap(&monitor->cunet, item->time_ns);
    } else if (item->kind == TAP_GAP) {
        monitor->state.gaps++;
        event_emit(&monitor->sink,
                   &(struct event){.kind = EVENT_GAP, .time_ns = item->time_ns, .sa = -1, .frame = -1});
    } else if (item->kind == TAP_END && decodes_cunet(monitor)) {
        cunet_decoder_finish(&monitor->cunet);
    }
}

static enum monitor_status run(struct monitor *monitor, int64_t until_ns, struct error *error)
{
    const int64_t deadline_us = g_get_monotonic_time() + STEP_US;
    while (!monitor->ended) {
        if (!monitor->item_waits && !monitor->tap->operations->next(monitor->tap, &monitor->item, error))
            return MONITOR_FAILED;
        monitor->item_waits = true;
        if (monitor->tap->line_found && !monitor->state.line_found)
            start_decoders(monitor);
        if (monitor->item.time_ns >= until_ns) {
            advance(monitor, until_ns);
            return MONITOR_REACHED;
        }
        take_item(monitor);
        if (monitor->item.kind == TAP_TIME && g_get_monotonic_time() >= deadline_us)
            return MONITOR_MORE;
    }
    return MONITOR_END;
}

enum monitor_status monitor_step(struct monitor *monitor, int64_t until_ns, struct error *error)
{
    const enum monitor_status status = run(monitor, until_ns, error);
    refresh(monitor);
    return status;
}

static bool explain_no_grid(const struct monitor *monitor, struct error *error)
{
    const struct monitor_options *const options = &monitor->options;
    const struct monitor_state *const state = &monitor->state;
    error_set(error, ERROR_CHECK,
              "%s: channel %s carries %" G_GUINT64_FORMAT " bursts of Manchester code at %s, but ",
              state->source->name, state->channel_name, state->bursts,
              units_rate((double)state->line.baud, "bps").text);
    if (options->layout != NULL && monitor->has_layout && state->layout == NULL)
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

bool monitor_finish(struct monitor *monitor, struct error *error)
{
    const struct monitor_state *const state = &monitor->state;
    enum monitor_status status = MONITOR_MORE;
    monitor->tap->operations->stop(monitor->tap);
    while (status == MONITOR_MORE)
        status = monitor_step(monitor, INT64_MAX, error);
    if (status == MONITOR_FAILED)
        return false;
    if (!state->line_found)
        return monitor->tap->operations->explain(monitor->tap, error);
    return state->network == NULL || state->network->packets[PACKET_GOOD] > 0 ||
           explain_no_grid(monitor, error);
}

const struct monitor_state *monitor_state(const struct monitor *monitor)
{
    return &monitor->state;
}
