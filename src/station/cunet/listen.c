/*
 * Hearing who is on the network. The chip clears RFR and LFR in every cycle, so they are read frozen by the
 * ALM interrupt, as late in the cycle as it can be set.
 */
#include "src/station/cunet/core.h"

#define FREEZERS (INT_ALM | INT_MC | INT_LOK | INT_LNG)
#define SETTLE_CYCLES 3
#define ALARM_TRIES 3

bool cunet_chip_monitor(struct chip *chip, struct error *error)
{
    if (!chip_refresh(chip, error))
        return false;
    if (cunet_chip_phase(chip) != PHASE_STOPPED)
        return true;
    cunet_of(chip)->borrowed.gmm = true;
    if (!chip_write_quietly(chip, REG_SCR, SCR_GMM, error))
        return false;
    port_wait(chip->port, chip_cycles_ns(chip, SETTLE_CYCLES));
    cunet_of(chip)->heard_ns = chip_now_ns(chip);
    return chip_refresh(chip, error);
}

/* A monitor clears its flags at station time 0, and a running chip at its own frame. */
static uint32_t alarm_time(const struct chip *chip)
{
    const uint32_t sa = chip_get(chip->state.bcr, BCR_SA);
    const uint32_t last = cunet_cycle_frames(chip->state.fs) - 1;
    return chip_running(chip) && sa > 0 && sa <= last ? sa - 1 : last;
}

/* `armed` is false where we must do without: in a dry run, or when a running chip's interrupts are in use. */
static bool arm(struct chip *chip, bool *armed, struct error *error)
{
    uint8_t enabled[2];
    uint8_t timing[2];
    const struct port_access reads[] = {{PORT_READ, REG_INT0CR, 2, enabled, false},
                                        {PORT_READ, REG_IT0CR, 2, timing, false}};
    *armed = false;
    if (chip->dry_run)
        return true;
    if (!chip_fetch(chip, reads, 2, error))
        return false;
    const uint16_t int0cr = (uint16_t)chip_load(enabled, 2);
    const uint16_t it0cr = (uint16_t)chip_load(timing, 2);
    struct chip_borrowed *borrowed = &cunet_of(chip)->borrowed;
    if (!borrowed->alarm || int0cr != INT_ALM) {
        borrowed->alarm = int0cr == 0 || !chip_running(chip);
        borrowed->int0cr = int0cr;
        borrowed->it0cr = it0cr;
    }
    *armed = borrowed->alarm;
    if (!*armed)
        return true;
    const uint16_t wanted = (uint16_t)((it0cr & ITCR_DR) | alarm_time(chip));
    return (it0cr == wanted || chip_write_quietly(chip, REG_IT0CR, wanted, error)) &&
           (int0cr == INT_ALM || chip_write_quietly(chip, REG_INT0CR, INT_ALM, error)) &&
           chip_write_quietly(chip, REG_INT0SR, FREEZERS, error);
}

bool cunet_chip_return_alarm(struct chip *chip, struct error *error)
{
    struct chip_borrowed *borrowed = &cunet_of(chip)->borrowed;
    if (!borrowed->alarm)
        return true;
    borrowed->alarm = false;
    return chip_write_quietly(chip, REG_INT0CR, borrowed->int0cr, error) &&
           chip_write_quietly(chip, REG_IT0CR, borrowed->it0cr, error) &&
           chip_write_quietly(chip, REG_INT0SR, INT_ALM, error);
}

