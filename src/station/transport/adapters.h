/*
 * The ways to real hardware. Each takes the station's whole name, which it copies for messages, and the part
 * after its kind, from the colon on, which it may cut up. The caller puts the name before an opening error.
 */
#ifndef STATION_ADAPTERS_H
#define STATION_ADAPTERS_H

#include "src/station/transport/spi_link.h"
#include "src/station/transport/window.h"

struct spi_link *ftdi_link_open(const char *name, char *rest, struct error *error);
struct spi_link *spidev_link_open(const char *name, char *rest, struct error *error);
struct window *mmap_window_open(const char *name, char *rest, struct error *error);

#define FTDI_NOT_BUILT                                                                                       \
    "this cunetmon was built without libftdi, so it cannot drive an FTDI station. Install libftdi1-dev and " \
    "build it again."

#endif
