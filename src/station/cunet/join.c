/* Joining and leaving the network, and resizing it. */
#include "src/station/cunet/core.h"

/* More than the 32 cycles after which a chip gives up on a silent network. */
#define LISTEN_CYCLES 48
#define LISTEN_MIN_NS (100 * CHIP_MS)
#define RUN_LIMIT_NS (1000 * CHIP_MS)
#define MEMBER_CYCLES 5 /* MFR needs 3 linked cycles */
#define RESIZE_LIMIT_CYCLES 64

static bool listen_long(struct chip *chip, uint64_t *heard, struct error *error)
{
    return cunet_chip_monitor(chip, error) &&
           cunet_chip_listen(chip, MAX(LISTEN_MIN_NS, chip_cycles_ns(chip, LISTEN_CYCLES)), heard, error);
}

static void append_stations(struct error *error, uint64_t stations)
{
    for (const char *separator = "SA "; stations; separator = ", ")
        error_append(error, "%s%u", separator, bits_pop(&stations));
}

static bool check_stopped(const struct chip *chip, struct error *error)
{
    return !chip_running(chip) ||
           error_set(error, ERROR_CHECK, "the chip is already running as SA %u; `%s` first",
                     chip_get(chip->state.bcr, BCR_SA), chip->started ? "leave" : "leave force");
}

static bool check_area(struct chip *chip, uint32_t sa, uint32_t own, bool force, struct error *error)
{
    uint64_t heard = 0;
    if (!listen_long(chip, &heard, error) || !check_stopped(chip, error))
        return false;
    const uint64_t clash = heard & bits_mask(own) << sa;
    if (clash) {
        error_set(error, ERROR_CHECK, "join is refused: the area is in use; another station transmits at ");
        append_stations(error, clash);
        return false;
    }
    if (chip->dry_run && !(chip->state.real_scr & SCR_GMM))
        chip_notice(chip, "a dry run cannot hear a station at or just below the SA in the chip's own BCR");
    if (sa + own - 1 > chip->state.fs)
        return error_set(error, ERROR_CHECK, "join is refused: SA %u is beyond FS, which is %u", sa + own - 1,
                         chip->state.fs);
    if (heard || force)
        return true;
    cunet_chip_describe_silence(chip, error);
    error_prefix(error, "join is refused: ");
    return error_append(error, "; add `force` to transmit anyway");
}

/* The manual's order: BCR while in GMM mode, then out of it, then START. */
static bool start(struct chip *chip, uint32_t sa, uint32_t own, struct error *error)
{
    static const uint8_t zeros[CHIP_GM_BYTES];
    struct chip_borrowed *borrowed = &cunet_of(chip)->borrowed;
    if (!borrowed->setup) {
        borrowed->setup = true;
        borrowed->bcr = chip->state.bcr;
        borrowed->was_gmm = !borrowed->gmm;
    }
    const uint16_t bcr =
        (uint16_t)((chip->state.bcr & (BCR_BPS | BCR_LFS)) | chip_put(BCR_SA, sa) | chip_put(BCR_OWN, own));
    cunet_chip_expect_scr(chip, 0);
    chip->counted = 0;
    if (!chip_write_word(chip, REG_SCR, SCR_GMM, error) || !chip_write_word(chip, REG_BCR, bcr, error) ||
        !chip_write_word(chip, REG_SCR, 0, error) ||
        !chip_send(chip, PORT_WRITE, (uint16_t)(sa * CHIP_BLOCK_BYTES), zeros,
                   (uint16_t)(own * CHIP_BLOCK_BYTES), error) ||
        !chip_write_word(chip, REG_CCTR, CCTR_CLEAR_LCC | CCTR_CLEAR_MCC, error) ||
        !chip_refresh(chip, error))
        return false;
    /* After a reset just now, START would transmit at the address on the pins. */
    if (chip->state.bcr != bcr)
        return error_set(error, ERROR_CHECK,
                         "the chip did not keep its address in BCR, so it was not started");
    cunet_chip_expect_scr(chip, SCR_START);
    return chip_write_word(chip, REG_SCR, SCR_START, error);
}

static bool reach_run(struct chip *chip, struct error *error)
{
    uint16_t scr = 0;
    if (!chip_write_word(chip, REG_MR0CR, MRCR_RDY, error) ||
        !chip_write_word(chip, REG_MR1CR, MRCR_RDY, error) ||
        !chip_await(chip, REG_SCR, SCR_RUN, SCR_RUN, RUN_LIMIT_NS, &scr, error) ||
        !chip_sleep(chip, chip_cycles_ns(chip, MEMBER_CYCLES), error))
        return false;
    if (cunet_chip_phase(chip) == PHASE_RUN)
        return true;
    if (!chip_running(chip))
        return error_set(error, ERROR_CHECK, "join failed: the chip stopped as soon as it had started");
    return error_set(
        error, ERROR_CHECK,
        "join failed: no station took up the link within 1 s (%s phase), so the chip was stopped again",
        cunet_phase_name(cunet_chip_phase(chip)));
}

