/*
 * The MKY44-SPI's serial side, a byte at a time. It keeps no time: the caller advances the chip between
 * bytes. After sim_mky_reset() it waits for StartUP again.
 */
#ifndef SIM_SPI_H
#define SIM_SPI_H

#include "decoders/spi/protocol.h"
#include "src/sim/mky.h"

struct sim_spi {
    struct sim_mky *mky;
    uint64_t resets; /* of the chip, as last seen */
    bool awake;      /* StartUP has come since the last of them */

    /* The transaction under way. */
    bool listening; /* CS is low, and the request is neither complete nor refused */
    bool accepted;
    struct spi_request request;
    uint32_t count;      /* bytes clocked */
    uint32_t reply_size; /* bytes of `reply` that are settled */
    uint8_t mosi[SPI_MAX_TRANSACTION], reply[SPI_MAX_TRANSACTION];
};

/* The chip stays the caller's. */
void sim_spi_init(struct sim_spi *spi, struct sim_mky *mky);

void sim_spi_select(struct sim_spi *spi);
/* What MISO will carry during the next byte, whatever MOSI carries. */
uint8_t sim_spi_peek(const struct sim_spi *spi);
/* One whole byte each way. Returns what sim_spi_peek() gave before it. */
uint8_t sim_spi_exchange(struct sim_spi *spi, uint8_t mosi);
/* A write takes effect with the last byte of its reply, so one that is cut short does nothing. */
void sim_spi_deselect(struct sim_spi *spi);

#endif
