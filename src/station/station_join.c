/* Joining and leaving the network, and resizing it. */
#include "src/station/core.h"

#include <glib.h>

/* More than the 32 cycles after which a chip gives up on a silent network. */
#define LISTEN_CYCLES 48
#define LISTEN_MIN_NS (100 * STATION_MS)
#define RUN_LIMIT_NS (1000 * STATION_MS)
#define MEMBER_CYCLES 5 /* MFR needs 3 linked cycles */
#define RESIZE_LIMIT_CYCLES 64

static bool listen_long(struct station *station, uint64_t *heard, struct error *error)
{
    return station_monitor(station, error) &&
           station_listen(station, MAX(LISTEN_MIN_NS, station_cycles_ns(station, LISTEN_CYCLES)), heard,
                          error);
}

static void append_stations(struct error *error, uint64_t stations)
{
    for (const char *separator = "SA "; stations; separator = ", ")
        error_append(error, "%s%u", separator, bits_pop(&stations));
}

static bool check_stopped(const struct station *station, struct error *error)
{
    return !station_running(station) ||
           error_set(error, ERROR_CHECK, "the chip is already running as SA %u; `%s` first",
                     chip_get(station->state.bcr, BCR_SA), station->started ? "leave" : "leave force");
}

static bool check_area(struct station *station, uint32_t sa, uint32_t own, bool force, struct error *error)
{
    uint64_t heard = 0;
    if (!listen_long(station, &heard, error) || !check_stopped(station, error))
        return false;
    const uint64_t clash = heard & bits_mask(own) << sa;
    if (clash) {
        error_set(error, ERROR_CHECK, "join is refused: the area is in use; another station transmits at ");
        append_stations(error, clash);
        return false;
    }
    if (station->dry_run && !(station->state.real_scr & SCR_GMM))
        station_notice(station,
                       "a dry run cannot hear a station at or just below the SA in the chip's own BCR");
    if (sa + own - 1 > station->state.fs)
        return error_set(error, ERROR_CHECK, "join is refused: SA %u is beyond FS, which is %u", sa + own - 1,
                         station->state.fs);
    if (heard || force)
        return true;
    station_describe_silence(station, error);
    error_prefix(error, "join is refused: ");
    return error_append(error, "; add `force` to transmit anyway");
}

/* The manual's order: BCR while in GMM mode, then out of it, then START. */
static bool start(struct station *station, uint32_t sa, uint32_t own, struct error *error)
{
    static const uint8_t zeros[CHIP_GM_BYTES];
    struct station_borrowed *borrowed = &station->borrowed;
    if (!borrowed->setup) {
        borrowed->setup = true;
        borrowed->bcr = station->state.bcr;
        borrowed->was_gmm = !borrowed->gmm;
    }
    const uint16_t bcr = (uint16_t)((station->state.bcr & (BCR_BPS | BCR_LFS)) | chip_put(BCR_SA, sa) |
                                    chip_put(BCR_OWN, own));
    station_expect_scr(station, 0);
    station->counted = 0;
    if (!station_put(station, REG_SCR, SCR_GMM, error) || !station_put(station, REG_BCR, bcr, error) ||
        !station_put(station, REG_SCR, 0, error) ||
        !station_send(station, PORT_WRITE, (uint16_t)(sa * CHIP_BLOCK_BYTES), zeros,
                      (uint16_t)(own * CHIP_BLOCK_BYTES), error) ||
        !station_put(station, REG_CCTR, CCTR_CLEAR_LCC | CCTR_CLEAR_MCC, error) ||
        !station_refresh(station, error))
        return false;
    /* After a reset just now, START would transmit at the address on the pins. */
    if (station->state.bcr != bcr)
        return error_set(error, ERROR_CHECK,
                         "the chip did not keep its address in BCR, so it was not started");
    station_expect_scr(station, SCR_START);
    return station_put(station, REG_SCR, SCR_START, error);
}

static bool reach_run(struct station *station, struct error *error)
{
    uint16_t scr = 0;
    if (!station_put(station, REG_MR0CR, MRCR_RDY, error) ||
        !station_put(station, REG_MR1CR, MRCR_RDY, error) ||
        !station_await(station, REG_SCR, SCR_RUN, SCR_RUN, RUN_LIMIT_NS, &scr, error) ||
        !station_sleep(station, station_cycles_ns(station, MEMBER_CYCLES), error))
        return false;
    if (station_phase(station) == PHASE_RUN)
        return true;
    if (!station_running(station))
        return error_set(error, ERROR_CHECK, "join failed: the chip stopped as soon as it had started");
    return error_set(
        error, ERROR_CHECK,
        "join failed: no station took up the link within 1 s (%s phase), so the chip was stopped again",
        cunet_phase_name(station_phase(station)));
}

