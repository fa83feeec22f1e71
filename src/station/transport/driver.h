/* What the drivers of the chips share: telling a chip by its code, and keeping within its addresses. */
#ifndef STATION_DRIVER_H
#define STATION_DRIVER_H

#include "decoders/chip/registers.h"
#include "src/station/transport/port.h"

/* Fails, and shows what was read, unless `code` is that of some revision of the port's chip. */
bool driver_identify(const struct port *port, const uint8_t *code, struct error *error);
/* Fails if any access leaves the chip, or is not the whole block that its action needs. */
bool driver_check_accesses(const struct port *port, const struct port_access *accesses, size_t count,
                           struct error *error);

#endif
