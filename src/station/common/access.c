/* Reads and writes without a guard. A dry run lays its writes over what the chip reads, as if it obeyed. */
#include "src/station/common/core.h"

#include <string.h>

void chip_pretend(struct chip *chip, uint32_t address, uint64_t mask, uint64_t value)
{
    for (; mask; address++, mask >>= 8, value >>= 8) {
        chip->pretend_mask[address] |= (uint8_t)mask;
        chip->pretend[address] = (uint8_t)((chip->pretend[address] & ~mask) | (value & mask));
    }
}

static void obey(struct chip *chip, const struct chip_register *reg, uint64_t mask, uint64_t value)
{
    chip_pretend(chip, reg->address, mask & chip_register_mask(reg, ACCESS_READ_WRITE), value);
    for (size_t i = 0; i < reg->field_count; i++) {
        const struct chip_field *field = &reg->fields[i];
        const bool one = bits_has(value, field->shift);
        if (bits_has(mask, field->shift) &&
            (field->access == ACCESS_ANY_CLEARS || (field->access == ACCESS_1_CLEARS && one) ||
             (field->access == ACCESS_0_CLEARS && !one)))
            chip_pretend(chip, reg->address, chip_field_mask(field), 0);
    }
    chip->operations->pretend(chip, reg->address, mask, value);
}

static void pretend_write(struct chip *chip, uint16_t address, const uint8_t *bytes, uint16_t size)
{
    for (uint32_t at = address; at < (uint32_t)address + size; at++) {
        const struct chip_register *reg = chip_register_at(chip->port->chip, at);
        const uint64_t byte = bytes[at - address];
        if (reg) {
            const uint32_t shift = 8 * (at - reg->address);
            obey(chip, reg, UINT64_C(0xFF) << shift, byte << shift);
        } else {
            chip_pretend(chip, at, 0xFF, byte);
        }
    }
}

void chip_pretend_read(const struct chip *chip, uint16_t address, uint8_t *bytes, uint16_t size)
{
    for (uint32_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)((bytes[i] & ~chip->pretend_mask[address + i]) | chip->pretend[address + i]);
}

bool chip_fetch(struct chip *chip, const struct port_access *reads, size_t count, struct error *error)
{
    if (!chip->port->operations->run(chip->port, reads, count, error))
        return false;
    for (size_t i = 0; chip->dry_run && i < count; i++)
        chip_pretend_read(chip, reads[i].address, reads[i].bytes, reads[i].size);
    return true;
}

bool chip_read_word(struct chip *chip, uint16_t address, uint16_t *value, struct error *error)
{
    uint8_t bytes[2] = {0};
    const bool ok = chip_fetch(chip, &(struct port_access){PORT_READ, address, 2, bytes, false}, 1, error);
    *value = (uint16_t)chip_load(bytes, 2);
    return ok;
}

/* Whether writing these bytes twice differs from writing them once. */
static bool has_side_effects(enum chip_kind chip, uint16_t address)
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

static bool write_bytes(struct chip *chip, enum port_action action, uint16_t address, const uint8_t *bytes,
                        uint16_t size, bool once, struct error *error)
{
    if (chip->dry_run) {
        pretend_write(chip, address, bytes, size);
        return true;
    }
    uint8_t copy[CHIP_MEMORY_BYTES];
    memcpy(copy, bytes, size);
    return chip->port->operations->run(chip->port, &(struct port_access){action, address, size, copy, once},
                                       1, error);
}

bool chip_send(struct chip *chip, enum port_action action, uint16_t address, const uint8_t *bytes,
               uint16_t size, struct error *error)
{
    const uint16_t high = chip->operations->scr + 1;
    const bool starts =
        address <= high && high < address + size && (bytes[high - address] << 8 & chip->operations->running);
    if (chip->log.add)
        chip->log.add(chip->log.context, address, bytes, size);
    if (!write_bytes(chip, action, address, bytes, size,
                     starts || has_side_effects(chip->port->chip, address), error))
        return false;
    return !chip_was_reset(chip) ||
           error_set(error, ERROR_CHECK, "the chip was reset, so the write to %03XH is lost", address);
}

bool chip_write_word(struct chip *chip, uint16_t address, uint16_t value, struct error *error)
{
    uint8_t bytes[2];
    chip_store(bytes, 2, value);
    return chip_send(chip, PORT_WRITE, address, bytes, 2, error);
}

bool chip_write_quietly(struct chip *chip, uint16_t address, uint16_t value, struct error *error)
{
    uint8_t bytes[2];
    chip_store(bytes, 2, value);
    /* Clearing our own alarm twice costs a cycle at most, so a noisy link may repeat it. */
    const bool once = address != REG_INT0SR && has_side_effects(chip->port->chip, address);
    return write_bytes(chip, PORT_WRITE, address, bytes, 2, once, error);
}
