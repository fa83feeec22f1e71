/* A dry run's writes are laid over what the chip reads, as if it had obeyed them at once. */
#include "src/station/core.h"

static void lay(struct station *station, uint32_t address, uint64_t mask, uint64_t value)
{
    for (; mask; address++, mask >>= 8, value >>= 8) {
        station->pretend_mask[address] |= (uint8_t)mask;
        station->pretend[address] = (uint8_t)((station->pretend[address] & ~mask) | (value & mask));
    }
}

static void obey(struct station *station, const struct chip_register *reg, uint64_t mask, uint64_t value)
{
    lay(station, reg->address, mask & chip_register_mask(reg, ACCESS_READ_WRITE), value);
    for (size_t i = 0; i < reg->field_count; i++) {
        const struct chip_field *field = &reg->fields[i];
        const bool one = bits_has(value, field->shift);
        if (bits_has(mask, field->shift) &&
            (field->access == ACCESS_ANY_CLEARS || (field->access == ACCESS_1_CLEARS && one) ||
             (field->access == ACCESS_0_CLEARS && !one)))
            lay(station, reg->address, chip_field_mask(field), 0);
    }
    if (station_is_center(station)) {
        if (reg->address == MKY36_SCR) /* a single scan is over at once */
            lay(station, MKY36_SCR, MKY36_SCR_SFS, 0);
    } else if (reg->address == REG_SCR && (mask & SCR_START)) {
        lay(station, REG_SCR, SCR_RUN | SCR_CALL | SCR_BRK | SCR_OC | SCR_SNF,
            value & SCR_START ? SCR_RUN : 0);
    } else if (reg->address == REG_NFSR && (mask & NFSR_NFS)) {
        lay(station, REG_FSR, FSR_FS, value);
    }
}

void station_pretend_write(struct station *station, uint16_t address, const uint8_t *bytes, uint16_t size)
{
    for (uint32_t at = address; at < (uint32_t)address + size; at++) {
        const struct chip_register *reg = chip_register_at(station->port->chip, at);
        const uint64_t byte = bytes[at - address];
        if (reg) {
            const uint32_t shift = 8 * (at - reg->address);
            obey(station, reg, UINT64_C(0xFF) << shift, byte << shift);
        } else {
            lay(station, at, 0xFF, byte);
        }
    }
}

void station_pretend_read(const struct station *station, uint16_t address, uint8_t *bytes, uint16_t size)
{
    for (uint32_t i = 0; i < size; i++)
        bytes[i] =
            (uint8_t)((bytes[i] & ~station->pretend_mask[address + i]) | station->pretend[address + i]);
}
