/* Starting and stopping an MKY36's scan, and fetching a satellite's counters. */
#include "src/station/common/core.h"
#include "src/station/hls/hls_chip.h"

#define SLACK_NS (100 * CHIP_MS)
#define ROUND_SCANS 16 /* commands 0 to 6, and as many nonresponses again */
#define ROUND (MKY36_CW_ACF | MKY36_CW_ARF)

static int64_t limit_ns(const struct chip *chip, uint32_t scans)
{
    return chip_cycles_ns(chip, scans) + SLACK_NS;
}

/* A stop takes effect when the scan under way ends. */
static bool await_end(struct chip *chip, int64_t scan_ns, struct error *error)
{
    uint16_t ssr = MKY36_SSR_SCAN;
    for (int looks = 0; looks < 3 && (ssr & MKY36_SSR_SCAN); looks++)
        if ((looks > 0 && !chip_sleep(chip, scan_ns, error)) || !chip_read_word(chip, MKY36_SSR, &ssr, error))
            return false;
    return true;
}

bool hls_chip_scan(struct chip *chip, uint32_t fs, bool once, bool force, struct error *error)
{
    uint16_t scr = chip_put(once ? MKY36_SCR_SFS : MKY36_SCR_FS, fs);
    if (fs > HLS_MAX_FS)
        return error_set(error, ERROR_CHECK, "there is no FS %u: it is 1 to 63", fs);
    if (!chip_refresh(chip, error))
        return false;
    if (scr == 0 && !chip_running(chip))
        return true;
    const int64_t before_ns = chip_running(chip) ? chip_cycles_ns(chip, 1) : 0;
    if (!chip_write(chip, chip_register_at(CHIP_MKY36, MKY36_SCR), NULL, scr, force, error))
        return false;
    if (chip->dry_run)
        return true;
    if (fs == 0)
        return await_end(chip, before_ns, error);
    if (!once)
        return chip_sleep(chip, before_ns + chip_cycles_ns(chip, 1), error);
    if (!chip_await(chip, MKY36_SCR, MKY36_SCR_SFS, 0, limit_ns(chip, 2), &scr, error) ||
        !chip_refresh(chip, error))
        return false;
    return !(scr & MKY36_SCR_SFS) ||
           error_set(error, ERROR_CHECK,
                     "the single scan has not ended: check BCR.BPS, and that no DR2 interrupt is pending");
}

static const char *why_not_fetch(const struct chip *chip, uint32_t sa, bool force)
{
    const uint32_t fs = chip_get(chip->state.scr, MKY36_SCR_FS);
    if (fs == 0)
        return "no continuous scan is running";
    if (sa > fs)
        return "it is beyond FS";
    return chip->started || force ? NULL : "another program is scanning; `force` fetches them anyway";
}

bool hls_chip_fetch_counters(struct chip *chip, uint32_t sa, bool force, const char **stale,
                             struct error *error)
{
    const uint16_t address = mky36_word(MKY36_CONTROL, sa);
    uint16_t before = 0;
    uint16_t last = 0;
    if (!chip_check_sa(sa, error) || !chip_refresh(chip, error) ||
        !chip_read_word(chip, address, &before, error))
        return false;
    *stale = why_not_fetch(chip, sa, force);
    if (*stale)
        return true;
    const int64_t wait_ns = chip->dry_run ? 0 : limit_ns(chip, ROUND_SCANS);
    /* A command that is to be sent once has its turn first. */
    if ((before & MKY36_CW_ACF) || chip_get(before, MKY36_CW_CMD) >= HLS_AREAS - 1) {
        if (!chip_await(chip, address, MKY36_CW_CMD | MKY36_CW_ACF, 0, wait_ns, &before, error))
            return false;
        if (before & (MKY36_CW_CMD | MKY36_CW_ACF)) {
            *stale = "its last command is still unanswered";
            return true;
        }
    }
    if (!chip_write_word(chip, address, (before & MKY36_CW_SPARE) | ROUND, error))
        return false;
    struct error later;
    const bool waited = chip_await(chip, address, MKY36_CW_ACF, 0, wait_ns, &last, error);
    if (last & MKY36_CW_ACF)
        *stale = chip->dry_run ? "this is a dry run" : "the satellite does not answer";
    return chip_write_word(chip, address, before & UINT8_MAX, waited ? error : &later) && waited;
}
