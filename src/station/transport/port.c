#include "src/station/transport/port.h"

#include "src/sim/sim.h"
#include "src/station/transport/host.h"

#include <glib.h>

int64_t port_now_ns(const struct port *port)
{
    return port->sim != NULL ? port->sim->station_ps / 1000 : host_now_ns() - port->opened_ns;
}

void port_wait(struct port *port, int64_t ns)
{
    if (port->sim != NULL)
        sim_advance(port->sim, ns);
    else
        host_wait(ns);
}

bool port_identify(const struct port *port, const uint8_t *code, struct error *error)
{
    enum chip_kind found = CHIP_KINDS;
    if (chip_identify(code, &found) && found == port->chip)
        return true;
    char text[CHIP_CODE_BYTES + 1] = "";
    error_set(error, ERROR_DEVICE, "%s: wrong chip: the chip code is", port->name);
    for (size_t i = 0; i < CHIP_CODE_BYTES; i++) {
        error_append(error, " %02X", code[i]);
        text[i] = (char)(g_ascii_isprint(code[i]) ? code[i] : '.');
    }
    return error_append(error, " (\"%s\"), and an %s has \"%s\"", text, chip_name(port->chip),
                        chip_code(port->chip));
}

static bool fits(const struct port_access *access)
{
    if (access->action == PORT_READ || access->action == PORT_WRITE)
        return access->address + access->size <= CHIP_MEMORY_BYTES;
    return access->address % 8 == 0 && access->address / 8 < 64 &&
           access->size == (access->action == PORT_FLAG_GM_READ ? 9 : 8);
}

bool port_check_accesses(const struct port *port, const struct port_access *accesses, size_t count,
                         struct error *error)
{
    for (size_t i = 0; i < count; i++)
        if (!fits(&accesses[i]))
            return error_set(error, ERROR_INPUT,
                             "%s: %u bytes at %03XH are outside the chip, or are not one block", port->name,
                             accesses[i].size, accesses[i].address);
    return true;
}
