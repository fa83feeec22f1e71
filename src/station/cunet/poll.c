/* The network's state and global memory, as this chip has them. */
#include "src/station/cunet/core.h"

#include <string.h>

#define SILENCE_NS (100 * CHIP_MS)

static void watch_silence(struct chip *chip, const struct cunet_chip_flags *flags)
{
    const uint64_t own = chip_running(chip) ? cunet_chip_area(chip->state.bcr) : 0;
    if ((flags->received | flags->members) & ~own) {
        cunet_of(chip)->heard_ns = chip_now_ns(chip);
        cunet_of(chip)->told_silence = false;
    } else if (flags->whole && !cunet_of(chip)->told_silence &&
               chip_now_ns(chip) - cunet_of(chip)->heard_ns >= SILENCE_NS) {
        struct error silence;
        cunet_chip_describe_silence(chip, &silence);
        chip_notice(chip, "%s: %s", chip->port->name, silence.message);
        cunet_of(chip)->told_silence = true;
    }
}

static void describe(const struct chip *chip, const struct cunet_chip_flags *flags, struct cunet_poll *poll)
{
    const struct chip_state *state = &chip->state;
    poll->time_ns = chip_now_ns(chip);
    poll->phase = cunet_chip_phase(chip);
    poll->parts = POLL_SETUP | (flags->whole ? POLL_RECEIVED : 0);
    poll->sa = chip_get(state->bcr, BCR_SA);
    poll->own = bits_count(cunet_chip_area(state->bcr));
    poll->baud = cunet_chip_baud(chip);
    poll->fs = state->fs;
    poll->long_frame = (state->scr & SCR_LF) != 0;
    poll->received = flags->whole ? flags->received : 0;
    poll->blocks = cunet_of(chip)->filled & bits_mask(state->fs + 1);
    memcpy(poll->types, cunet_of(chip)->types, sizeof poll->types);
    /* Until something is heard, FSR holds only its reset value. */
    if (cunet_of(chip)->filled || flags->received)
        poll->parts |= POLL_GRID;
    if (poll->phase != PHASE_RUN || !(state->real_scr & SCR_RUN))
        return;
    poll->parts |= POLL_MEMBERS | POLL_CARE | (flags->whole ? POLL_LINKED : 0);
    poll->linked = flags->whole ? flags->linked : 0;
    poll->members = flags->members;
    poll->lcare = chip->care.counts[0];
    poll->mcare = chip->care.counts[1];
    poll->care_saturated = chip->care.saturated;
}

bool cunet_chip_poll(struct chip *chip, struct error *error)
{
    struct cunet_chip_flags flags;
    struct cunet_poll poll = {0};
    if (!cunet_chip_monitor(chip, error) || !cunet_chip_sample(chip, &flags, poll.gm, error) ||
        (cunet_of(chip)->takes_mail && !cunet_chip_collect_mail(chip, error)))
        return false;
    if (chip_was_reset(chip)) {
        /* Some of what was read is from after a reset. */
        flags = (struct cunet_chip_flags){0};
        if (!chip_refresh(chip, error))
            return false;
    } else if (chip_running(chip) && !cunet_of(chip)->borrowed.alarm && !chip->dry_run &&
               !cunet_of(chip)->told_interrupts) {
        cunet_of(chip)->told_interrupts = true;
        chip_notice(chip, "%s: INT0CR is in use and is left alone, so RFR and LFR are unknown",
                    chip->port->name);
    }
    watch_silence(chip, &flags);
    describe(chip, &flags, &poll);
    if (chip->hooks.cunet_poll)
        chip->hooks.cunet_poll(chip->hooks.context, &poll);
    return true;
}

size_t cunet_chip_block_reads(const struct chip *chip, uint32_t sa, uint32_t count, uint8_t *bytes,
                              struct port_access *reads)
{
    const bool plain = chip->dry_run && cunet_models[chip->port->chip].gm_read_writes;
    for (size_t i = 0; i < count; i++) {
        reads[i] = (struct port_access){.action = plain ? PORT_READ : PORT_GM_READ,
                                        .address = (uint16_t)((sa + i) * CHIP_BLOCK_BYTES),
                                        .size = CHIP_BLOCK_BYTES};
        reads[i].bytes = bytes + i * CHIP_BLOCK_BYTES;
    }
    return count;
}

static bool check_blocks(uint32_t sa, uint32_t count, struct error *error)
{
    if (!chip_check_sa(sa, error))
        return false;
    if (count == 0 || count > CUNET_STATIONS - sa)
        return error_set(error, ERROR_CHECK,
                         "%u blocks from SA %u do not fit in global memory, which ends at SA 63", count, sa);
    return true;
}

bool cunet_chip_gm_read(struct chip *chip, uint32_t sa, uint32_t count, uint8_t *bytes, struct error *error)
{
    struct port_access reads[CUNET_STATIONS];
    return check_blocks(sa, count, error) && cunet_chip_monitor(chip, error) &&
           chip_fetch(chip, reads, cunet_chip_block_reads(chip, sa, count, bytes, reads), error);
}

bool cunet_chip_gm_write(struct chip *chip, uint32_t sa, uint32_t count, const uint8_t *bytes,
                         struct error *error)
{
    const char *why = NULL;
    if (!check_blocks(sa, count, error) || !chip_refresh(chip, error) ||
        !cunet_chip_memory_protection(chip, (uint16_t)(sa * CHIP_BLOCK_BYTES),
                                      (uint16_t)(count * CHIP_BLOCK_BYTES), &why, error))
        return false;
    if (why)
        return error_set(error, ERROR_CHECK, "the write to GM would be ignored: %s", why);
    cunet_of(chip)->filled &= ~(bits_mask(count) << sa);
    for (size_t i = 0; i < count; i++)
        if (!chip_send(chip, PORT_GM_WRITE, (uint16_t)((sa + i) * CHIP_BLOCK_BYTES),
                       bytes + i * CHIP_BLOCK_BYTES, CHIP_BLOCK_BYTES, error))
            return false;
    return true;
}
