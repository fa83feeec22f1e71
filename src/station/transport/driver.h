/* What the chips' drivers share: the clock, telling a chip by its code, and keeping within its addresses. */
#ifndef STATION_DRIVER_H
#define STATION_DRIVER_H

#include "decoders/chip/registers.h"
#include "src/station/transport/link.h"

/* Each driver's own structure begins with this. */
struct driver {
    struct port port;
    struct link_clock clock;
    int64_t opened_ns;
};

int64_t driver_now_ns(struct port *port);
void driver_wait(struct port *port, int64_t ns);
/* Fails, and shows what was read, unless `code` is that of some revision of the port's chip. */
bool driver_identify(const struct port *port, const uint8_t *code, struct error *error);
/* Fails if any access leaves the chip, or is not the whole block that its action needs. */
bool driver_check_accesses(const struct port *port, const struct port_access *accesses, size_t count,
                           struct error *error);

#endif
