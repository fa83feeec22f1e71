/*
 * Hearing who is on the network. The chip clears RFR and LFR in every cycle, so they are read frozen by the
 * ALM interrupt, as late in the cycle as it can be set.
 */
#include "src/station/core.h"

#define FREEZERS (INT_ALM | INT_MC | INT_LOK | INT_LNG)
#define SETTLE_CYCLES 3
#define ALARM_TRIES 3

bool station_monitor(struct station *station, struct error *error)
{
    if (!station_refresh(station, error))
        return false;
    if (station_phase(station) != PHASE_STOPPED)
        return true;
    station->borrowed.gmm = true;
    if (!station_put_quietly(station, REG_SCR, SCR_GMM, error))
        return false;
    station->port->operations->wait(station->port, station_cycles_ns(station, SETTLE_CYCLES));
    station->heard_ns = station_now_ns(station);
    return station_refresh(station, error);
}

/* A monitor clears its flags at station time 0, and a running chip at its own frame. */
static uint32_t alarm_time(const struct station *station)
{
    const uint32_t sa = chip_get(station->state.bcr, BCR_SA);
    const uint32_t last = cunet_cycle_frames(station->state.fs) - 1;
    return station_running(station) && sa > 0 && sa <= last ? sa - 1 : last;
}

/* `armed` is false where we must do without: in a dry run, or when a running chip's interrupts are in use. */
static bool arm(struct station *station, bool *armed, struct error *error)
{
    uint8_t enabled[2];
    uint8_t timing[2];
    const struct port_access reads[] = {{PORT_READ, REG_INT0CR, 2, enabled, false},
                                        {PORT_READ, REG_IT0CR, 2, timing, false}};
    *armed = false;
    if (station->dry_run)
        return true;
    if (!station_fetch(station, reads, 2, error))
        return false;
    const uint16_t int0cr = (uint16_t)chip_load(enabled, 2);
    const uint16_t it0cr = (uint16_t)chip_load(timing, 2);
    struct station_borrowed *borrowed = &station->borrowed;
    if (!borrowed->alarm || int0cr != INT_ALM) {
        borrowed->alarm = int0cr == 0 || !station_running(station);
        borrowed->int0cr = int0cr;
        borrowed->it0cr = it0cr;
    }
    *armed = borrowed->alarm;
    if (!*armed)
        return true;
    const uint16_t wanted = (uint16_t)((it0cr & ITCR_DR) | alarm_time(station));
    return (it0cr == wanted || station_put_quietly(station, REG_IT0CR, wanted, error)) &&
           (int0cr == INT_ALM || station_put_quietly(station, REG_INT0CR, INT_ALM, error)) &&
           station_put_quietly(station, REG_INT0SR, FREEZERS, error);
}

bool station_return_alarm(struct station *station, struct error *error)
{
    struct station_borrowed *borrowed = &station->borrowed;
    if (!borrowed->alarm)
        return true;
    borrowed->alarm = false;
    return station_put_quietly(station, REG_INT0CR, borrowed->int0cr, error) &&
           station_put_quietly(station, REG_IT0CR, borrowed->it0cr, error) &&
           station_put_quietly(station, REG_INT0SR, INT_ALM, error);
}

/* The flags come before the blocks, so a block is never older than the flag that vouches for it. */
static bool read_flags(struct station *station, struct station_flags *flags, uint8_t *gm, struct error *error)
{
    uint8_t pending[4] = {0}; /* INT0SR, and an MKY43's INT1SR */
    const uint16_t pending_size = station->port->chip == CHIP_MKY43 ? 4 : 2;
    uint8_t bytes[REG_DRFR - REG_RFR];
    struct port_access reads[2 + CUNET_STATIONS] = {{PORT_READ, REG_INT0SR, pending_size, pending, false},
                                                    {PORT_READ, REG_RFR, sizeof bytes, bytes, false}};
    const size_t count = 2 + (gm ? station_block_reads(station, 0, station->state.fs + 1, gm, reads + 2) : 0);
    if (!station_fetch(station, reads, count, error))
        return false;
    const uint64_t cycle = bits_mask(station->state.fs + 1);
    const bool runs = station_phase(station) == PHASE_RUN;
    *flags = (struct station_flags){
        .whole = (pending[0] & INT_ALM) != 0,
        .received = chip_load(bytes, 8) & cycle,
        .linked = runs ? chip_load(bytes + (REG_LFR - REG_RFR), 8) & cycle : 0,
        .members = runs ? chip_load(bytes + (REG_MFR - REG_RFR), 8) & cycle : 0,
    };
    if (chip_load(pending + 2, 2) & FREEZERS) /* frozen by someone else, at any time in the past */
        *flags = (struct station_flags){.members = flags->members};
    return true;
}

bool station_sample(struct station *station, struct station_flags *flags, uint8_t *gm, struct error *error)
{
    bool armed = false;
    if (!arm(station, &armed, error))
        return false;
    /* An external clock may be slower than we reckon, and a resize draws the cycle out. */
    for (int tries = 0; tries < ALARM_TRIES; tries++) {
        if (armed)
            station->port->operations->wait(station->port,
                                            station_cycles_ns(station, 1) + station_frames_ns(station, 1));
        if (!read_flags(station, flags, gm, error))
            return false;
        if (!armed || flags->whole)
            break;
    }
    flags->whole &= armed && !station_was_reset(station);
    if (flags->whole && alarm_time(station) < CUNET_STATIONS) {
        /* The alarm comes as that frame begins, before its packet: MFR has to speak for it. */
        const uint64_t unseen = flags->members & bits_one(alarm_time(station));
        flags->received |= unseen;
        flags->linked |= unseen;
    }
    const uint16_t real = station->state.real_scr;
    if (real & (SCR_GMM | SCR_RUN))
        station->filled |= flags->received | flags->members;
    return true;
}

bool station_listen(struct station *station, int64_t ns, uint64_t *heard, struct error *error)
{
    if (!station_monitor(station, error))
        return false;
    const bool had_alarm = station->borrowed.alarm;
    const int64_t start_ns = station_now_ns(station);
    *heard = 0;
    for (uint32_t round = 0; round == 0 || station_now_ns(station) - start_ns < ns; round++) {
        struct station_flags flags;
        if (!station_monitor(station, error) || !station_sample(station, &flags, NULL, error))
            return false;
        *heard |= flags.received | flags.members;
        /* Flags that are not frozen show part of a cycle: an uneven pace comes upon every part. */
        const int64_t pause_ns = flags.whole ? 0 : station_frames_ns(station, 1 + round % 3);
        if (!station_sleep(station, pause_ns, error))
            return false;
    }
    if (station_running(station))
        *heard &= ~station_area(station->state.bcr);
    return had_alarm || station_return_alarm(station, error);
}

void station_describe_silence(const struct station *station, struct error *error)
{
    const unsigned mbps = (unsigned)(station_baud(station) / 1000000);
    if (mbps)
        error_set(error, ERROR_CHECK, "no station is heard at %u Mbps", mbps);
    else
        error_set(error, ERROR_CHECK, "no station is heard with BCR.BPS at 0");
    error_append(error, ": the baud setting (BCR.BPS) may be wrong, the cable off, or the network stopped");
}
