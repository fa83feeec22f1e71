/*
 * SPI mode 1 as commands for FTDI's MPSSE, on AD0 SCK, AD1 MOSI, AD2 MISO and AD3 CS. The engine shifts in
 * modes 0 and 2 only. Mode 2 has the right edges but idles high, so the first and last edges are made by
 * hand:
 *
 *   CS   --\________________________/--
 *   SCK  _____/-\_/-\_ ... _/---\______
 *             | shifted     | last bit, read from the pins
 */
#ifndef STATION_MPSSE_H
#define STATION_MPSSE_H

#include "src/station/transport/link.h"

#include <glib.h>

/* Sets the clock to at most `clock_hz`, and drives the lines idle. */
void mpsse_add_setup(GByteArray *commands, uint32_t clock_hz);
void mpsse_add_transfer(GByteArray *commands, const struct spi_link_transfer *transfer, uint32_t clock_hz);
/* Makes every pin an input. */
void mpsse_add_release(GByteArray *commands);

uint32_t mpsse_reply_size(const struct spi_link_transfer *transfer);
/* Fills the transfer's MISO from mpsse_reply_size() bytes. */
void mpsse_take_reply(const struct spi_link_transfer *transfer, const uint8_t *reply);

#endif
