/* The network's state and global memory, as this chip has them. */
#include "src/station/core.h"

#include <string.h>

#define SILENCE_NS (100 * STATION_MS)

static void watch_silence(struct station *station, const struct station_flags *flags)
{
    const uint64_t own = station_running(station) ? station_area(station->state.bcr) : 0;
    if ((flags->received | flags->members) & ~own) {
        station->heard_ns = station_now_ns(station);
        station->told_silence = false;
    } else if (flags->whole && !station->told_silence &&
               station_now_ns(station) - station->heard_ns >= SILENCE_NS) {
        struct error silence;
        station_describe_silence(station, &silence);
        station_notice(station, "%s: %s", station->port->name, silence.message);
        station->told_silence = true;
    }
}

static void describe(const struct station *station, const struct station_flags *flags,
                     struct cunet_poll *poll)
{
    const struct station_state *state = &station->state;
    poll->time_ns = station_now_ns(station);
    poll->phase = station_phase(station);
    poll->parts = POLL_SETUP | (flags->whole ? POLL_RECEIVED : 0);
    poll->sa = chip_get(state->bcr, BCR_SA);
    poll->own = bits_count(station_area(state->bcr));
    poll->baud = station_baud(station);
    poll->fs = state->fs;
    poll->long_frame = (state->scr & SCR_LF) != 0;
    poll->received = flags->whole ? flags->received : 0;
    poll->blocks = station->filled & bits_mask(state->fs + 1);
    memcpy(poll->types, station->types, sizeof poll->types);
    /* Until something is heard, FSR holds only its reset value. */
    if (station->filled || flags->received)
        poll->parts |= POLL_GRID;
    if (poll->phase != PHASE_RUN || !(state->real_scr & SCR_RUN))
        return;
    poll->parts |= POLL_MEMBERS | POLL_CARE | (flags->whole ? POLL_LINKED : 0);
    poll->linked = flags->whole ? flags->linked : 0;
    poll->members = flags->members;
    poll->lcare = station->care.lcare;
    poll->mcare = station->care.mcare;
    poll->care_saturated = station->care.saturated;
}

bool station_poll(struct station *station, struct cunet_poll *poll, struct error *error)
{
    struct station_flags flags;
    memset(poll, 0, sizeof *poll);
    if (!station_monitor(station, error) || !station_sample(station, &flags, poll->gm, error) ||
        (station->takes_mail && !station_collect_mail(station, error)))
        return false;
    if (station_was_reset(station)) {
        /* Some of what was read is from after a reset. */
        flags = (struct station_flags){0};
        if (!station_refresh(station, error))
            return false;
    } else if (station_running(station) && !station->borrowed.alarm && !station->dry_run &&
               !station->told_interrupts) {
        station->told_interrupts = true;
        station_notice(station, "%s: INT0CR is in use and is left alone, so RFR and LFR are unknown",
                       station->port->name);
    }
    watch_silence(station, &flags);
    describe(station, &flags, poll);
    return true;
}

static bool check_blocks(uint32_t sa, uint32_t count, struct error *error)
{
    if (!station_check_sa(sa, error))
        return false;
    if (count == 0 || count > CUNET_STATIONS - sa)
        return error_set(error, ERROR_CHECK,
                         "%u blocks from SA %u do not fit in global memory, which ends at SA 63", count, sa);
    return true;
}

bool station_gm_read(struct station *station, uint32_t sa, uint32_t count, uint8_t *bytes,
                     struct error *error)
{
    struct port_access reads[CUNET_STATIONS];
    return check_blocks(sa, count, error) && station_monitor(station, error) &&
           station_fetch(station, reads, station_block_reads(station, sa, count, bytes, reads), error);
}

bool station_gm_write(struct station *station, uint32_t sa, uint32_t count, const uint8_t *bytes,
                      struct error *error)
{
    const char *why = NULL;
    if (!check_blocks(sa, count, error) || !station_refresh(station, error) ||
        !station_memory_protection(station, (uint16_t)(sa * CHIP_BLOCK_BYTES),
                                   (uint16_t)(count * CHIP_BLOCK_BYTES), &why, error))
        return false;
    if (why)
        return error_set(error, ERROR_CHECK, "the write to GM would be ignored: %s", why);
    station->filled &= ~(bits_mask(count) << sa);
    for (size_t i = 0; i < count; i++)
        if (!station_send(station, PORT_GM_WRITE, (uint16_t)((sa + i) * CHIP_BLOCK_BYTES),
                          bytes + i * CHIP_BLOCK_BYTES, CHIP_BLOCK_BYTES, error))
            return false;
    return true;
}
