/* The chip model as its CPU sees it: reads, writes and write protection. */
#include "src/sim/mky.h"

#include <glib.h>

#define LOW_BYTE 0x00FFU
#define HIGH_BYTE 0xFF00U
#define CARE_LIMIT 255U

static uint32_t scr_value(const struct sim_mky *mky)
{
    static const uint32_t phases[] = {[SIM_START] = SCR_START,
                                      [SIM_CALL] = SCR_START | SCR_CALL,
                                      [SIM_RUN] = SCR_START | SCR_RUN,
                                      [SIM_BREAK] = SCR_START | SCR_BRK};
    static const uint32_t stops[] = {[SIM_STOP_SNF] = SCR_SNF, [SIM_STOP_OC] = SCR_OC};
    const struct mky_state *const state = &mky->state;
    return state->station_time | phases[mky->chip->phase] | stops[mky->chip->stop] |
           (state->long_frame ? SCR_LF : 0U) | (state->gmm ? SCR_GMM : 0U);
}

/* Brings up to date the registers whose truth is kept elsewhere. */
static void refresh(struct sim_mky *mky)
{
    const struct sim_chip *const chip = mky->chip;
    mky_show_flags(mky);
    mky_set_block(mky, REG_MFR, chip->mfr);
    mky_set_word(mky, REG_CCTR, (uint32_t)(MIN(chip->lcare, CARE_LIMIT) | MIN(chip->mcare, CARE_LIMIT) << 8));
    mky_set_flag(mky, REG_QCR, QCR_PING, chip->ping_target >= 0);
    mky_set_word(mky, REG_NFSR, chip->new_fs);
    mky_set_word(mky, REG_FSR, mky->state.fs);
    mky_set_word(mky, REG_SCR, scr_value(mky));
}

/* Of these bits, those that are set in the control register of a mail buffer; 0 for any other area. */
static uint32_t buffer_state(const struct sim_mky *mky, enum chip_area_kind area, uint32_t receive_bits)
{
    if (area == AREA_MSB)
        return mky_word(mky, REG_MSCR) & MSCR_SEND;
    if (area == AREA_MRB0 || area == AREA_MRB1)
        return mky_word(mky, area == AREA_MRB0 ? REG_MR0CR : REG_MR1CR) & receive_bits;
    return 0;
}

void sim_mky_read(struct sim_mky *mky, uint32_t address, uint8_t *bytes, size_t size)
{
    refresh(mky);
    for (size_t i = 0; i < size; i++, address++) {
        const enum chip_area_kind area = chip_area_at(mky->kind, address).kind;
        mky->counts.reserved_accesses += area == AREA_RESERVED;
        bytes[i] = area == AREA_RESERVED || buffer_state(mky, area, MRCR_RDY) != 0 ? 0 : mky->memory[address];
    }
}

static bool may_write_block(const struct sim_mky *mky, uint32_t block)
{
    return !mky_started(mky) || bits_has(sim_chip_area(&mky->chip->config), block);
}

static void write_scr(struct sim_mky *mky, uint32_t value)
{
    mky->state.gmm = (value & SCR_GMM) != 0 && !mky_started(mky);
    if ((value & SCR_START) != 0 && !mky->state.gmm)
        sim_chip_start(mky->chip);
    else if (mky_started(mky))
        sim_chip_stop(mky->chip, SIM_STOP_ASKED);
    mky_notice_phase(mky);
}

static void write_qcr(struct sim_mky *mky, uint32_t value)
{
    if ((value & QCR_TQ) != 0 && (value & QCR_PING) != 0)
        return;
    mky_set_word(mky, REG_QCR, (mky_word(mky, REG_QCR) & QCR_TYP) | (value & (QCR_TS | QCR_TQ)));
    if ((value & QCR_PING) != 0)
        sim_chip_ping(mky->chip, chip_get(value, QCR_TS));
}

