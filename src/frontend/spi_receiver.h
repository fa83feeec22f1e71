/* Items from a capture of the SPI lines between a CPU and its MKY44-SPI. */
#ifndef FRONTEND_SPI_RECEIVER_H
#define FRONTEND_SPI_RECEIVER_H

#include "src/frontend/item_stream.h"

/* Takes the capture over, even when it fails. `wanted` has a channel's name or number, or NULL, for each pin.
 */
struct item_stream *spi_receiver_open(struct capture *capture, const struct capture_options *options,
                                      const char *const wanted[SPI_PINS], struct error *error);

#endif