/* The flags come before the blocks, so a block is never older than its flag. */
static bool read_flags(struct chip *chip, struct cunet_chip_flags *flags, uint8_t *gm, struct error *error)
{
    uint8_t pending[4] = {0}; /* INT0SR, and an MKY43's INT1SR */
    const uint16_t pending_size = cunet_models[chip->port->chip].pending_bytes;
    uint8_t bytes[REG_DRFR - REG_RFR];
    struct port_access reads[2 + CUNET_STATIONS] = {{PORT_READ, REG_INT0SR, pending_size, pending, false},
                                                    {PORT_READ, REG_RFR, sizeof bytes, bytes, false}};
    const size_t count = 2 + (gm ? cunet_chip_block_reads(chip, 0, chip->state.fs + 1, gm, reads + 2) : 0);
    if (!chip_fetch(chip, reads, count, error))
        return false;
    const uint64_t cycle = bits_mask(chip->state.fs + 1);
    const bool runs = cunet_chip_phase(chip) == PHASE_RUN;
    *flags = (struct cunet_chip_flags){
        .whole = (pending[0] & INT_ALM) != 0,
        .received = chip_load(bytes, 8) & cycle,
        .linked = runs ? chip_load(bytes + (REG_LFR - REG_RFR), 8) & cycle : 0,
        .members = runs ? chip_load(bytes + (REG_MFR - REG_RFR), 8) & cycle : 0,
    };
    if (chip_load(pending + 2, 2) & FREEZERS) /* frozen by someone else, at any time in the past */
        *flags = (struct cunet_chip_flags){.members = flags->members};
    return true;
}

bool cunet_chip_sample(struct chip *chip, struct cunet_chip_flags *flags, uint8_t *gm, struct error *error)
{
    bool armed = false;
    if (!arm(chip, &armed, error))
        return false;
    /* An external clock may be slower than assumed, and a resize lengthens the cycle. */
    for (int tries = 0; tries < ALARM_TRIES; tries++) {
        if (armed)
            port_wait(chip->port, chip_cycles_ns(chip, 1) + cunet_chip_frames_ns(chip, 1));
        if (!read_flags(chip, flags, gm, error))
            return false;
        if (!armed || flags->whole)
            break;
    }
    flags->whole &= armed && !chip_was_reset(chip);
    if (flags->whole && alarm_time(chip) < CUNET_STATIONS) {
        /* The alarm comes as that frame begins, before its packet: MFR stands in for its flag. */
        const uint64_t unseen = flags->members & bits_one(alarm_time(chip));
        flags->received |= unseen;
        flags->linked |= unseen;
    }
    const uint16_t real = chip->state.real_scr;
    if (real & (SCR_GMM | SCR_RUN))
        cunet_of(chip)->filled |= flags->received | flags->members;
    return true;
}

bool cunet_chip_listen(struct chip *chip, int64_t ns, uint64_t *heard, struct error *error)
{
    if (!cunet_chip_monitor(chip, error))
        return false;
    const bool had_alarm = cunet_of(chip)->borrowed.alarm;
    const int64_t start_ns = chip_now_ns(chip);
    *heard = 0;
    for (uint32_t round = 0; round == 0 || chip_now_ns(chip) - start_ns < ns; round++) {
        struct cunet_chip_flags flags;
        if (!cunet_chip_monitor(chip, error) || !cunet_chip_sample(chip, &flags, NULL, error))
            return false;
        *heard |= flags.received | flags.members;
        /* Flags that are not frozen show part of a cycle: uneven pauses sample every part. */
        const int64_t pause_ns = flags.whole ? 0 : cunet_chip_frames_ns(chip, 1 + round % 3);
        if (!chip_sleep(chip, pause_ns, error))
            return false;
    }
    if (chip_running(chip))
        *heard &= ~cunet_chip_area(chip->state.bcr);
    return had_alarm || cunet_chip_return_alarm(chip, error);
}

void cunet_chip_describe_silence(const struct chip *chip, struct error *error)
{
    const unsigned mbps = (unsigned)(cunet_chip_baud(chip) / 1000000);
    if (mbps)
        error_set(error, ERROR_CHECK, "no station is heard at %u Mbps", mbps);
    else
        error_set(error, ERROR_CHECK, "no station is heard with BCR.BPS at 0");
    error_append(error, ": the baud setting (BCR.BPS) may be wrong, the cable off, or the network stopped");
}
