/* A dry run's writes are laid over what the chip reads, as if it had obeyed them at once. */
#include "src/station/common/core.h"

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

void chip_pretend_write(struct chip *chip, uint16_t address, const uint8_t *bytes, uint16_t size)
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
