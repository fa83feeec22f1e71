/* A tap's items through the HLS decoder. */
#include "src/monitor/hub.h"

#include "src/capture/formats.h"

#include <glib.h>

#define CUNET_PULSES 230 /* a burst this long is no HLS packet */
#define ENOUGH_BURSTS 1000

static void start(struct feed_hub *hub)
{
    const struct monitor_options *const options = &hub->options;
    hls_decoder_init(&hub->hls,
                     &(struct hls_setup){
                         .baud = hub->state.line.baud,
                         .reader = {hub->has_layout ? &hub->layout : NULL, options->layout == NULL,
                                    options->polarity, HLS_MIN_PACKET_PULSES, false},
                         .fs = options->fs,
                         .duplex = options->duplex,
                         .lf_given = options->lf_plus_1 != 0,
                         .lf = options->lf_plus_1 != 0 ? options->lf_plus_1 - 1 : 0,
                     },
                     &hub->sink);
}

static bool seems_cunet(const struct feed_hub *hub)
{
    return hub->hls.scan.network.fs == 0 && 2 * hub->long_bursts > hub->state.bursts;
}

static void burst(struct feed_hub *hub, const struct item *item)
{
    const struct capture_info *const source = hub->state.source;
    hub->long_bursts += item->burst->code_end - item->burst->code_first >= CUNET_PULSES;
    hub->hls.two_lanes = hub->lines[1].config.baud != 0;
    hls_decoder_burst(&hub->hls, item->lane, item->burst);
    if (hub->state.bursts == ENOUGH_BURSTS && seems_cunet(hub) && (source->live || source->endless))
        capture_notice(&hub->capture, "%s: this looks like CUnet, not HLS. Use --bus cunet.", source->name);
}

static void advance(struct feed_hub *hub, int64_t time_ns)
{
    hls_decoder_advance(&hub->hls, time_ns);
}

static void interrupt(struct feed_hub *hub, int64_t time_ns)
{
    hls_decoder_interrupt(&hub->hls, time_ns);
}

static void change_rate(struct feed_hub *hub, int64_t time_ns, uint64_t baud)
{
    hls_decoder_interrupt(&hub->hls, time_ns);
    hls_decoder_set_baud(&hub->hls, baud);
}

static void finish(struct feed_hub *hub)
{
    hls_decoder_interrupt(&hub->hls, hub->state.now_ns);
}

static void tell_of_scan(struct feed_hub *hub)
{
    const struct monitor_state *const state = &hub->state;
    const char *const name = state->source->name;
    hub->told_of_grid = true;
    if (state->layout == NULL && hub->options.layout == NULL)
        capture_notice(&hub->capture,
                       "%s: the packets do not fit the reference layout, as a real chip's will not, so Do "
                       "and Di are unknown. "
                       "'cunetmon learn --bus hls' can work out their layout.",
                       name);
    if (state->hls->numbering == NUMBERING_GUESS && !hub->options.numbers_free)
        capture_notice(&hub->capture,
                       "%s: the satellite numbers are a guess: no field counts them, and no pause shows "
                       "where a scan begins.",
                       name);
    if (state->hls->deaf)
        capture_notice(&hub->capture,
                       "%s: has the commands of a full-duplex line, but not its responses. Capture both "
                       "pairs to count nonresponses.",
                       name);
}

static void refresh(struct feed_hub *hub)
{
    struct monitor_state *const state = &hub->state;
    const struct hls_lock *const lock = &hub->hls.lock;
    state->layout = hub->hls.scan.layout;
    state->gaps = hub->item_gaps + hub->hls.gaps;
    if (state->hls->fs == 0)
        return;
    const struct item_line *const commands = &hub->lines[lock->grid.command_lane];
    state->polarity = lock->readers[DIRECTION_COMMAND].polarity;
    state->channel = commands->channel;
    state->channel_name = commands->channel_name;
    state->response_channel_name =
        lock->grid.split && !state->hls->deaf ? hub->lines[!lock->grid.command_lane].channel_name : NULL;
    if (!hub->told_of_grid)
        tell_of_scan(hub);
}

static bool check(const struct feed_hub *hub, struct error *error)
{
    const struct monitor_options *const options = &hub->options;
    const struct monitor_state *const state = &hub->state;
    if (state->hls->packets[PACKET_GOOD] > 0)
        return true;
    hub_describe_bursts(hub, error);
    if (seems_cunet(hub))
        return error_append(error,
                            "they are too long for HLS. They look like CUnet packets: use --bus cunet.");
    if (options->layout != NULL && hub->has_layout)
        return error_append(error,
                            "no command passes the layout %s. Leave out --layout to work from timing alone.",
                            options->layout);
    if (options->duplex != HLS_DUPLEX_UNKNOWN || options->lf_plus_1 != 0)
        return error_append(error, "they fit no HLS frame with the --duplex or --lf given. Leave those out.");
    return error_append(error, "they make no HLS scan. Capture the commands, for at least three scans, or "
                               "use --bus raw to see their bits.");
}

static void rebind(struct feed_hub *hub)
{
    hub->hls.scan.sink = hub->sink;
}

const struct bus_operations bus_hls = {start,       burst,  NULL,    advance, interrupt,
                                       change_rate, finish, refresh, check,   rebind};