static void move_hazard_buffer(struct sim_mky *mky, uint32_t control, uint32_t block)
{
    const uint32_t gm = block * CHIP_BLOCK_BYTES;
    mky_set_word(mky, control, block);
    if (control == REG_RHCR0 || control == REG_RHCR1)
        mky_set_block(mky, control == REG_RHCR0 ? REG_RHPB0 : REG_RHPB1, mky_block(mky, gm));
    else if (may_write_block(mky, block))
        mky_set_block(mky, gm, mky_block(mky, control == REG_WHCR0 ? REG_WHPB0 : REG_WHPB1));
}

/* The registers that act when their low byte is written. Returns whether this is one. */
static bool write_low_byte(struct sim_mky *mky, uint32_t address, uint32_t value)
{
    if (address == REG_MESR)
        mky_mail_set_errors(mky, 0);
    else if (address == REG_MR0CR || address == REG_MR1CR)
        mky_mail_write_mrcr(mky, address, value);
    else if (address == REG_QCR)
        write_qcr(mky, value);
    else if (address == REG_NFSR && sim_chip_resize(mky->chip, chip_get(value, NFSR_NFS)))
        mky->state.asked_fs = mky->chip->new_fs;
    else if (address >= REG_RHCR0 && address <= REG_WHCR1)
        move_hazard_buffer(mky, address, chip_get(value, HCR_MB));
    else
        return false;
    return true;
}

/* `lanes` masks the bytes of the word that are written, and `value` has no bit outside it. */
static void write_register(struct sim_mky *mky, const struct chip_register *reg, uint32_t address,
                           uint32_t value, uint32_t lanes)
{
    const uint32_t old = mky_word(mky, address);
    const uint32_t plain =
        (uint32_t)(chip_register_mask(reg, ACCESS_READ_WRITE) >> 8 * (address - reg->address));
    const uint32_t cleared = value & (uint32_t)chip_register_mask(reg, ACCESS_1_CLEARS);
    const uint32_t merged = (old & ~(plain & lanes) & ~cleared) | (value & plain);
    if ((lanes & LOW_BYTE) != 0 && write_low_byte(mky, address, value))
        return;
    if (address == REG_SCR) {
        write_scr(mky, merged);
    } else if (address == REG_MSCR) {
        mky_mail_write_mscr(mky, merged | (value & MSCR_SEND));
    } else if (address == REG_CCTR) {
        mky->chip->lcare *= (value & CCTR_CLEAR_LCC) == 0;
        mky->chip->mcare *= (value & CCTR_CLEAR_MCC) == 0;
    } else if (address == REG_BCR) {
        if (mky->state.gmm)
            mky_set_bcr(mky, merged);
    } else if (address != REG_MSLR || buffer_state(mky, AREA_MSB, 0) == 0) {
        mky_set_word(mky, address, merged);
    }
}

static void write_memory(struct sim_mky *mky, enum chip_area_kind area, uint32_t address, uint8_t byte)
{
    mky->counts.reserved_accesses += area == AREA_RESERVED;
    if (area == AREA_RESERVED || buffer_state(mky, area, MRCR_RDY | MRCR_RCV) != 0 ||
        (area == AREA_GM && !may_write_block(mky, address / CHIP_BLOCK_BYTES)) ||
        (area == AREA_GPIO && address != REG_DO))
        return;
    mky->memory[address] = byte;
}

void sim_mky_write(struct sim_mky *mky, uint32_t address, const uint8_t *bytes, size_t size)
{
    for (uint32_t done = 0; done < size;) {
        const uint32_t at = address + done, shift = 8 * (at % 2);
        const enum chip_area_kind area = chip_area_at(mky->kind, at).kind;
        const uint32_t count = area == AREA_REGISTERS && shift == 0 && done + 1 < size ? 2 : 1;
        if (area == AREA_REGISTERS) {
            refresh(mky);
            write_register(mky, chip_register_at(mky->kind, at), at - at % 2,
                           (uint32_t)chip_load(bytes + done, count) << shift,
                           count == 2 ? LOW_BYTE | HIGH_BYTE : LOW_BYTE << shift);
        } else {
            write_memory(mky, area, at, bytes[done]);
        }
        done += count;
    }
}