bool station_stop(struct station *station, struct error *error)
{
    station_expect_scr(station, 0);
    /* A reset fails the write, but stops the chip just as well. */
    if ((!station_put(station, REG_SCR, 0, error) && !station_was_reset(station)) ||
        !station_refresh(station, error))
        return false;
    station->filled &= ~station_area(station->state.bcr);
    return !station_running(station) ||
           error_set(error, ERROR_DEVICE, "the chip ignored the write that stops it");
}

bool station_join(struct station *station, uint32_t sa, uint32_t own, bool force, struct error *error)
{
    if (!station_check_sa(sa, error))
        return false;
    if (own == 0 || own > MIN(CUNET_STATIONS - sa, CUNET_MAX_FS))
        return error_set(error, ERROR_CHECK,
                         "join is refused: an area of %u blocks from SA %u is empty or beyond FS", own, sa);
    if (!station_refresh(station, error) || !check_stopped(station, error))
        return false;
    if ((station->state.bcr & BCR_LFS) && !station->long_frame_ok && !force)
        return error_set(error, ERROR_CHECK,
                         "join is refused: BCR.LFS is 1, which would spread the long-frame option to every "
                         "station until all are reset; add `force` to do it anyway");
    if (!check_area(station, sa, own, force, error))
        return false;
    if (start(station, sa, own, error) && reach_run(station, error)) {
        station->takes_mail = true;
        return true;
    }
    struct error second;
    if (station->started && !station_stop(station, &second)) {
        error->kind = second.kind;
        error_append(error, "; the chip may still be transmitting: %s", second.message);
    }
    return false;
}

bool station_leave(struct station *station, bool force, struct error *error)
{
    if (!station_refresh(station, error))
        return false;
    if (!station_running(station))
        return true;
    if (!station->started && !force)
        return error_set(
            error, ERROR_CHECK,
            "leave is refused: another program started this chip; add `force` to stop it anyway");
    return station_stop(station, error);
}

bool station_return_setup(struct station *station, struct error *error)
{
    return station_put_quietly(station, REG_SCR, SCR_GMM, error) &&
           station_put_quietly(station, REG_BCR, station->borrowed.bcr, error) &&
           (station->borrowed.was_gmm || station_put_quietly(station, REG_SCR, 0, error));
}

static bool check_resize(struct station *station, uint32_t fs, bool force, struct error *error)
{
    const uint32_t own_end = bits_highest(station_area(station->state.bcr));
    if (fs < CUNET_MIN_FS || fs > CUNET_MAX_FS)
        return error_set(error, ERROR_CHECK, "there is no FS %u: it is 1 to 63", fs);
    if (fs < own_end)
        return error_set(error, ERROR_CHECK,
                         "resize is refused: the chip ignores an FS below its own area, which ends at SA %u",
                         own_end);
    if (force || fs >= station->state.fs)
        return true;
    uint64_t heard = 0;
    if (!listen_long(station, &heard, error) || !station_need_run(station, "resize", error))
        return false;
    if (!(heard & ~bits_mask(fs + 1)))
        return true;
    error_set(error, ERROR_CHECK, "resize is refused: FS %u would cut off ", fs);
    append_stations(error, heard & ~bits_mask(fs + 1));
    return error_append(error, "; add `force` to do it anyway");
}

bool station_resize(struct station *station, uint32_t fs, bool force, struct error *error)
{
    uint16_t nfsr = 0;
    uint16_t before = 0;
    uint16_t after = 0;
    if (!station_need_run(station, "resize", error) || !check_resize(station, fs, force, error) ||
        !station_get(station, REG_SSR, &before, error) ||
        !station_put(station, REG_NFSR, (uint16_t)fs, error) ||
        !station_await(station, REG_NFSR, NFSR_NFS, 0, station_cycles_ns(station, RESIZE_LIMIT_CYCLES), &nfsr,
                       error) ||
        !station_sleep(station, station_cycles_ns(station, 2), error) ||
        !station_get(station, REG_SSR, &after, error))
        return false;
    if (station->state.fs == fs)
        return true;
    const char *why = station_running(station) ? "the network did not follow" : "the chip stopped";
    return error_set(error, ERROR_CHECK, "resize failed, and FS is %u: %s", station->state.fs,
                     after & ~before & SSR_RO ? "another station resized at the same time (SSR.RO)" : why);
}
