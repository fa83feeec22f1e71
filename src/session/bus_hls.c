/* HLS: a tap's bursts through its decoder, and the polls of an MKY36. */
#include "src/session/core.h"

#include "decoders/base/bits.h"
#include "decoders/chip/registers.h"
#include "decoders/hls/decoder.h"
#include "decoders/learn/learner.h"

#define CUNET_PULSES 230 /* a burst this long is no HLS packet */
#define ENOUGH_BURSTS 1000

struct hls_state {
    struct hls_decoder decoder;
    uint64_t item_gaps, long_bursts;
    bool told_of_scan;
};

static struct hls_state *own(const struct session *session)
{
    return session_bus_state(session);
}

static uint32_t channels(const struct monitor_options *options)
{
    return options->duplex != HLS_HALF ? 2 : 1;
}

static struct item_stream *receive(struct capture *capture, const struct capture_options *reading,
                                   const struct monitor_options *options, struct error *error)
{
    return bus_receive_line(capture, reading, options, HLS_MAX_PACKET_PULSES,
                            options->duplex != HLS_HALF || options->response_channel != NULL, error);
}

static void bind(struct session *session)
{
    struct hls_scan *const scan = &own(session)->decoder.scan;
    session->state.hls = &scan->network;
    session->signals = scan->network.signals;
    session->signal_count = HLS_ADDRESSES;
    scan->sink = session->sink;
    session_rebind_layout(session, &scan->layout);
    session_rebind_layout(session, &own(session)->decoder.setup.reader.layout);
    for (enum packet_direction direction = 0; direction < DIRECTIONS; direction++) {
        struct packet_reader *const reader = &own(session)->decoder.lock.readers[direction];
        session_rebind_layout(session, &reader->options.layout);
        session_rebind_layout(session, &reader->layout);
    }
}

static void start(struct session *session)
{
    const struct monitor_options *const options = &session->options;
    hls_decoder_init(&own(session)->decoder,
                     &(struct hls_setup){
                         .baud = session->state.line.baud,
                         .reader = {session_layout(session), options->layout == NULL, options->polarity,
                                    HLS_MIN_PACKET_PULSES, false},
                         .fs = options->fs,
                         .duplex = options->duplex,
                         .lf_given = options->lf_plus_1 != 0,
                         .lf = options->lf_plus_1 != 0 ? options->lf_plus_1 - 1 : 0,
                     },
                     &session->sink);
}

static bool seems_cunet(const struct session *session)
{
    return own(session)->decoder.scan.network.fs == 0 &&
           2 * own(session)->long_bursts > session->state.bursts;
}

static void burst(struct session *session, const struct item *item)
{
    const struct capture_info *const source = session->state.source;
    own(session)->long_bursts += item->burst->code_end - item->burst->code_first >= CUNET_PULSES;
    own(session)->decoder.two_channels = session->lines[1].config.baud != 0;
    hls_decoder_burst(&own(session)->decoder, item->channel, item->burst);
    if (session->state.bursts == ENOUGH_BURSTS && seems_cunet(session) && (source->live || source->endless))
        session_notice(session, "%s: this looks like CUnet, not HLS. Use --bus cunet.", source->name);
}

static void advance(struct session *session, int64_t time_ns)
{
    hls_decoder_advance(&own(session)->decoder, time_ns);
}

static void interrupt(struct session *session, int64_t time_ns)
{
    hls_decoder_interrupt(&own(session)->decoder, time_ns);
}

static void change_rate(struct session *session, int64_t time_ns, uint64_t baud)
{
    hls_decoder_interrupt(&own(session)->decoder, time_ns);
    hls_decoder_set_baud(&own(session)->decoder, baud);
}

static void finish(struct session *session)
{
    hls_decoder_interrupt(&own(session)->decoder, session->state.now_ns);
}

static void tell_of_scan(struct session *session)
{
    const struct monitor_state *const state = &session->state;
    const char *const name = state->source->name;
    own(session)->told_of_scan = true;
    if (state->hls->numbering == NUMBERING_GUESS && !session->options.numbers_free)
        session_notice(session,
                       "%s: the satellite numbers are a guess: no field counts them, and no pause shows "
                       "where a scan begins.",
                       name);
    if (state->hls->deaf)
        session_notice(session,
                       "%s: has the commands of a full-duplex line, but not its responses. Capture both "
                       "pairs to count nonresponses.",
                       name);
}

