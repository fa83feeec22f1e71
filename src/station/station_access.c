/* Reads and writes without a guard. In a dry run the writes go no further than here. */
#include "src/station/core.h"

#include <string.h>

bool station_fetch(struct station *station, const struct port_access *reads, size_t count,
                   struct error *error)
{
    if (!station->port->operations->run(station->port, reads, count, error))
        return false;
    for (size_t i = 0; station->dry_run && i < count; i++)
        station_pretend_read(station, reads[i].address, reads[i].bytes, reads[i].size);
    return true;
}

bool station_get(struct station *station, uint16_t address, uint16_t *value, struct error *error)
{
    uint8_t bytes[2] = {0};
    const bool ok =
        station_fetch(station, &(struct port_access){PORT_READ, address, 2, bytes, false}, 1, error);
    *value = (uint16_t)chip_load(bytes, 2);
    return ok;
}

size_t station_block_reads(const struct station *station, uint32_t sa, uint32_t count, uint8_t *bytes,
                           struct port_access *reads)
{
    /* On an MKY43 a protected read begins with a write to RHCR0. */
    const bool plain = station->dry_run && station->port->chip == CHIP_MKY43;
    for (size_t i = 0; i < count; i++) {
        reads[i] = (struct port_access){.action = plain ? PORT_READ : PORT_GM_READ,
                                        .address = (uint16_t)((sa + i) * CHIP_BLOCK_BYTES),
                                        .size = CHIP_BLOCK_BYTES};
        reads[i].bytes = bytes + i * CHIP_BLOCK_BYTES;
    }
    return count;
}

/* Whether writing these bytes twice differs from writing them once. */
static bool acts(enum chip_kind chip, uint16_t address)
{
    const struct chip_area area = chip_area_at(chip, address);
    if (area.kind != AREA_REGISTERS)
        return area.kind == AREA_RESERVED;
    const struct chip_register *reg = chip_register_at(chip, address);
    for (size_t i = 0; i < reg->field_count; i++)
        if (reg->fields[i].access != ACCESS_READ_ONLY && reg->fields[i].access != ACCESS_READ_WRITE)
            return true;
    return false;
}

static bool write_bytes(struct station *station, enum port_action action, uint16_t address,
                        const uint8_t *bytes, uint16_t size, bool once, struct error *error)
{
    if (station->dry_run) {
        station_pretend_write(station, address, bytes, size);
        return true;
    }
    uint8_t copy[CHIP_MEMORY_BYTES];
    memcpy(copy, bytes, size);
    return station->port->operations->run(station->port,
                                          &(struct port_access){action, address, size, copy, once}, 1, error);
}

bool station_send(struct station *station, enum port_action action, uint16_t address, const uint8_t *bytes,
                  uint16_t size, struct error *error)
{
    const uint16_t high = REG_SCR + 1;
    const bool starts = address <= high && high < address + size && (bytes[high - address] << 8 & SCR_START);
    if (station->hooks.wrote)
        station->hooks.wrote(station->hooks.context, address, bytes, size);
    if (!write_bytes(station, action, address, bytes, size, starts || acts(station->port->chip, address),
                     error))
        return false;
    return !station_was_reset(station) ||
           error_set(error, ERROR_CHECK, "the chip was reset, so the write to %03XH is lost", address);
}

bool station_put(struct station *station, uint16_t address, uint16_t value, struct error *error)
{
    uint8_t bytes[2];
    chip_store(bytes, 2, value);
    return station_send(station, PORT_WRITE, address, bytes, 2, error);
}

bool station_put_quietly(struct station *station, uint16_t address, uint16_t value, struct error *error)
{
    uint8_t bytes[2];
    chip_store(bytes, 2, value);
    /* Clearing our own alarm twice costs a cycle at most, so a noisy link may repeat it. */
    const bool once = address != REG_INT0SR && acts(station->port->chip, address);
    return write_bytes(station, PORT_WRITE, address, bytes, 2, once, error);
}
