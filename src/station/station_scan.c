/* Starting and stopping an MKY36's scan, and reading what it brings in. */
#include "src/station/core.h"

#include <glib.h>

#define SLACK_NS (100 * STATION_MS)
#define ROUND_SCANS 16 /* commands 0 to 6, and as many nonresponses again */
#define ROUND (MKY36_CW_ACF | MKY36_CW_ARF)

static int64_t limit_ns(const struct station *station, uint32_t scans)
{
    return station_cycles_ns(station, scans) + SLACK_NS;
}

/* A stop takes effect when the scan under way ends. */
static bool await_end(struct station *station, int64_t scan_ns, struct error *error)
{
    uint16_t ssr = MKY36_SSR_SCAN;
    for (int looks = 0; looks < 3 && (ssr & MKY36_SSR_SCAN); looks++)
        if ((looks > 0 && !station_sleep(station, scan_ns, error)) ||
            !station_get(station, MKY36_SSR, &ssr, error))
            return false;
    return true;
}

bool station_scan(struct station *station, uint32_t fs, bool once, bool force, struct error *error)
{
    uint16_t scr = chip_put(once ? MKY36_SCR_SFS : MKY36_SCR_FS, fs);
    if (fs > HLS_MAX_FS)
        return error_set(error, ERROR_CHECK, "there is no FS %u: it is 1 to 63", fs);
    if (!station_refresh(station, error))
        return false;
    if (scr == 0 && !station_running(station))
        return true;
    const int64_t before_ns = station_running(station) ? center_scan_ns(station) : 0;
    if (!station_write(station, chip_register_at(CHIP_MKY36, MKY36_SCR), NULL, scr, force, error))
        return false;
    if (station->dry_run)
        return true;
    if (fs == 0)
        return await_end(station, before_ns, error);
    if (!once)
        return station_sleep(station, before_ns + center_scan_ns(station), error);
    if (!station_await(station, MKY36_SCR, MKY36_SCR_SFS, 0, limit_ns(station, 2), &scr, error) ||
        !station_refresh(station, error))
        return false;
    return !(scr & MKY36_SCR_SFS) ||
           error_set(error, ERROR_CHECK,
                     "the single scan has not ended: check BCR.BPS, and that no DR2 interrupt is pending");
}

static const char *why_not_fetch(const struct station *station, uint32_t sa, bool force)
{
    const uint32_t fs = chip_get(station->state.scr, MKY36_SCR_FS);
    if (fs == 0)
        return "no continuous scan is running";
    if (sa > fs)
        return "it is beyond FS";
    return station->started || force ? NULL : "another program is scanning; `force` fetches them anyway";
}

bool station_fetch_counters(struct station *station, uint32_t sa, bool force, const char **stale,
                            struct error *error)
{
    const uint16_t address = mky36_word(MKY36_CONTROL, sa);
    uint16_t before = 0;
    uint16_t last = 0;
    if (!station_check_sa(sa, error) || !station_refresh(station, error) ||
        !station_get(station, address, &before, error))
        return false;
    *stale = why_not_fetch(station, sa, force);
    if (*stale)
        return true;
    const int64_t wait_ns = station->dry_run ? 0 : limit_ns(station, ROUND_SCANS);
    /* A command that is to be sent once has its turn first. */
    if ((before & MKY36_CW_ACF) || chip_get(before, MKY36_CW_CMD) >= HLS_AREAS - 1) {
        if (!station_await(station, address, MKY36_CW_CMD | MKY36_CW_ACF, 0, wait_ns, &before, error))
            return false;
        if (before & (MKY36_CW_CMD | MKY36_CW_ACF)) {
            *stale = "its last command is still unanswered";
            return true;
        }
    }
    if (!station_put(station, address, (before & MKY36_CW_SPARE) | ROUND, error))
        return false;
    struct error later;
    const bool waited = station_await(station, address, MKY36_CW_ACF, 0, wait_ns, &last, error);
    if (last & MKY36_CW_ACF)
        *stale = station->dry_run ? "this is a dry run" : "the satellite does not answer";
    return station_put(station, address, before & UINT8_MAX, waited ? error : &later) && waited;
}

bool station_poll_center(struct station *station, struct hls_poll *poll, struct error *error)
{
    uint8_t bytes[HLS_POLL_AREAS][MKY36_AREA_BYTES];
    struct port_access reads[HLS_POLL_AREAS];
    *poll = (struct hls_poll){0};
    if (!station_refresh(station, error))
        return false;
    /* Until its first scan, a control word shows no nonresponse whether there is a satellite or not. */
    const int64_t unsettled_ns = station->settled_ns - station_now_ns(station);
    if (unsettled_ns > 0)
        station->port->operations->wait(station->port, unsettled_ns);
    poll->fs = station->scanned_fs;
    station->scanned_fs = 0;
    /* The control words come first, so data is never older than the response that vouches for it. */
    for (uint32_t area = 0; area < HLS_POLL_AREAS; area++)
        reads[area] = (struct port_access){PORT_READ, (uint16_t)(area * MKY36_AREA_BYTES),
                                           mky36_word(0, poll->fs + 1), bytes[area], false};
    if (!station_fetch(station, reads, HLS_POLL_AREAS, error) ||
        !station_get(station, MKY36_SSR, &poll->ssr, error) || !station_refresh(station, error))
        return false;
    for (uint32_t area = 0; area < HLS_POLL_AREAS; area++)
        for (uint32_t sa = 1; sa <= poll->fs; sa++)
            poll->words[area][sa] = (uint16_t)chip_load(bytes[area] + mky36_word(0, sa), 2);
    poll->scr = station->state.scr;
    poll->bcr = station->state.bcr;
    poll->check1 = station->care.lcare;
    poll->check2 = station->care.mcare;
    poll->saturated = station->care.saturated;
    return true;
}
