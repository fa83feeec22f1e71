/* An MKY36's state, and the guards and write protection that every write to it passes. */
#include "decoders/base/units.h"
#include "src/station/common/core.h"
#include "src/station/hls/hls_chip.h"

#define SCAN_FIELDS (MKY36_SCR_FS | MKY36_SCR_SFS)
#define SETTLE_SCANS 2 /* a new FS waits for the scan under way */

struct hls_chip {
    struct chip chip;
    bool refreshed;
    uint32_t scanned_fs;  /* of the latest scan since the last poll, or 0 */
    int64_t settled_ns;   /* from then on the control words are of the present scans */
    uint64_t outputs_set; /* satellites whose Do the user has written, or been told of */
};

static struct hls_chip *hls_of(const struct chip *chip)
{
    g_assert(chip->operations == &hls_chip_operations);
    return (struct hls_chip *)chip;
}

static uint32_t final_satellite(uint64_t scr)
{
    return MAX(chip_get(scr, MKY36_SCR_FS), chip_get(scr, MKY36_SCR_SFS));
}

static int64_t scans_ns(const struct chip *chip, uint32_t scans)
{
    const uint16_t bcr = chip->state.bcr;
    const uint64_t baud = chip_baud(chip_get(bcr, MKY36_BCR_BPS));
    return scans * (int64_t)hls_scan_ns(baud ? baud : CHIP_ASSUMED_BAUD,
                                        bcr & MKY36_BCR_FH ? HLS_FULL : HLS_HALF, chip_get(bcr, MKY36_BCR_LF),
                                        chip->state.fs + 1);
}

static void take_scr(struct chip *chip, uint16_t scr)
{
    const uint32_t fs = final_satellite(scr);
    const bool more = fs > chip->state.fs;
    chip->state.scr = scr;
    chip->state.fs = fs != 0 ? fs : chip->state.fs;
    hls_of(chip)->scanned_fs = fs != 0 ? fs : hls_of(chip)->scanned_fs;
    if (more)
        hls_of(chip)->settled_ns = chip_now_ns(chip) + scans_ns(chip, SETTLE_SCANS);
}

static bool refresh(struct chip *chip, struct error *error)
{
    uint8_t scr[2];
    uint8_t rest[6]; /* C1CR, C2CR and BCR */
    const struct port_access reads[] = {{PORT_READ, MKY36_SCR, sizeof scr, scr, false},
                                        {PORT_READ, MKY36_C1CR, sizeof rest, rest, false}};
    if (!chip->port->operations->run(chip->port, reads, G_N_ELEMENTS(reads), error))
        return false;
    chip_pretend_read(chip, MKY36_SCR, scr, sizeof scr);
    chip_pretend_read(chip, MKY36_BCR, rest + 4, 2);
    const uint16_t now = (uint16_t)chip_load(scr, 2);
    if ((chip->state.scr & MKY36_SCR_FS) && !(now & SCAN_FIELDS))
        chip_notice(chip,
                    "%s: the scan has stopped (the chip was reset, or another program stopped it); it "
                    "stays off until a `scan`",
                    chip->port->name);
    const uint16_t bcr = (uint16_t)chip_load(rest + 4, 2);
    /* Once BCR has changed, the words of an earlier scan cannot be interpreted. */
    hls_of(chip)->scanned_fs = bcr == chip->state.bcr ? hls_of(chip)->scanned_fs : 0;
    chip->state.bcr = bcr;
    take_scr(chip, now);
    chip->started &= chip_running(chip);
    const bool counted = chip_count_care(chip, (uint16_t)(rest[0] | rest[2] << 8), error);
    hls_of(chip)->refreshed = true;
    return counted;
}

static bool guard(const struct chip *chip, const struct chip_change *change, struct error *error)
{
    const uint64_t differs = (change->value ^ chip->state.scr) & change->mask & SCAN_FIELDS;
    return change->reg->address != MKY36_SCR || !differs || !chip_running(chip) || chip->started ||
           error_set(error, ERROR_CHECK,
                     "refused: another program started this scan; add `force` to %s it anyway",
                     change->value & change->mask & SCAN_FIELDS ? "change" : "stop");
}

