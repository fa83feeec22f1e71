#include "src/session/bus_type.h"

#include "decoders/layout/layout.h"
#include "src/frontend/line_receiver.h"

const struct bus_type *bus_type(enum bus bus)
{
    static const struct bus_type *const types[BUSES] = {&bus_cunet, &bus_cunet, &bus_hls, &bus_raw, &bus_spi};
    return types[bus];
}

bool bus_check_options(const struct monitor_options *options, struct error *error)
{
    const char *const *const pins = options->spi_channels;
    const struct {
        enum bus_option option;
        bool given;
        const char *refusal;
    } rows[] = {
        {OPTION_PINS,
         pins[PIN_CS] != NULL || pins[PIN_SCK] != NULL || pins[PIN_MOSI] != NULL || pins[PIN_MISO] != NULL,
         "--cs, --sck, --mosi and --miso are for an SPI tap; add --bus spi"},
        {OPTION_SCAN,
         options->duplex != HLS_DUPLEX_UNKNOWN || options->lf_plus_1 != 0 ||
             options->response_channel != NULL,
         "--duplex, --lf and --responses are for HLS; add --bus hls"},
        {OPTION_FRAMES, options->long_frame != CHOICE_AUTO || options->cyct != NULL,
         "--long-frame and --cyct are for CUnet; for HLS's hubs there is --lf"},
        {OPTION_CHANNEL, options->channel != NULL,
         "--bus spi has four channels; give --cs, --sck, --mosi and --miso, not --channel"},
        {OPTION_STATION, options->station != NULL,
         "a station has no part in that --bus; leave out one of them"},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(rows); i++)
        if (rows[i].given && (bus_type(options->bus)->options & rows[i].option) == 0)
            return error_set(error, ERROR_INPUT, "%s", rows[i].refusal);
    return true;
}

struct item_stream *bus_receive_line(struct capture *capture, const struct capture_options *reading,
                                     const struct monitor_options *options, uint32_t longest_packet,
                                     bool duplex, struct error *error)
{
    const struct line_receiver_options receiving = {
        .capture = *reading,
        .line = {options->channel, options->cyct, longest_packet, options->baud, options->idle},
        .duplex = duplex,
        .second_channel = options->response_channel,
        .duration_ns = options->duration_ns,
    };
    return line_receiver_open(capture, &receiving, error);
}

bool bus_event_has_data(const struct monitor_state *state, const struct event *event)
{
    return event->kind == EVENT_PACKET && event->frame == event->sa && state->layout != NULL &&
           layout_has(state->layout, ROLE_DATA);
}
