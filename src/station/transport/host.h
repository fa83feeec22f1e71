/* What the ports to real hardware share: the wall clock, device files, and the settings in a port's name.
 */
#ifndef STATION_HOST_H
#define STATION_HOST_H

#include "decoders/base/error.h"

#include <stdint.h>

int64_t host_now_ns(void);
/* At least this long, whatever signals arrive. */
void host_wait(int64_t ns);

/* Opens a device for this program alone. Returns its descriptor, or -1 with ERROR_DEVICE. */
int host_open_device(const char *path, struct error *error);

/*
 * Takes each ":key=value" off the end of `text`, in place, so that a path keeps the colons of a PCI address.
 * `keys` ends with NULL. `values` has a place for each key, which is left alone if the key is not given.
 */
bool host_take_settings(char *text, const char *const *keys, const char **values, struct error *error);
/* An SPI clock at which the MKY44-SPI's timing holds; the default if `text` is NULL. */
bool host_parse_spi_clock(const char *text, uint32_t *hz, struct error *error);

#endif