static const char *scan_protection(const struct chip *chip, uint16_t before, uint16_t word)
{
    if ((word & MKY36_SCR_FS) && (word & MKY36_SCR_SFS))
        return "SCR is write-protected against FS and SFS at once; `scan stop` first";
    if ((before & MKY36_SCR_FS) && (word & MKY36_SCR_SFS))
        return "a single scan cannot start during a continuous one; `scan stop` first";
    if ((before & MKY36_SCR_SFS) && (word & SCAN_FIELDS))
        return "SCR is write-protected until the single scan ends";
    return final_satellite(word) == 1 && (chip->state.bcr & MKY36_BCR_FH)
               ? "in full duplex, SCR is write-protected against an FS of 1"
               : NULL;
}

static const char *protection(const struct chip *chip, uint16_t address, uint16_t before, uint16_t word)
{
    const uint32_t renewals =
        word >> MKY36_INT_ENABLE_SHIFT & (MKY36_INT_DR0 | MKY36_INT_DR1 | MKY36_INT_DR2);
    if (address == MKY36_SCR)
        return scan_protection(chip, before, word);
    if (address == MKY36_INT0R && bits_count(renewals) > 1)
        return "only one of EDR0, EDR1 and EDR2 can be 1";
    if (!chip_running(chip))
        return NULL;
    if (address == MKY36_BCR && word != before)
        return "BCR is write-protected during a scan; `scan stop` first";
    return address >= MKY36_DI && address < MKY36_DRC ? "Di and C1 to C7 are write-protected during a scan"
                                                      : NULL;
}

/* The chip's RAM is undefined after power-on, and a scan sends whatever Do holds. */
static bool warn_of_outputs(struct chip *chip, uint32_t fs, struct error *error)
{
    uint8_t bytes[MKY36_AREA_BYTES];
    if (!chip_peek(chip, MKY36_DO, bytes, sizeof bytes, false, error))
        return false;
    uint64_t found = 0;
    for (uint32_t sa = 1; sa <= fs; sa++)
        found |= chip_load(bytes + mky36_word(0, sa), 2) != 0 ? bits_one(sa) & ~hls_of(chip)->outputs_set : 0;
    hls_of(chip)->outputs_set |= found;
    if (found != 0)
        chip_notice(chip, "%s: Do of SA %s was found other than 0, and a scan puts it on the outputs",
                    chip->port->name, units_set(found).text);
    return true;
}

/* Before the write, so that a scan is stopped at the end even if its start seemed to fail. */
static bool expect_scr(struct chip *chip, uint16_t scr, struct error *error)
{
    if ((scr & SCAN_FIELDS) && !chip_running(chip)) {
        if (!warn_of_outputs(chip, final_satellite(scr), error))
            return false;
        chip->started = true;
        chip->state.fs = 0;
    }
    take_scr(chip, scr);
    return true;
}

static bool write_register(struct chip *chip, const struct chip_change *change, const char **why,
                           struct error *error)
{
    const uint16_t address = change->reg->address;
    const uint64_t plain = chip_register_mask(change->reg, ACCESS_READ_WRITE);
    uint16_t before = 0;
    uint16_t after = 0;
    if (!chip_read_word(chip, address, &before, error))
        return false;
    /* The bus takes no single bytes, so the rest of the word gets a value that leaves it unchanged. */
    const uint16_t word = (uint16_t)((before & plain & ~change->mask) | change->value);
    *why = protection(chip, address, before, word);
    if (*why)
        return true;
    if ((address == MKY36_SCR && !expect_scr(chip, word, error)) ||
        !chip_write_word(chip, address, word, error))
        return false;
    if (address >= MKY36_DO && address < MKY36_DI)
        hls_of(chip)->outputs_set |= bits_one((address - MKY36_DO) / 2U);
    if ((address == MKY36_C1CR || address == MKY36_C2CR) && (word & MKY36_COUNTER_CLEAR) && !chip->dry_run)
        chip->counted &= address == MKY36_C1CR ? CCTR_MCC : CCTR_LCC;
    if (!chip_read_word(chip, address, &after, error))
        return false;
    /* A scan changes commands, and ends by itself if it is a single one. */
    const uint64_t steady = address == MKY36_SCR ? MKY36_SCR_FS : address < MKY36_DO ? 0 : plain;
    if ((after ^ word) & steady) {
        *why = "it reads back another value, so it is write-protected at present";
        chip->state.scr = address == MKY36_SCR ? after : chip->state.scr;
    }
    return chip_refresh(chip, error);
}

