/* A tap's items through the CUnet decoder. */
#include "src/monitor/hub.h"

#include "decoders/base/units.h"
#include "src/capture/formats.h"
#include "src/monitor/rate_search.h"

#include <glib.h>
#include <math.h>
#include <string.h>

static void start(struct feed_hub *hub)
{
    static const enum cunet_frame_choice frame_choices[] = {
        [CHOICE_AUTO] = CUNET_FRAME_AUTO, [CHOICE_NO] = CUNET_FRAME_NORMAL, [CHOICE_YES] = CUNET_FRAME_LONG};
    const struct monitor_options *const options = &hub->options;
    cunet_decoder_init(&hub->cunet, &(struct cunet_decoder_options){
                                        .baud = hub->state.line.baud,
                                        .layout = hub->has_layout ? &hub->layout : NULL,
                                        .layout_optional = options->layout == NULL,
                                        .polarity = options->polarity,
                                        .fs = options->fs,
                                        .frame_choice = frame_choices[options->long_frame],
                                        .expected = options->members,
                                        .sink = hub->sink,
                                    });
    hub->network->gaps = hub->state.gaps;
}

static bool seems_hls(const struct feed_hub *hub)
{
    return rate_is_standard(hub->state.line.baud) &&
           hls_acquire_frame(&hub->hls.waiting, hub->state.line.baud) != 0;
}

/* Until there is a grid, the first bursts are kept to see if they are the other bus's. */
static void keep_sample(struct feed_hub *hub, const struct line_burst *burst)
{
    const struct capture_info *const source = hub->state.source;
    struct packet_queue *const queue = &hub->hls.waiting.queue;
    packet_queue_push(queue, burst, NULL);
    if (packet_queue_full(queue) && (source->live || source->endless) && seems_hls(hub))
        capture_notice(&hub->capture, "%s: this looks like HLS, not CUnet. Use --bus hls.", source->name);
}

static void burst(struct feed_hub *hub, const struct item *item)
{
    /* Whom a station beside the tap hears tells which frame is which. */
    if (hub->options.members == 0)
        hub->cunet.options.expected = hub->state.poll.received;
    if (hub->network->fs == 0 && !packet_queue_full(&hub->hls.waiting.queue))
        keep_sample(hub, item->burst);
    cunet_decoder_burst(&hub->cunet, item->burst);
}

static void mark(struct feed_hub *hub, int64_t time_ns)
{
    cunet_decoder_mark(&hub->cunet, time_ns);
}

static void advance(struct feed_hub *hub, int64_t time_ns)
{
    cunet_decoder_advance(&hub->cunet, time_ns);
}

static void interrupt(struct feed_hub *hub, int64_t time_ns)
{
    cunet_decoder_interrupt(&hub->cunet, time_ns);
}

static void change_rate(struct feed_hub *hub, int64_t time_ns, uint64_t baud)
{
    struct cunet_placer *const placer = &hub->cunet.placer;
    struct cunet_grid *const grid = &placer->grid;
    /* Chips must stop to change their rate, so the empty frames of a pause are no lost packets. */
    if (placer->locked && hub->cunet.queue.count == 0 && cunet_placer_paused(placer, time_ns))
        cunet_frames_silence(&placer->frames, cunet_grid_open_ns(grid));
    cunet_decoder_interrupt(&hub->cunet, time_ns);
    hub->cunet.options.baud = baud;
    /* The next search starts from this grid. */
    if (hub->network->fs != 0)
        cunet_grid_init(grid, baud, grid->fs, grid->long_frame,
                        (uint32_t)lround(grid->packet_ns / grid->pulse_ns));
    memset(hub->network->signals, 0, sizeof hub->network->signals);
}

static void finish(struct feed_hub *hub)
{
    cunet_decoder_finish(&hub->cunet);
}

static void tell_of_grid(struct feed_hub *hub)
{
    const struct monitor_state *const state = &hub->state;
    hub->told_of_grid = true;
    if (state->layout == NULL && hub->options.layout == NULL)
        capture_notice(
            &hub->capture,
            "%s: the packets do not fit the reference layout, as a real chip's will not, so only their "
            "timing is used. 'cunetmon learn' can work out their layout.",
            state->source->name);
    if (state->network->numbering == NUMBERING_MEMBERS && hub->options.members == 0)
        hub->network->numbering = NUMBERING_STATION;
    const enum cunet_numbering numbering = state->network->numbering;
    if (numbering == NUMBERING_GUESS && !hub->options.numbers_free)
        capture_notice(&hub->capture,
                       "%s: the station numbers are a guess, because timing cannot tell which frame is SA 0. "
                       "Give --members, or capture a #CYCT pin too.",
                       state->source->name);
    if (hub->options.cyct != NULL && numbering != NUMBERING_CYCT && numbering != NUMBERING_PACKETS)
        capture_notice(&hub->capture,
                       "%s: channel %s has no pulse at the top of each cycle, so --cyct is not used.",
                       state->source->name, hub->options.cyct);
}

static void refresh(struct feed_hub *hub)
{
    struct monitor_state *const state = &hub->state;
    state->layout = hub->cunet.reader.layout;
    state->polarity = hub->cunet.reader.polarity;
    state->gaps = state->network->gaps;
    if (state->network->fs != 0 && !hub->told_of_grid)
        tell_of_grid(hub);
}

static bool check(const struct feed_hub *hub, struct error *error)
{
    const struct monitor_options *const options = &hub->options;
    const struct monitor_state *const state = &hub->state;
    if (state->network->packets[PACKET_GOOD] > 0)
        return true;
    hub_describe_bursts(hub, error);
    if (seems_hls(hub))
        return error_append(error, "they come in the frames of HLS: use --bus hls.");
    if (options->layout != NULL && hub->has_layout && state->layout == NULL)
        return error_append(
            error, "none passes the layout %s. Leave out --layout%s to work from timing alone.",
            options->layout, options->polarity != LINE_POLARITY_AUTO ? " and --polarity" : "");
    if (options->fs != 0 || options->long_frame != CHOICE_AUTO)
        return error_append(error,
                            "they fit no frame grid with the --fs or --long-frame given. Leave those out.");
    return error_append(error,
                        "they fit no CUnet frame grid. Either this is no CUnet, or the capture has less than "
                        "three cycles (up to %s). Use --bus raw to see the bits.",
                        units_duration((double)cunet_acquire_window_ns(state->line.baud)).text);
}

static void rebind(struct feed_hub *hub)
{
    hub->cunet.options.sink = hub->sink;
    hub->cunet.placer.frames.sink = hub->sink;
}

const struct bus_operations bus_cunet = {start,       burst,  mark,    advance, interrupt,
                                         change_rate, finish, refresh, check,   rebind};
