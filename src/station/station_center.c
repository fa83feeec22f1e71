/* An MKY36's state, and the guards and write protection that every write to it passes. */
#include "src/station/core.h"

#include "decoders/base/units.h"

#include <glib.h>

#define SCAN_FIELDS (MKY36_SCR_FS | MKY36_SCR_SFS)
#define SETTLE_SCANS 2 /* a new FS waits for the scan under way */

static uint32_t final_satellite(uint64_t scr)
{
    return MAX(chip_get(scr, MKY36_SCR_FS), chip_get(scr, MKY36_SCR_SFS));
}

int64_t center_scan_ns(const struct station *station)
{
    const uint16_t bcr = station->state.bcr;
    const uint64_t baud = station_baud(station);
    return (int64_t)hls_scan_ns(baud ? baud : STATION_ASSUMED_BAUD, bcr & MKY36_BCR_FH ? HLS_FULL : HLS_HALF,
                                chip_get(bcr, MKY36_BCR_LF), station->state.fs + 1);
}

static void take_scr(struct station *station, uint16_t scr)
{
    const uint32_t fs = final_satellite(scr);
    const bool more = fs > station->state.fs;
    station->state.scr = scr;
    station->state.fs = fs != 0 ? fs : station->state.fs;
    station->scanned_fs = fs != 0 ? fs : station->scanned_fs;
    if (more)
        station->settled_ns = station_now_ns(station) + SETTLE_SCANS * center_scan_ns(station);
}

bool center_refresh(struct station *station, struct error *error)
{
    uint8_t scr[2];
    uint8_t rest[6]; /* C1CR, C2CR and BCR */
    const struct port_access reads[] = {{PORT_READ, MKY36_SCR, sizeof scr, scr, false},
                                        {PORT_READ, MKY36_C1CR, sizeof rest, rest, false}};
    if (!station->port->operations->run(station->port, reads, G_N_ELEMENTS(reads), error))
        return false;
    station_pretend_read(station, MKY36_SCR, scr, sizeof scr);
    station_pretend_read(station, MKY36_BCR, rest + 4, 2);
    const uint16_t now = (uint16_t)chip_load(scr, 2);
    if ((station->state.scr & MKY36_SCR_FS) && !(now & SCAN_FIELDS))
        station_notice(station,
                       "%s: the scan has stopped (the chip was reset, or another program stopped it); it "
                       "stays off until a `scan`",
                       station->port->name);
    const uint16_t bcr = (uint16_t)chip_load(rest + 4, 2);
    /* The words of a scan that is over cannot be told by another BCR. */
    station->scanned_fs = bcr == station->state.bcr ? station->scanned_fs : 0;
    station->state.bcr = bcr;
    take_scr(station, now);
    station->started &= station_running(station);
    const bool counted = station_count_care(station, (uint16_t)(rest[0] | rest[2] << 8), error);
    station->refreshed = true;
    return counted;
}

bool center_check_change(const struct station *station, const struct station_change *change,
                         struct error *error)
{
    const uint64_t differs = (change->value ^ station->state.scr) & change->mask & SCAN_FIELDS;
    return change->reg->address != MKY36_SCR || !differs || !station_running(station) || station->started ||
           error_set(error, ERROR_CHECK,
                     "refused: another program started this scan; add `force` to %s it anyway",
                     change->value & change->mask & SCAN_FIELDS ? "change" : "stop");
}

static const char *scan_protection(const struct station *station, uint16_t before, uint16_t word)
{
    if ((word & MKY36_SCR_FS) && (word & MKY36_SCR_SFS))
        return "SCR is write-protected against FS and SFS at once; `scan stop` first";
    if ((before & MKY36_SCR_FS) && (word & MKY36_SCR_SFS))
        return "a single scan cannot start during a continuous one; `scan stop` first";
    if ((before & MKY36_SCR_SFS) && (word & SCAN_FIELDS))
        return "SCR is write-protected until the single scan ends";
    return final_satellite(word) == 1 && (station->state.bcr & MKY36_BCR_FH)
               ? "in full duplex, SCR is write-protected against an FS of 1"
               : NULL;
}

