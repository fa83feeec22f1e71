/* What the chip is doing, and the stops and resets that this program did not cause. */
#include "src/station/cunet/core.h"

static void note_reset(struct chip *chip)
{
    chip->restarts = chip->port->restarts;
    chip_notice(chip, "%s: the chip was reset and has been woken again%s", chip->port->name,
                chip_running(chip) ? "; it has left the network, and stays off until a `join`" : "");
    cunet_of(chip)->borrowed = (struct chip_borrowed){0};
    cunet_of(chip)->filled = 0;
    chip->counted = 0;
    cunet_of(chip)->long_frame_ok = false;
}

static void note_stop(struct chip *chip, uint16_t scr)
{
    const char *why = "it was reset, or another program stopped it";
    if (scr & SCR_SNF)
        why = "SNF, no link to any station for 32 cycles";
    else if (scr & SCR_OC)
        why = "OC, a resize left its area out of the cycle";
    else
        cunet_of(chip)->filled = 0;
    chip_notice(chip, "%s: the chip has stopped (%s); it stays off the network until a `join`",
                chip->port->name, why);
}

bool cunet_chip_refresh(struct chip *chip, struct error *error)
{
    uint8_t grid[4];
    uint8_t cctr[2];
    uint8_t scr[2];
    const struct port_access reads[] = {{PORT_READ, REG_FSR, sizeof grid, grid, false},
                                        {PORT_READ, REG_CCTR, sizeof cctr, cctr, false},
                                        {PORT_READ, REG_SCR, sizeof scr, scr, false}};
    if (!chip->port->operations->run(chip->port, reads, sizeof reads / sizeof *reads, error))
        return false;
    const bool reset = chip_was_reset(chip);
    /* What came before the reset no longer holds. */
    if (reset && !chip->port->operations->run(chip->port, reads, sizeof reads / sizeof *reads, error))
        return false;
    struct chip_state now = {.real_scr = (uint16_t)chip_load(scr, 2)};
    chip_pretend_read(chip, REG_FSR, grid, sizeof grid);
    chip_pretend_read(chip, REG_SCR, scr, sizeof scr);
    now.scr = (uint16_t)chip_load(scr, 2);
    now.bcr = (uint16_t)chip_load(grid + (REG_BCR - REG_FSR), 2);
    now.fs = chip_get(grid[0], FSR_FS);

    if (reset)
        note_reset(chip);
    else if (chip_running(chip) && !(now.scr & SCR_START))
        note_stop(chip, now.scr);
    if (!(now.scr & SCR_START))
        chip->started = cunet_of(chip)->takes_mail = false;
    if (!(now.scr & SCR_GMM))
        cunet_of(chip)->borrowed.gmm = false;
    chip->state = now;
    return chip_count_care(chip, (uint16_t)chip_load(cctr, 2), error);
}

void cunet_chip_expect_scr(struct chip *chip, uint16_t scr)
{
    if ((scr & SCR_START) && !chip_running(chip))
        chip->started = true;
    chip->state.scr = (uint16_t)((chip->state.scr & SCR_LF) | (scr & (SCR_START | SCR_GMM)));
    cunet_of(chip)->borrowed.gmm = false;
}

enum cunet_phase cunet_chip_phase(const struct chip *chip)
{
    const uint16_t scr = chip->state.scr;
    if (!(scr & SCR_START))
        return scr & SCR_GMM ? PHASE_MONITOR : PHASE_STOPPED;
    if (scr & SCR_RUN)
        return PHASE_RUN;
    if (scr & SCR_BRK)
        return PHASE_BREAK;
    return scr & SCR_CALL ? PHASE_CALL : PHASE_START;
}

bool cunet_chip_need_run(struct chip *chip, const char *what, struct error *error)
{
    if (!chip_refresh(chip, error))
        return false;
    if (!chip_running(chip))
        return error_set(error, ERROR_CHECK,
                         "%s is refused: it takes a station that transmits, and this one has not joined the "
                         "network; `join SA` first",
                         what);
    if (cunet_chip_phase(chip) != PHASE_RUN)
        return error_set(error, ERROR_CHECK,
                         "%s is refused: it needs the run phase, and the chip is in the %s phase", what,
                         cunet_phase_name(cunet_chip_phase(chip)));
    return true;
}

uint64_t cunet_chip_baud(const struct chip *chip)
{
    return chip_baud(chip_get(chip->state.bcr, BCR_BPS));
}

int64_t cunet_chip_frames_ns(const struct chip *chip, uint32_t frames)
{
    const uint64_t baud = cunet_chip_baud(chip);
    const bool long_frame = (chip->state.scr & SCR_LF) != 0;
    return (int64_t)(frames * cunet_frame_ns(baud ? baud : CHIP_ASSUMED_BAUD, chip->state.fs, long_frame));
}
