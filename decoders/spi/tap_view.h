/* What a CPU saw of its chip and of the network, pieced together from the commands between them. */
#ifndef SPI_TAP_VIEW_H
#define SPI_TAP_VIEW_H

#include "decoders/chip/addresses.h"
#include "decoders/cunet/mail.h"
#include "decoders/cunet/poll.h"
#include "decoders/spi/tap.h"

#define SPI_MAIL_BUFFERS 3 /* MRB0, MRB1 and MSB */

struct spi_totals {
    uint64_t transfers;
    uint64_t verdicts[SPI_VERDICTS];
    uint64_t commands[16]; /* by opcode */
    uint64_t reserved;     /* commands that touch a reserved address */
    uint64_t clock_high, swapped;
    uint64_t violations[SPI_TIMINGS]; /* transfers with any */
    uint32_t worst_ns[SPI_TIMINGS];
};

/* Starts as all zeros. */
struct spi_view {
    struct spi_totals totals;
    struct cunet_network network;
    struct cunet_poll poll;
    struct cunet_poll_history history;
    uint8_t memory[CHIP_MEMORY_BYTES];
    bool known[CHIP_MEMORY_BYTES];
    uint8_t care[2]; /* LCC and MCC, as last seen */
    bool querying, send_finished;
    bool mail_open[SPI_MAIL_BUFFERS]; /* it is known of, and not reported yet */
    bool mail_held[SPI_MAIL_BUFFERS]; /* RCV was seen, and not cleared since */
    struct cunet_mail mail[SPI_MAIL_BUFFERS];
};

/* Counts the transfer, and emits it and then whatever it shows of the network. */
void spi_view_take(struct spi_view *view, const struct spi_transfer *transfer, int64_t time_ns,
                   const struct event_sink *sink);

/* Whether the command touches an address that must be neither read nor written. */
bool spi_transfer_reserved(const struct spi_transfer *transfer);

#endif
