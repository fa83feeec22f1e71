/* CUnet: a tap's bursts through its decoder, and a chip's polls and mail. */
#include "src/session/core.h"

#include "decoders/base/units.h"
#include "decoders/chip/registers.h"
#include "decoders/cunet/decoder.h"
#include "decoders/hls/acquire.h"
#include "decoders/learn/learner.h"
#include "src/frontend/rate_search.h"

#include <math.h>
#include <string.h>

struct cunet_state {
    struct cunet_decoder decoder;
    struct cunet_poll_history polls;
    struct hls_bursts sample; /* the first bursts, to tell whether they are HLS */
    bool told_of_grid;
};

static struct cunet_state *own(const struct session *session)
{
    return session_bus_state(session);
}

static struct cunet_network *network_of(const struct session *session)
{
    return &own(session)->decoder.assign.frames.network;
}

static struct item_stream *receive(struct capture *capture, const struct capture_options *reading,
                                   const struct monitor_options *options, struct error *error)
{
    return bus_receive_line(capture, reading, options, CUNET_MAX_PACKET_PULSES, false, error);
}

static void bind(struct session *session)
{
    session->state.network = network_of(session);
    session->signals = network_of(session)->signals;
    session->signal_count = CUNET_STATIONS + 1;
    struct cunet_decoder *const decoder = &own(session)->decoder;
    decoder->options.sink = decoder->assign.frames.sink = session->sink;
    session_rebind_layout(session, &decoder->options.layout);
    session_rebind_layout(session, &decoder->reader.options.layout);
    session_rebind_layout(session, &decoder->reader.layout);
    session_rebind_layout(session, &decoder->assign.frames.layout);
}

static void start(struct session *session)
{
    static const enum cunet_frame_choice frame_choices[] = {
        [CHOICE_AUTO] = CUNET_FRAME_AUTO, [CHOICE_NO] = CUNET_FRAME_NORMAL, [CHOICE_YES] = CUNET_FRAME_LONG};
    const struct monitor_options *const options = &session->options;
    cunet_decoder_init(&own(session)->decoder, &(struct cunet_decoder_options){
                                                   .baud = session->state.line.baud,
                                                   .layout = session_layout(session),
                                                   .layout_optional = options->layout == NULL,
                                                   .polarity = options->polarity,
                                                   .fs = options->fs,
                                                   .frame_choice = frame_choices[options->long_frame],
                                                   .expected = options->members,
                                                   .sink = session->sink,
                                               });
    network_of(session)->gaps = session->state.gaps;
}

static bool seems_hls(const struct session *session)
{
    return rate_is_standard(session->state.line.baud) &&
           hls_acquire_frame(&own(session)->sample, session->state.line.baud) != 0;
}

/* Until there is a grid, the first bursts are kept to see if they are the other bus's. */
static void keep_sample(struct session *session, const struct line_burst *burst)
{
    const struct capture_info *const source = session->state.source;
    struct packet_queue *const queue = &own(session)->sample.queue;
    packet_queue_push(queue, burst, NULL);
    if (packet_queue_full(queue) && (source->live || source->endless) && seems_hls(session))
        session_notice(session, "%s: this looks like HLS, not CUnet. Use --bus hls.", source->name);
}

static void burst(struct session *session, const struct item *item)
{
    /* Whom a station beside the tap hears tells which frame is which. */
    if (session->options.members == 0)
        own(session)->decoder.options.expected = session->state.poll.received;
    if (network_of(session)->fs == 0 && !packet_queue_full(&own(session)->sample.queue))
        keep_sample(session, item->burst);
    cunet_decoder_burst(&own(session)->decoder, item->burst);
}

static void advance(struct session *session, int64_t time_ns)
{
    cunet_decoder_advance(&own(session)->decoder, time_ns);
}

static void interrupt(struct session *session, int64_t time_ns)
{
    cunet_decoder_interrupt(&own(session)->decoder, time_ns);
}

static void change_rate(struct session *session, int64_t time_ns, uint64_t baud)
{
    struct cunet_frame_assign *const assign = &own(session)->decoder.assign;
    struct cunet_grid *const grid = &assign->grid;
    /* Chips must stop to change their rate, so the empty frames of a pause are no lost packets. */
    if (assign->locked && own(session)->decoder.queue.count == 0 &&
        cunet_frame_assign_paused(assign, time_ns))
        cunet_frames_silence(&assign->frames, cunet_grid_open_ns(grid));
    cunet_decoder_interrupt(&own(session)->decoder, time_ns);
    own(session)->decoder.options.baud = baud;
    /* The next search starts from this grid. */
    if (network_of(session)->fs != 0)
        cunet_grid_init(grid, baud, grid->fs, grid->long_frame,
                        (uint32_t)lround(grid->packet_ns / grid->pulse_ns));
    memset(network_of(session)->signals, 0, sizeof network_of(session)->signals);
}

static void finish(struct session *session)
{
    cunet_decoder_finish(&own(session)->decoder);
}

static void tell_of_grid(struct session *session)
{
    const struct monitor_state *const state = &session->state;
    own(session)->told_of_grid = true;
    if (state->network->numbering == NUMBERING_MEMBERS && session->options.members == 0)
        network_of(session)->numbering = NUMBERING_STATION;
    const enum numbering numbering = state->network->numbering;
    if (numbering == NUMBERING_GUESS && !session->options.numbers_free)
        session_notice(session,
                       "%s: the station numbers are a guess, because timing cannot tell which frame is SA 0. "
                       "Give --members, or capture a #CYCT pin too.",
                       state->source->name);
    if (session->options.cyct != NULL && numbering != NUMBERING_CYCT && numbering != NUMBERING_PACKETS)
        session_notice(session,
                       "%s: channel %s has no pulse at the top of each cycle, so --cyct is not used.",
                       state->source->name, session->options.cyct);
}

