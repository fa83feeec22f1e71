/* Finding one FTDI adapter that has an MPSSE, and opening it. */
#ifndef STATION_FTDI_USB_H
#define STATION_FTDI_USB_H

#include "decoders/base/error.h"

#include <ftdi.h>
#include <stdint.h>

/* `serial` may be NULL if only one is attached. `interface` is 0 for A. Free the result with ftdi_free(). */
struct ftdi_context *ftdi_adapter_open(const char *serial, uint32_t interface, struct error *error);

#endif
