/* The MKY36 as its CPU sees it: byte order, write protection, the registers' rules and the hazard buffers. */
#include "src/sim/center.h"

#define ADDRESS_MASK 0x7FF
#define LOW_BYTE 0x00FF
#define RENEWALS ((MKY36_INT_DR0 | MKY36_INT_DR1 | MKY36_INT_DR2) << MKY36_INT_ENABLE_SHIFT)

static uint16_t blend(uint32_t old, uint32_t value, uint32_t mask)
{
    return (uint16_t)((old & ~mask) | (value & mask));
}

static uint16_t writable_ram(const struct sim_center *center, uint32_t address)
{
    if (!sim_center_scanning(center))
        return UINT16_MAX;
    if (address < MKY36_DO)
        return LOW_BYTE;
    return address < MKY36_DI || address >= MKY36_DRC ? UINT16_MAX : 0;
}

static bool scr_refuses(const struct sim_center *center, uint16_t written)
{
    const uint32_t fs = chip_get(written, MKY36_SCR_FS);
    const uint32_t single = chip_get(written, MKY36_SCR_SFS);
    if ((fs == 1 || single == 1) && sim_center_field(center, MKY36_BCR, MKY36_BCR_FH) != 0)
        return true;
    if (single != 0)
        return fs != 0 || sim_center_word(center, MKY36_SCR) != 0;
    return fs != 0 && sim_center_field(center, MKY36_SCR, MKY36_SCR_SFS) != 0;
}

/* No kind of data renewal can be enabled beside another. */
static uint16_t refused_renewals(uint32_t old, uint32_t written)
{
    const uint32_t all = (old | written) & RENEWALS;
    return (all & (all - 1)) != 0 ? (uint16_t)(all & ~old) : 0;
}

static void store_register(struct sim_center *center, uint32_t address, uint16_t written, uint16_t lanes)
{
    const struct chip_register *const reg = chip_register_at(CHIP_MKY36, address);
    uint16_t *const word = &center->words[address / 2];
    if (address == MKY36_SCR) {
        if (!scr_refuses(center, written))
            *word = blend(*word, written, lanes & (MKY36_SCR_FS | MKY36_SCR_SFS));
        sim_center_settle(center);
        return;
    }
    if (reg == NULL || (address == MKY36_BCR && sim_center_scanning(center)))
        return;
    if (address == MKY36_INT0R)
        written &= (uint16_t)~refused_renewals(*word, written);
    *word = blend(*word, written, lanes & (uint16_t)chip_register_mask(reg, ACCESS_READ_WRITE));
    for (const struct chip_field *field = reg->fields; field != reg->fields + reg->field_count; field++)
        if (field->access == ACCESS_1_CLEARS && (written >> field->shift & 1) != 0)
            *word &= (uint16_t)~chip_field_mask(field);
    /* A function that is switched off forgets a half-done access. */
    if (address == MKY36_HPR)
        *word &= (uint16_t)((*word & MKY36_HPR_RPE ? MKY36_HPR_RPE | MKY36_HPR_RPA : 0) |
                            (*word & MKY36_HPR_WPE ? MKY36_HPR_WPE | MKY36_HPR_WPA : 0));
}

void sim_center_store(struct sim_center *center, uint32_t address, uint16_t value, uint16_t lanes)
{
    if (address < MKY36_RAM_BYTES)
        center->words[address / 2] =
            blend(center->words[address / 2], value, lanes & writable_ram(center, address));
    else if (address < MKY36_CCR)
        store_register(center, address, value & lanes, lanes);
}

/* Which of a protected pair of accesses this is: 1 or 2, or 0 where there is no protection. */
static uint32_t hazard_step(struct sim_center *center, uint32_t address, uint32_t enable, uint32_t active)
{
    if (!center->narrow_bus || address < MKY36_DO || address >= MKY36_DRC ||
        sim_center_field(center, MKY36_HPR, enable) == 0)
        return 0;
    center->words[MKY36_HPR / 2] ^= (uint16_t)active;
    return sim_center_field(center, MKY36_HPR, active) != 0 ? 1 : 2;
}

/* Where in its word the byte at the CPU's address is. */
static uint32_t shift_of(const struct sim_center *center, uint32_t address)
{
    return 8 * ((address & 1) ^ center->big_endian);
}

void sim_center_read(struct sim_center *center, uint32_t address, uint8_t *bytes, size_t size)
{
    for (uint32_t i = 0; i < size; i++) {
        const uint32_t at = (address + i) & ADDRESS_MASK;
        center->reserved_accesses += at >= MKY36_RESERVED;
        const uint16_t word = sim_center_word(center, at < MKY36_RESERVED ? at : 0);
        const uint32_t step = hazard_step(center, at, MKY36_HPR_RPE, MKY36_HPR_RPA);
        if (step == 1)
            center->read_buffer = word;
        bytes[i] = (uint8_t)((step != 0 ? center->read_buffer : word) >> shift_of(center, at));
    }
}

void sim_center_write(struct sim_center *center, uint32_t address, const uint8_t *bytes, size_t size)
{
    for (uint32_t i = 0; i < size; i++) {
        const uint32_t at = (address + i) & ADDRESS_MASK;
        const uint16_t lane = (uint16_t)(LOW_BYTE << shift_of(center, at));
        const uint16_t value = (uint16_t)(bytes[i] << shift_of(center, at));
        const bool whole = !center->narrow_bus && at % 2 == 0 && i + 1 < size;
        const uint32_t step = hazard_step(center, at, MKY36_HPR_WPE, MKY36_HPR_WPA);
        center->reserved_accesses += at >= MKY36_RESERVED ? 1U + whole : 0;
        if (whole)
            sim_center_store(center, at, (uint16_t)(value | bytes[++i] << shift_of(center, at + 1)),
                             UINT16_MAX);
        else if (step == 1)
            center->write_buffer = (uint16_t)(bytes[i] * 0x101);
        else if (step == 2)
            sim_center_store(center, at & ~1U, blend(center->write_buffer, value, lane), UINT16_MAX);
        else
            sim_center_store(center, at & ~1U, value, lane);
    }
}