static const char *protection(const struct station *station, uint16_t address, uint16_t before, uint16_t word)
{
    const uint32_t renewals =
        word >> MKY36_INT_ENABLE_SHIFT & (MKY36_INT_DR0 | MKY36_INT_DR1 | MKY36_INT_DR2);
    if (address == MKY36_SCR)
        return scan_protection(station, before, word);
    if (address == MKY36_INT0R && bits_count(renewals) > 1)
        return "only one of EDR0, EDR1 and EDR2 can be 1";
    if (!station_running(station))
        return NULL;
    if (address == MKY36_BCR && word != before)
        return "BCR is write-protected during a scan; `scan stop` first";
    return address >= MKY36_DI && address < MKY36_DRC ? "Di and C1 to C7 are write-protected during a scan"
                                                      : NULL;
}

/* The chip's RAM is undefined after power-on, and a scan sends whatever Do holds. */
static bool tell_of_outputs(struct station *station, uint32_t fs, struct error *error)
{
    uint8_t bytes[MKY36_AREA_BYTES];
    if (!station_peek(station, MKY36_DO, bytes, sizeof bytes, false, error))
        return false;
    uint64_t found = 0;
    for (uint32_t sa = 1; sa <= fs; sa++)
        found |= chip_load(bytes + mky36_word(0, sa), 2) != 0 ? bits_one(sa) & ~station->outputs_set : 0;
    station->outputs_set |= found;
    if (found != 0)
        station_notice(station, "%s: Do of SA %s was found other than 0, and a scan puts it on the outputs",
                       station->port->name, units_set(found).text);
    return true;
}

/* Before the write, so that a scan is stopped at the end even if its start seemed to fail. */
static bool expect_scr(struct station *station, uint16_t scr, struct error *error)
{
    if ((scr & SCAN_FIELDS) && !station_running(station)) {
        if (!tell_of_outputs(station, final_satellite(scr), error))
            return false;
        station->started = true;
        station->state.fs = 0;
    }
    take_scr(station, scr);
    return true;
}

bool center_write(struct station *station, const struct station_change *change, const char **why,
                  struct error *error)
{
    const uint16_t address = change->reg->address;
    const uint64_t plain = chip_register_mask(change->reg, ACCESS_READ_WRITE);
    uint16_t before = 0;
    uint16_t after = 0;
    if (!station_get(station, address, &before, error))
        return false;
    /* The bus takes no single bytes, so the rest of the word gets what leaves it as it is. */
    const uint16_t word = (uint16_t)((before & plain & ~change->mask) | change->value);
    *why = protection(station, address, before, word);
    if (*why)
        return true;
    if ((address == MKY36_SCR && !expect_scr(station, word, error)) ||
        !station_put(station, address, word, error))
        return false;
    if (address >= MKY36_DO && address < MKY36_DI)
        station->outputs_set |= bits_one((address - MKY36_DO) / 2U);
    if ((address == MKY36_C1CR || address == MKY36_C2CR) && (word & MKY36_COUNTER_CLEAR) && !station->dry_run)
        station->counted &= address == MKY36_C1CR ? CCTR_MCC : CCTR_LCC;
    if (!station_get(station, address, &after, error))
        return false;
    /* A scan changes commands, and ends by itself if it is a single one. */
    const uint64_t steady = address == MKY36_SCR ? MKY36_SCR_FS : address < MKY36_DO ? 0 : plain;
    if ((after ^ word) & steady) {
        *why = "it reads back another value, so it is write-protected at present";
        station->state.scr = address == MKY36_SCR ? after : station->state.scr;
    }
    return station_refresh(station, error);
}
