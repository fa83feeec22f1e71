/* What the chip is doing, and the changes to that which nobody here asked for. */
#include "src/station/core.h"

static void note_reset(struct station *station)
{
    station->restarts = station->port->restarts;
    station_notice(station, "%s: the chip was reset and has been woken again%s", station->port->name,
                   station_running(station) ? "; it has left the network, and stays off until a `join`" : "");
    station->borrowed = (struct station_borrowed){0};
    station->filled = 0;
    station->counted = 0;
    station->long_frame_ok = false;
}

static void note_stop(struct station *station, uint16_t scr)
{
    const char *why = "it was reset, or another program stopped it";
    if (scr & SCR_SNF)
        why = "SNF, no link to any station for 32 cycles";
    else if (scr & SCR_OC)
        why = "OC, a resize left its area out of the cycle";
    else
        station->filled = 0;
    station_notice(station, "%s: the chip has stopped (%s); it stays off the network until a `join`",
                   station->port->name, why);
}

bool station_refresh(struct station *station, struct error *error)
{
    if (station_is_center(station))
        return center_refresh(station, error);
    uint8_t grid[4];
    uint8_t cctr[2];
    uint8_t scr[2];
    const struct port_access reads[] = {{PORT_READ, REG_FSR, sizeof grid, grid, false},
                                        {PORT_READ, REG_CCTR, sizeof cctr, cctr, false},
                                        {PORT_READ, REG_SCR, sizeof scr, scr, false}};
    if (!station->port->operations->run(station->port, reads, sizeof reads / sizeof *reads, error))
        return false;
    const bool reset = station_was_reset(station);
    /* What came before the reset no longer holds. */
    if (reset && !station->port->operations->run(station->port, reads, sizeof reads / sizeof *reads, error))
        return false;
    struct station_state now = {.real_scr = (uint16_t)chip_load(scr, 2)};
    station_pretend_read(station, REG_FSR, grid, sizeof grid);
    station_pretend_read(station, REG_SCR, scr, sizeof scr);
    now.scr = (uint16_t)chip_load(scr, 2);
    now.bcr = (uint16_t)chip_load(grid + (REG_BCR - REG_FSR), 2);
    now.fs = chip_get(grid[0], FSR_FS);

    if (reset)
        note_reset(station);
    else if (station_running(station) && !(now.scr & SCR_START))
        note_stop(station, now.scr);
    if (!(now.scr & SCR_START))
        station->started = station->takes_mail = false;
    if (!(now.scr & SCR_GMM))
        station->borrowed.gmm = false;
    station->state = now;
    return station_count_care(station, (uint16_t)chip_load(cctr, 2), error);
}

void station_expect_scr(struct station *station, uint16_t scr)
{
    if ((scr & SCR_START) && !station_running(station))
        station->started = true;
    station->state.scr = (uint16_t)((station->state.scr & SCR_LF) | (scr & (SCR_START | SCR_GMM)));
    station->borrowed.gmm = false;
}

enum cunet_phase station_phase(const struct station *station)
{
    const uint16_t scr = station->state.scr;
    if (!(scr & SCR_START))
        return scr & SCR_GMM ? PHASE_MONITOR : PHASE_STOPPED;
    if (scr & SCR_RUN)
        return PHASE_RUN;
    if (scr & SCR_BRK)
        return PHASE_BREAK;
    return scr & SCR_CALL ? PHASE_CALL : PHASE_START;
}

bool station_need_run(struct station *station, const char *what, struct error *error)
{
    if (!station_refresh(station, error))
        return false;
    if (!station_running(station))
        return error_set(error, ERROR_CHECK,
                         "%s is refused: it takes a station that transmits, and this one has not joined the "
                         "network; `join SA` first",
                         what);
    if (station_phase(station) != PHASE_RUN)
        return error_set(error, ERROR_CHECK,
                         "%s is refused: it needs the run phase, and the chip is in the %s phase", what,
                         cunet_phase_name(station_phase(station)));
    return true;
}

uint64_t station_baud(const struct station *station)
{
    return chip_baud(chip_get(station->state.bcr, station_is_center(station) ? MKY36_BCR_BPS : BCR_BPS));
}

int64_t station_frames_ns(const struct station *station, uint32_t frames)
{
    const uint64_t baud = station_baud(station);
    const bool long_frame = (station->state.scr & SCR_LF) != 0;
    return (int64_t)(frames *
                     cunet_frame_ns(baud ? baud : STATION_ASSUMED_BAUD, station->state.fs, long_frame));
}

int64_t station_cycles_ns(const struct station *station, uint32_t cycles)
{
    if (station_is_center(station))
        return cycles * center_scan_ns(station);
    return station_frames_ns(station, cycles * cunet_cycle_frames(station->state.fs));
}
