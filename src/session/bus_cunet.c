/* A tap's items through the CUnet decoder. */
#include "src/session/session.h"

#include "decoders/base/units.h"
#include "src/formats/formats.h"
#include "src/frontend/rate_search.h"

#include <glib.h>
#include <math.h>
#include <string.h>

static void start(struct session *session)
{
    static const enum cunet_frame_choice frame_choices[] = {
        [CHOICE_AUTO] = CUNET_FRAME_AUTO, [CHOICE_NO] = CUNET_FRAME_NORMAL, [CHOICE_YES] = CUNET_FRAME_LONG};
    const struct monitor_options *const options = &session->options;
    cunet_decoder_init(&session->cunet, &(struct cunet_decoder_options){
                                            .baud = session->state.line.baud,
                                            .layout = session->has_layout ? &session->layout : NULL,
                                            .layout_optional = options->layout == NULL,
                                            .polarity = options->polarity,
                                            .fs = options->fs,
                                            .frame_choice = frame_choices[options->long_frame],
                                            .expected = options->members,
                                            .sink = session->sink,
                                        });
    session->network->gaps = session->state.gaps;
}

static bool seems_hls(const struct session *session)
{
    return rate_is_standard(session->state.line.baud) &&
           hls_acquire_frame(&session->hls.waiting, session->state.line.baud) != 0;
}

/* Until there is a grid, the first bursts are kept to see if they are the other bus's. */
static void keep_sample(struct session *session, const struct line_burst *burst)
{
    const struct capture_info *const source = session->state.source;
    struct packet_queue *const queue = &session->hls.waiting.queue;
    packet_queue_push(queue, burst, NULL);
    if (packet_queue_full(queue) && (source->live || source->endless) && seems_hls(session))
        capture_notice(&session->capture, "%s: this looks like HLS, not CUnet. Use --bus hls.", source->name);
}

static void burst(struct session *session, const struct item *item)
{
    /* Whom a station beside the tap hears tells which frame is which. */
    if (session->options.members == 0)
        session->cunet.options.expected = session->state.poll.received;
    if (session->network->fs == 0 && !packet_queue_full(&session->hls.waiting.queue))
        keep_sample(session, item->burst);
    cunet_decoder_burst(&session->cunet, item->burst);
}

static void mark(struct session *session, int64_t time_ns)
{
    cunet_decoder_mark(&session->cunet, time_ns);
}

static void advance(struct session *session, int64_t time_ns)
{
    cunet_decoder_advance(&session->cunet, time_ns);
}

static void interrupt(struct session *session, int64_t time_ns)
{
    cunet_decoder_interrupt(&session->cunet, time_ns);
}

static void change_rate(struct session *session, int64_t time_ns, uint64_t baud)
{
    struct cunet_frame_assign *const assign = &session->cunet.assign;
    struct cunet_grid *const grid = &assign->grid;
    /* Chips must stop to change their rate, so the empty frames of a pause are no lost packets. */
    if (assign->locked && session->cunet.queue.count == 0 && cunet_frame_assign_paused(assign, time_ns))
        cunet_frames_silence(&assign->frames, cunet_grid_open_ns(grid));
    cunet_decoder_interrupt(&session->cunet, time_ns);
    session->cunet.options.baud = baud;
    /* The next search starts from this grid. */
    if (session->network->fs != 0)
        cunet_grid_init(grid, baud, grid->fs, grid->long_frame,
                        (uint32_t)lround(grid->packet_ns / grid->pulse_ns));
    memset(session->network->signals, 0, sizeof session->network->signals);
}

static void finish(struct session *session)
{
    cunet_decoder_finish(&session->cunet);
}

static void tell_of_grid(struct session *session)
{
    const struct monitor_state *const state = &session->state;
    session->told_of_grid = true;
    if (state->layout == NULL && session->options.layout == NULL)
        capture_notice(
            &session->capture,
            "%s: the packets do not fit the reference layout, as a real chip's will not, so only their "
            "timing is used. 'cunetmon learn' can work out their layout.",
            state->source->name);
    if (state->network->numbering == NUMBERING_MEMBERS && session->options.members == 0)
        session->network->numbering = NUMBERING_STATION;
    const enum numbering numbering = state->network->numbering;
    if (numbering == NUMBERING_GUESS && !session->options.numbers_free)
        capture_notice(&session->capture,
                       "%s: the station numbers are a guess, because timing cannot tell which frame is SA 0. "
                       "Give --members, or capture a #CYCT pin too.",
                       state->source->name);
    if (session->options.cyct != NULL && numbering != NUMBERING_CYCT && numbering != NUMBERING_PACKETS)
        capture_notice(&session->capture,
                       "%s: channel %s has no pulse at the top of each cycle, so --cyct is not used.",
                       state->source->name, session->options.cyct);
}

static void refresh(struct session *session)
{
    struct monitor_state *const state = &session->state;
    state->layout = session->cunet.reader.layout;
    state->polarity = session->cunet.reader.polarity;
    state->gaps = state->network->gaps;
    if (state->network->fs != 0 && !session->told_of_grid)
        tell_of_grid(session);
}

static bool check(const struct session *session, struct error *error)
{
    const struct monitor_options *const options = &session->options;
    const struct monitor_state *const state = &session->state;
    if (state->network->packets[PACKET_GOOD] > 0)
        return true;
    session_describe_bursts(session, error);
    if (seems_hls(session))
        return error_append(error, "they come in the frames of HLS: use --bus hls.");
    if (options->layout != NULL && session->has_layout && state->layout == NULL)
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

static void rebind(struct session *session)
{
    session->cunet.options.sink = session->sink;
    session->cunet.assign.frames.sink = session->sink;
}

const struct bus_operations bus_cunet = {start,       burst,  mark,    advance, interrupt,
                                         change_rate, finish, refresh, check,   rebind};