static void refresh(struct session *session)
{
    struct monitor_state *const state = &session->state;
    const struct hls_lock *const lock = &own(session)->decoder.lock;
    state->layout = own(session)->decoder.scan.layout;
    state->gaps = own(session)->item_gaps + own(session)->decoder.gaps;
    if (state->hls->fs == 0)
        return;
    const struct item_line *const commands = &session->lines[lock->grid.command_channel];
    state->polarity = lock->readers[DIRECTION_COMMAND].polarity;
    state->channel = commands->channel;
    state->channel_name = commands->channel_name;
    state->response_channel_name = lock->grid.split && !state->hls->deaf
                                       ? session->lines[!lock->grid.command_channel].channel_name
                                       : NULL;
    if (!own(session)->told_of_scan)
        tell_of_scan(session);
}

static bool check(const struct session *session, struct error *error)
{
    const struct monitor_options *const options = &session->options;
    const struct monitor_state *const state = &session->state;
    if (state->hls->packets[PACKET_GOOD] > 0)
        return true;
    session_describe_bursts(session, error);
    if (seems_cunet(session))
        return error_append(error,
                            "they are too long for HLS. They look like CUnet packets: use --bus cunet.");
    if (options->layout != NULL && session->has_layout)
        return error_append(error,
                            "no command passes the layout %s. Leave out --layout to work from timing alone.",
                            options->layout);
    if (options->duplex != HLS_DUPLEX_UNKNOWN || options->lf_plus_1 != 0)
        return error_append(error, "they fit no HLS frame with the --duplex or --lf given. Leave those out.");
    return error_append(error, "they make no HLS scan. Capture the commands, for at least three scans, or "
                               "use --bus raw to see their bits.");
}

static void take_center(struct session *session, const struct item *item)
{
    struct monitor_state *const state = &session->state;
    struct hls_network *const network = &own(session)->decoder.scan.network;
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
        session_note_read(session, item->time_ns, bits_mask(state->center.fs + 1));
}

static void take(struct session *session, const struct item *item)
{
    if (item->kind == ITEM_GAP)
        own(session)->item_gaps++;
    else if (item->kind == ITEM_CENTER)
        take_center(session, item);
}

static const char *silence(const struct monitor_state *state)
{
    if (state->hls->heard != 0)
        return NULL;
    return state->hls->fs == 0
               ? "the MKY36 is not scanning. -c 'scan FS' starts a scan, which drives the outputs."
               : "no satellite answers. Check the cable, their power, and BCR's baud rate, duplex and LF.";
}

static bool skip_point(const struct session *session, struct tally_point *point)
{
    return hls_skip_point(&own(session)->decoder, point);
}

static bool skip_begin(struct session *session, int64_t time_ns)
{
    return hls_skip_begin(&own(session)->decoder, time_ns);
}

static void skip_pass(struct session *session, int64_t length_ns, const struct tally *tally)
{
    hls_skip_pass(&own(session)->decoder, length_ns, tally);
}

static void teach(struct learner *learner, const struct event *event, const struct monitor_state *state)
{
    learner_take_hls(learner, event, state->hls, state->line.baud);
}

static struct bus_view view(const struct session *session)
{
    const struct hls_network *const network = &own(session)->decoder.scan.network;
    return (struct bus_view){
        .has_layout = own(session)->decoder.scan.layout != NULL,
        .guessed = network->numbering == NUMBERING_GUESS,
        .fs = network->fs,
        .good = network->packets[PACKET_GOOD],
        .misshapen = network->packets[PACKET_RZ] + network->packets[PACKET_FORMAT],
        .heard = network->heard,
    };
}

static void change_layout(struct session *session)
{
    struct hls_decoder *const decoder = &own(session)->decoder;
    hls_decoder_set_layout(decoder, session_layout(session));
    for (uint32_t sa = 0; sa < HLS_ADDRESSES; sa++)
        decoder->scan.network.satellites[sa].known = 0;
}

static void reorder(struct session *session, const struct layout *before)
{
    for (uint32_t sa = 0; sa < HLS_ADDRESSES; sa++) {
        struct hls_satellite *const satellite = &own(session)->decoder.scan.network.satellites[sa];
        satellite->out = (uint16_t)layout_schedule_reread(before, &session->layout, satellite->out);
        for (uint32_t area = 0; area < HLS_AREAS; area++)
            satellite->areas[area] =
                (uint16_t)layout_schedule_reread(before, &session->layout, satellite->areas[area]);
    }
}

static const struct bus_learning learning = {HLS_MIN_PACKET_PULSES, false,  teach, view,
                                             change_layout,         reorder};

const struct bus_type bus_hls = {
    .state_size = sizeof(struct hls_state),
    .options = OPTION_CHANNEL | OPTION_SCAN | OPTION_STATION,
    .replays = BUS_BIT(BUS_CUNET) | BUS_BIT(BUS_HLS) | BUS_BIT(BUS_RAW),
    .queries = &hls_queries,
    .channels = channels,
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
