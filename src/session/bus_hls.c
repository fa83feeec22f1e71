/* A tap's items through the HLS decoder. */
#include "src/session/session.h"

#include "src/formats/formats.h"

#include <glib.h>

#define CUNET_PULSES 230 /* a burst this long is no HLS packet */
#define ENOUGH_BURSTS 1000

static void start(struct session *session)
{
    const struct monitor_options *const options = &session->options;
    hls_decoder_init(&session->hls,
                     &(struct hls_setup){
                         .baud = session->state.line.baud,
                         .reader = {session->has_layout ? &session->layout : NULL, options->layout == NULL,
                                    options->polarity, HLS_MIN_PACKET_PULSES, false},
                         .fs = options->fs,
                         .duplex = options->duplex,
                         .lf_given = options->lf_plus_1 != 0,
                         .lf = options->lf_plus_1 != 0 ? options->lf_plus_1 - 1 : 0,
                     },
                     &session->sink);
}

static bool seems_cunet(const struct session *session)
{
    return session->hls.scan.network.fs == 0 && 2 * session->long_bursts > session->state.bursts;
}

static void burst(struct session *session, const struct item *item)
{
    const struct capture_info *const source = session->state.source;
    session->long_bursts += item->burst->code_end - item->burst->code_first >= CUNET_PULSES;
    session->hls.two_channels = session->lines[1].config.baud != 0;
    hls_decoder_burst(&session->hls, item->channel, item->burst);
    if (session->state.bursts == ENOUGH_BURSTS && seems_cunet(session) && (source->live || source->endless))
        capture_notice(&session->capture, "%s: this looks like CUnet, not HLS. Use --bus cunet.",
                       source->name);
}

static void advance(struct session *session, int64_t time_ns)
{
    hls_decoder_advance(&session->hls, time_ns);
}

static void interrupt(struct session *session, int64_t time_ns)
{
    hls_decoder_interrupt(&session->hls, time_ns);
}

static void change_rate(struct session *session, int64_t time_ns, uint64_t baud)
{
    hls_decoder_interrupt(&session->hls, time_ns);
    hls_decoder_set_baud(&session->hls, baud);
}

static void finish(struct session *session)
{
    hls_decoder_interrupt(&session->hls, session->state.now_ns);
}

static void tell_of_scan(struct session *session)
{
    const struct monitor_state *const state = &session->state;
    const char *const name = state->source->name;
    session->told_of_grid = true;
    if (state->layout == NULL && session->options.layout == NULL)
        capture_notice(&session->capture,
                       "%s: the packets do not fit the reference layout, as a real chip's will not, so Do "
                       "and Di are unknown. "
                       "'cunetmon learn --bus hls' can work out their layout.",
                       name);
    if (state->hls->numbering == NUMBERING_GUESS && !session->options.numbers_free)
        capture_notice(&session->capture,
                       "%s: the satellite numbers are a guess: no field counts them, and no pause shows "
                       "where a scan begins.",
                       name);
    if (state->hls->deaf)
        capture_notice(&session->capture,
                       "%s: has the commands of a full-duplex line, but not its responses. Capture both "
                       "pairs to count nonresponses.",
                       name);
}

static void refresh(struct session *session)
{
    struct monitor_state *const state = &session->state;
    const struct hls_lock *const lock = &session->hls.lock;
    state->layout = session->hls.scan.layout;
    state->gaps = session->item_gaps + session->hls.gaps;
    if (state->hls->fs == 0)
        return;
    const struct item_line *const commands = &session->lines[lock->grid.command_channel];
    state->polarity = lock->readers[DIRECTION_COMMAND].polarity;
    state->channel = commands->channel;
    state->channel_name = commands->channel_name;
    state->response_channel_name = lock->grid.split && !state->hls->deaf
                                       ? session->lines[!lock->grid.command_channel].channel_name
                                       : NULL;
    if (!session->told_of_grid)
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

static void rebind(struct session *session)
{
    session->hls.scan.sink = session->sink;
}

const struct bus_operations bus_hls = {start,       burst,  NULL,    advance, interrupt,
                                       change_rate, finish, refresh, check,   rebind};
