/* SPI: the transfers between a CPU and its MKY44-SPI, and what they show of the chip's CUnet. */
#include "src/session/core.h"

#include "src/frontend/spi_receiver.h"

struct spi_state {
    struct spi_view view;
    struct item_pins pins;
};

static struct spi_state *own(const struct session *session)
{
    return session_bus_state(session);
}

static uint32_t channels(const struct monitor_options *options G_GNUC_UNUSED)
{
    return SPI_PINS;
}

static struct item_stream *receive(struct capture *capture, const struct capture_options *reading,
                                   const struct monitor_options *options, struct error *error)
{
    return spi_receiver_open(capture, reading, options->spi_channels, error);
}

static void bind(struct session *session)
{
    const struct spi_state *const spi = own(session);
    session->state.network = &spi->view.network;
    session->state.spi = &spi->view.totals;
    for (enum spi_pin pin = 0; pin < SPI_PINS; pin++)
        session->state.spi_channels[pin] = spi->pins.names[pin][0] != '\0' ? spi->pins.names[pin] : NULL;
}

static void take_transfer(struct session *session, const struct item *item)
{
    struct spi_state *const spi = own(session);
    /* A file of a ring can begin in the middle of a transfer. */
    spi_view_take(&spi->view, item->transfer, MAX(item->time_ns - item->length_ns, 0), &session->sink);
    session->state.poll = spi->view.poll;
    session->state.bursts = spi->view.totals.transfers;
    if (item->transfer->swapped && spi->view.totals.swapped == 1)
        session_notice(
            session,
            "%s: the commands are on channel %s and the replies on %s. Swap them with --mosi and --miso.",
            session->state.source->name, spi->pins.names[PIN_MISO], spi->pins.names[PIN_MOSI]);
}

static void take(struct session *session, const struct item *item)
{
    if (item->kind == ITEM_TRANSFER) {
        take_transfer(session, item);
    } else if (item->kind == ITEM_GAP) {
        own(session)->view.network.gaps = session->state.gaps;
    } else if (item->kind == ITEM_PINS) {
        own(session)->pins = *item->pins;
        session->state.spi_sample_hz = item->pins->sample_hz;
        bind(session);
    }
}

static const char *silence(const struct monitor_state *state)
{
    return state->spi->transfers > 0 ? NULL : "there is no transfer.";
}

const struct bus_type bus_spi = {
    .state_size = sizeof(struct spi_state),
    .options = OPTION_PINS | OPTION_FRAMES,
    .replays = BUS_BIT(BUS_SPI),
    .queries = &cunet_queries,
    .channels = channels,
    .receive = receive,
    .bind = bind,
    .take = take,
    .silence = silence,
};