static bool stop(struct chip *chip, struct error *error)
{
    cunet_chip_expect_scr(chip, 0);
    /* A reset fails the write, but stops the chip just as well. */
    if ((!chip_write_word(chip, REG_SCR, 0, error) && !chip_was_reset(chip)) || !chip_refresh(chip, error))
        return false;
    cunet_of(chip)->filled &= ~cunet_chip_area(chip->state.bcr);
    return !chip_running(chip) || error_set(error, ERROR_DEVICE, "the chip ignored the write that stops it");
}

bool cunet_chip_join(struct chip *chip, uint32_t sa, uint32_t own, bool force, struct error *error)
{
    if (!chip_check_sa(sa, error))
        return false;
    if (own == 0 || own > MIN(CUNET_STATIONS - sa, CUNET_MAX_FS))
        return error_set(error, ERROR_CHECK,
                         "join is refused: an area of %u blocks from SA %u is empty or beyond FS", own, sa);
    if (!chip_refresh(chip, error) || !check_stopped(chip, error))
        return false;
    if ((chip->state.bcr & BCR_LFS) && !cunet_of(chip)->long_frame_ok && !force)
        return error_set(error, ERROR_CHECK,
                         "join is refused: BCR.LFS is 1, which would spread the long-frame option to every "
                         "station until all are reset; add `force` to do it anyway");
    if (!check_area(chip, sa, own, force, error))
        return false;
    if (start(chip, sa, own, error) && reach_run(chip, error)) {
        cunet_of(chip)->takes_mail = true;
        return true;
    }
    struct error second;
    if (chip->started && !stop(chip, &second)) {
        error->kind = second.kind;
        error_append(error, "; the chip may still be transmitting: %s", second.message);
    }
    return false;
}

bool cunet_chip_leave(struct chip *chip, bool force, struct error *error)
{
    if (!chip_refresh(chip, error))
        return false;
    if (!chip_running(chip))
        return true;
    if (!chip->started && !force)
        return error_set(
            error, ERROR_CHECK,
            "leave is refused: another program started this chip; add `force` to stop it anyway");
    return stop(chip, error);
}

static bool restore_setup(struct chip *chip, struct error *error)
{
    return chip_write_quietly(chip, REG_SCR, SCR_GMM, error) &&
           chip_write_quietly(chip, REG_BCR, cunet_of(chip)->borrowed.bcr, error) &&
           (cunet_of(chip)->borrowed.was_gmm || chip_write_quietly(chip, REG_SCR, 0, error));
}

bool cunet_chip_restore(struct chip *chip, struct error *error)
{
    const struct chip_borrowed *borrowed = &cunet_of(chip)->borrowed;
    if (!chip->started && !borrowed->gmm && !borrowed->alarm && !borrowed->setup)
        return true;
    /* Stopping comes first, and needs no read to succeed. */
    if (chip->started && !chip->stay && !stop(chip, error))
        return false;
    if (!chip_refresh(chip, error))
        return false;
    if (!cunet_chip_return_alarm(chip, error))
        return false;
    if (chip_running(chip))
        return true;
    if (borrowed->setup)
        return restore_setup(chip, error);
    return !borrowed->gmm || chip_write_quietly(chip, REG_SCR, 0, error);
}

static bool check_resize(struct chip *chip, uint32_t fs, bool force, struct error *error)
{
    const uint32_t own_end = bits_highest(cunet_chip_area(chip->state.bcr));
    if (fs < CUNET_MIN_FS || fs > CUNET_MAX_FS)
        return error_set(error, ERROR_CHECK, "there is no FS %u: it is 1 to 63", fs);
    if (fs < own_end)
        return error_set(error, ERROR_CHECK,
                         "resize is refused: the chip ignores an FS below its own area, which ends at SA %u",
                         own_end);
    if (force || fs >= chip->state.fs)
        return true;
    uint64_t heard = 0;
    if (!listen_long(chip, &heard, error) || !cunet_chip_need_run(chip, "resize", error))
        return false;
    if (!(heard & ~bits_mask(fs + 1)))
        return true;
    error_set(error, ERROR_CHECK, "resize is refused: FS %u would cut off ", fs);
    append_stations(error, heard & ~bits_mask(fs + 1));
    return error_append(error, "; add `force` to do it anyway");
}

bool cunet_chip_resize(struct chip *chip, uint32_t fs, bool force, struct error *error)
{
    uint16_t nfsr = 0;
    uint16_t before = 0;
    uint16_t after = 0;
    if (!cunet_chip_need_run(chip, "resize", error) || !check_resize(chip, fs, force, error) ||
        !chip_read_word(chip, REG_SSR, &before, error) ||
        !chip_write_word(chip, REG_NFSR, (uint16_t)fs, error) ||
        !chip_await(chip, REG_NFSR, NFSR_NFS, 0, chip_cycles_ns(chip, RESIZE_LIMIT_CYCLES), &nfsr, error) ||
        !chip_sleep(chip, chip_cycles_ns(chip, 2), error) || !chip_read_word(chip, REG_SSR, &after, error))
        return false;
    if (chip->state.fs == fs)
        return true;
    const char *why = chip_running(chip) ? "the network did not follow" : "the chip stopped";
    return error_set(error, ERROR_CHECK, "resize failed, and FS is %u: %s", chip->state.fs,
                     after & ~before & SSR_RO ? "another station resized at the same time (SSR.RO)" : why);
}