static void refresh(struct session *session)
{
    struct monitor_state *const state = &session->state;
    state->layout = own(session)->decoder.reader.layout;
    state->polarity = own(session)->decoder.reader.polarity;
    state->gaps = state->network->gaps;
    if (state->network->fs != 0 && !own(session)->told_of_grid)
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
        cunet_poll_apply(network_of(session), &own(session)->polls, &state->poll, &session->sink);
    else
        cunet_poll_supplement(network_of(session), &state->poll, data,
                              state->layout == NULL || !layout_has(state->layout, ROLE_TYPE));
    if (data)
        session_note_read(session, item->time_ns, state->poll.blocks & state->network->data_known);
}

/* A tap that can read the packet reports it itself. */
static void take_message(struct session *session, const struct item *item)
{
    session_refresh(session);
    const struct layout *const layout = session->state.layout;
    struct event event = {
        .kind = EVENT_PING, .time_ns = item->time_ns, .frame = -1, .fs = network_of(session)->fs};
    if (item->kind == ITEM_MAIL && !cunet_mail_readable(layout)) {
        if (mail_infer_applies(layout) &&
            mail_echo_is_second(&own(session)->decoder.assign.frames.echoes, item->time_ns, item->mail))
            return;
        cunet_mail_count(network_of(session), item->mail);
        event.kind = EVENT_MAIL;
        event.sa = item->mail->src < CUNET_STATIONS ? item->mail->src : -1;
        event.dst = item->mail->dst < CUNET_STATIONS ? item->mail->dst : -1;
        event.mail = item->mail;
    } else if (item->kind == ITEM_PING && (layout == NULL || !layout_has(layout, ROLE_OP))) {
        network_of(session)->pings++;
        event.sa = item->ping.src;
        event.dst = item->ping.dst;
    } else {
        return;
    }
    event_emit(&session->sink, &event);
}

static void take(struct session *session, const struct item *item)
{
    if (item->kind == ITEM_MARK && session->state.line_found)
        cunet_decoder_mark(&own(session)->decoder, item->time_ns);
    else if (item->kind == ITEM_GAP)
        session->state.gaps = ++network_of(session)->gaps;
    else if (item->kind == ITEM_POLL)
        take_poll(session, item);
    else if (item->kind == ITEM_MAIL || item->kind == ITEM_PING)
        take_message(session, item);
}

static const char *silence(const struct monitor_state *state)
{
    if (state->network->heard != 0)
        return NULL;
    return "the chip hears no station. Check the cable, that the network is running, and that the chip's "
           "baud "
           "rate is the network's.";
}

static bool skip_point(const struct session *session, struct tally_point *point)
{
    return cunet_skip_point(&own(session)->decoder, point);
}

static bool skip_begin(struct session *session, int64_t time_ns)
{
    return cunet_skip_begin(&own(session)->decoder, time_ns);
}

static void skip_pass(struct session *session, int64_t length_ns, const struct tally *tally)
{
    cunet_skip_pass(&own(session)->decoder, length_ns, tally);
}

static void teach(struct learner *learner, const struct event *event, const struct monitor_state *state)
{
    learner_take_cunet(learner, event, state->network, state->line.baud);
}

static struct bus_view view(const struct session *session)
{
    const struct cunet_network *const network = network_of(session);
    return (struct bus_view){
        .has_layout = own(session)->decoder.reader.layout != NULL,
        .guessed = network->numbering == NUMBERING_GUESS,
        .fs = network->fs,
        .good = network->packets[PACKET_GOOD],
        .misshapen = network->packets[PACKET_RZ] + network->packets[PACKET_FORMAT],
        .heard = network->heard,
    };
}

static void change_layout(struct session *session)
{
    cunet_decoder_set_layout(&own(session)->decoder, session_layout(session));
    network_of(session)->data_known = 0;
}

static void reorder(struct session *session, const struct layout *before)
{
    for (uint64_t rest = network_of(session)->data_known; rest != 0;) {
        uint8_t *const block = &network_of(session)->gm[(size_t)bits_pop(&rest) * CUNET_BLOCK_BYTES];
        chip_store(block, CUNET_BLOCK_BYTES,
                   layout_schedule_reread(before, &session->layout, chip_load(block, CUNET_BLOCK_BYTES)));
    }
}

static const struct bus_learning learning = {CUNET_MIN_PACKET_PULSES, true,   teach, view,
                                             change_layout,           reorder};

const struct bus_type bus_cunet = {
    .state_size = sizeof(struct cunet_state),
    .options = OPTION_CHANNEL | OPTION_FRAMES | OPTION_STATION,
    .replays = BUS_BIT(BUS_CUNET) | BUS_BIT(BUS_RAW),
    .queries = &cunet_queries,
    .learning = &learning,
    .receive = receive,
    .bind = bind,
    .take = take,
    .silence = silence,
    .start = start,
    .burst = burst,
    .advance = advance,
    .interrupt = interrupt,
    .change_rate = change_rate,
    .finish = finish,
    .refresh = refresh,
    .check = check,
    .skip_point = skip_point,
    .skip_begin = skip_begin,
    .skip_pass = skip_pass,
};