static bool write_memory(struct chip *chip, const struct chip_change *change, const char **why G_GNUC_UNUSED,
                         struct error *error)
{
    return chip_send(chip, PORT_WRITE, change->address, change->bytes, change->size, error);
}

static void pretend(struct chip *chip, uint16_t address, uint64_t mask G_GNUC_UNUSED,
                    uint64_t value G_GNUC_UNUSED)
{
    if (address == MKY36_SCR) /* a single scan is over at once */
        chip_pretend(chip, MKY36_SCR, MKY36_SCR_SFS, 0);
}

static bool drain_care(struct chip *chip, uint16_t which, bool grown, struct error *error)
{
    /* Single scans leave SCR at 0 in between. One look at the chip is no reason to write to it. */
    if (!hls_of(chip)->refreshed || !(grown || chip_running(chip)))
        return true;
    for (uint32_t half = 0; half < 2; half++) {
        const uint16_t address = half == 0 ? MKY36_C1CR : MKY36_C2CR;
        const uint16_t mask = half == 0 ? CCTR_LCC : CCTR_MCC;
        uint8_t count[2];
        uint8_t clear[2] = {MKY36_COUNTER_CLEAR};
        const struct port_access accesses[] = {{PORT_READ, address, 2, count, false},
                                               {PORT_WRITE, address, 2, clear, false}};
        if ((which & mask) == 0)
            continue;
        if (!chip->port->operations->run(chip->port, accesses, 2, error))
            return false;
        chip_add_care(chip, (uint16_t)((chip->counted & ~mask) | chip_put(mask, count[0])));
        chip->counted &= (uint16_t)~mask;
    }
    return true;
}

static bool clear_care(struct chip *chip, struct error *error)
{
    return chip_write_word(chip, MKY36_C1CR, MKY36_COUNTER_CLEAR, error) &&
           chip_write_word(chip, MKY36_C2CR, MKY36_COUNTER_CLEAR, error);
}

static bool poll_chip(struct chip *chip, struct error *error)
{
    uint8_t bytes[HLS_POLL_AREAS][MKY36_AREA_BYTES];
    struct port_access reads[HLS_POLL_AREAS];
    struct hls_poll poll = {0};
    if (!chip_refresh(chip, error))
        return false;
    /* Until its first scan, a control word shows no nonresponse whether there is a satellite or not. */
    const int64_t unsettled_ns = hls_of(chip)->settled_ns - chip_now_ns(chip);
    if (unsettled_ns > 0)
        port_wait(chip->port, unsettled_ns);
    poll.fs = hls_of(chip)->scanned_fs;
    hls_of(chip)->scanned_fs = 0;
    /* The control words come first, so data is never older than its control word. */
    for (uint32_t area = 0; area < HLS_POLL_AREAS; area++)
        reads[area] = (struct port_access){PORT_READ, (uint16_t)(area * MKY36_AREA_BYTES),
                                           mky36_word(0, poll.fs + 1), bytes[area], false};
    if (!chip_fetch(chip, reads, HLS_POLL_AREAS, error) ||
        !chip_read_word(chip, MKY36_SSR, &poll.ssr, error) || !chip_refresh(chip, error))
        return false;
    for (uint32_t area = 0; area < HLS_POLL_AREAS; area++)
        for (uint32_t sa = 1; sa <= poll.fs; sa++)
            poll.words[area][sa] = (uint16_t)chip_load(bytes[area] + mky36_word(0, sa), 2);
    poll.scr = chip->state.scr;
    poll.bcr = chip->state.bcr;
    poll.check1 = chip->care.counts[0];
    poll.check2 = chip->care.counts[1];
    poll.saturated = chip->care.saturated;
    if (chip->hooks.hls_poll)
        chip->hooks.hls_poll(chip->hooks.context, &poll);
    return true;
}

static bool restore(struct chip *chip, struct error *error)
{
    return !chip->started || chip->stay || chip_write_word(chip, MKY36_SCR, 0, error);
}

const struct chip_operations hls_chip_operations = {
    .size = sizeof(struct hls_chip),
    .scr = MKY36_SCR,
    .running = SCAN_FIELDS,
    .still_running = "could not stop the scan, so it may still be driving the outputs",
    .refresh = refresh,
    .cycles_ns = scans_ns,
    .poll = poll_chip,
    .restore = restore,
    .guard = guard,
    .write_register = write_register,
    .write_memory = write_memory,
    .pretend = pretend,
    .drain_care = drain_care,
    .clear_care = clear_care,
};
