#include "decoders/spi/tap.h"

#include "decoders/base/bits.h"
#include "decoders/chip/addresses.h"

#include <string.h>

#define UNSEEN (-1)

const struct spi_limit spi_limits[SPI_TIMINGS] = {
    [T_CKL] = {"tCKL", "SCK low", SPI_CLOCK_LOW_NS, false},
    [T_CKH] = {"tCKH", "SCK high", SPI_CLOCK_HIGH_NS, false},
    [T_CKP] = {"tCKP", "SCK period", SPI_CLOCK_PERIOD_NS, false},
    [T_CSS] = {"tCSS", "CS low before the first clock", SPI_CS_SETUP_NS, false},
    [T_CSH] = {"tCSH", "CS low after the last clock", SPI_CS_HOLD_NS, false},
    [T_CSW] = {"tCSW", "CS high between commands", SPI_CS_REST_NS, false},
    [T_DIS] = {"tDIS", "MOSI setup", SPI_MOSI_SETUP_NS, false},
    [T_DIH] = {"tDIH", "MOSI hold", SPI_MOSI_HOLD_NS, false},
    [T_DOD] = {"tDOD", "MISO delay", SPI_MISO_DELAY_NS, true},
    [T_BT] = {"tBT", "byte time", SPI_BYTE_NS, false},
};

static void forget(struct spi_tap *tap)
{
    tap->started = false;
    tap->rest_ns = SPI_CS_REST_NS;
    tap->selected = tap->released = tap->rose = tap->fell = tap->byte_began = tap->mosi_changed = UNSEEN;
}

void spi_tap_init(struct spi_tap *tap, const struct spi_tap_options *options)
{
    *tap = (struct spi_tap){.options = *options};
    forget(tap);
}

/* A measured time is within one sample of the true one, so only what is beyond that is certain. */
static void measure(struct spi_tap *tap, enum spi_timing timing, int64_t from, int64_t to)
{
    if (from == UNSEEN)
        return;
    const struct spi_limit *const limit = &spi_limits[timing];
    const uint32_t limit_ns = timing == T_CSW ? tap->rest_ns : limit->ns;
    const double sign = limit->maximum ? 1 : -1;
    const double tick_hz = (double)tap->options.tick_hz;
    const double excess_ticks = sign * ((double)(to - from) - limit_ns * tick_hz / 1e9);
    if (excess_ticks <= 0 || excess_ticks < tap->options.resolution_ticks)
        return;
    struct spi_transfer *const transfer = &tap->transfer;
    const double ns = (double)(to - from) * 1e9 / tick_hz + 0.5;
    if (!bits_has(transfer->violated, timing) || sign * (ns - transfer->worst_ns[timing]) > 0)
        transfer->worst_ns[timing] = ns < UINT32_MAX ? (uint32_t)ns : UINT32_MAX;
    transfer->limit_ns[timing] = limit_ns;
    transfer->violated |= 1U << timing;
}

/* Other chips' commands can start with the same four bits, so a bad CRC needs other evidence. */
static bool is_command(const struct spi_tap *tap, const struct spi_transfer *transfer)
{
    const struct spi_overheard *const heard = &transfer->heard;
    if (heard->crc_ok || transfer->cut)
        return heard->crc_ok;
    const bool echoed = transfer->has_miso && heard->reply == SPI_REPLY_REJECTED;
    return echoed ||
           (heard->in_range && (tap->chip_seen || transfer->bits == 8 * spi_request_length(&heard->request)));
}

static enum spi_verdict judge(const struct spi_transfer *transfer)
{
    static const enum spi_verdict by_reply[] = {
        [SPI_REPLY_OK] = VERDICT_OK,         [SPI_REPLY_HIGH] = VERDICT_NO_REPLY,
        [SPI_REPLY_LOW] = VERDICT_NO_REPLY,  [SPI_REPLY_REJECTED] = VERDICT_REJECTED,
        [SPI_REPLY_BAD_ECHO] = VERDICT_ECHO, [SPI_REPLY_BAD_CRC] = VERDICT_REPLY_CRC,
        [SPI_REPLY_SHORT] = VERDICT_SHORT,
    };
    const struct spi_overheard *const heard = &transfer->heard;
    if (!heard->crc_ok)
        return VERDICT_REQUEST_CRC;
    if (!heard->in_range)
        return VERDICT_RANGE;
    const bool whole = transfer->bits / 8 >= spi_request_length(&heard->request);
    const enum spi_verdict verdict = transfer->has_miso ? by_reply[heard->reply]
                                     : whole            ? VERDICT_UNCONFIRMED
                                                        : VERDICT_SHORT;
    return verdict == VERDICT_SHORT && transfer->cut ? VERDICT_UNCONFIRMED : verdict;
}

bool spi_transfer_judge(struct spi_transfer *transfer, bool command)
{
    const bool heard =
        command && spi_overhear(transfer->mosi, transfer->miso, transfer->bits / 8, &transfer->heard);
    transfer->verdict = heard ? judge(transfer) : VERDICT_OTHER;
    return heard == command;
}

void spi_transfer_copy(struct spi_transfer *to, const struct spi_transfer *from)
{
    *to = *from;
    spi_transfer_judge(to, from->verdict != VERDICT_OTHER);
}

static void hand_over(struct spi_tap *tap)
{
    struct spi_transfer *const transfer = &tap->transfer;
    const uint32_t size = tap->first_piece ? transfer->bits / 8 : 0;
    struct spi_overheard reverse;
    transfer->has_miso = tap->options.has_miso;
    const bool command =
        spi_overhear(transfer->mosi, transfer->miso, size, &transfer->heard) && is_command(tap, transfer);
    transfer->verdict = command ? judge(transfer) : VERDICT_OTHER;
    transfer->swapped = spi_overhear(transfer->miso, transfer->mosi, size, &reverse) && reverse.crc_ok &&
                        reverse.reply == SPI_REPLY_OK;
    tap->chip_seen |= transfer->verdict <= VERDICT_UNCONFIRMED;
    if (tap->first_piece)
        tap->rest_ns = command ? spi_request_rest_ns(&transfer->heard.request) : SPI_CS_REST_NS;
    if (transfer->bits > 0 || transfer->violated != 0)
        tap->options.handle(tap->options.context, transfer);
}

static void begin(struct spi_tap *tap, int64_t tick, bool first_piece)
{
    memset(&tap->transfer, 0, sizeof tap->transfer);
    tap->transfer.tick = tick;
    tap->first_piece = first_piece;
}

static void clock_rises(struct spi_tap *tap, int64_t tick)
{
    if (tap->rose == UNSEEN)
        measure(tap, T_CSS, tap->selected, tick);
    measure(tap, T_CKL, tap->fell, tick);
    measure(tap, T_CKP, tap->rose, tick);
    tap->rose = tick;
    /* Where the start was not seen, nor is it known where the bytes begin. */
    if (tap->transfer.bits % 8 == 0 && tap->selected != UNSEEN) {
        measure(tap, T_BT, tap->byte_began, tick);
        tap->byte_began = tick;
    }
}

static void clock_falls(struct spi_tap *tap, int64_t tick)
{
    struct spi_transfer *const transfer = &tap->transfer;
    if (transfer->bits == 8 * SPI_TAP_BYTES) {
        transfer->continues = true;
        hand_over(tap);
        begin(tap, tick, false);
    }
    measure(tap, T_CKH, tap->rose, tick);
    measure(tap, T_DIS, tap->mosi_changed, tick);
    tap->fell = tick;
    const uint32_t byte = transfer->bits / 8, shift = 7 - transfer->bits % 8;
    transfer->mosi[byte] |= (uint8_t)(bits_has(tap->levels, PIN_MOSI) << shift);
    transfer->miso[byte] |= (uint8_t)(bits_has(tap->levels, PIN_MISO) << shift);
    transfer->bits++;
}

static void take_edges(struct spi_tap *tap, int64_t tick, uint32_t changed)
{
    const bool clock = bits_has(tap->levels, PIN_SCK);
    if (bits_has(changed, PIN_SCK) && clock)
        clock_rises(tap, tick);
    /* After a byte's last bit the chip is free to let MISO go. */
    const bool in_byte = clock || bits_has(changed, PIN_SCK) || tap->transfer.bits % 8 != 0;
    if (bits_has(changed, PIN_MISO) && in_byte && tap->selected != UNSEEN && !bits_has(tap->levels, PIN_CS))
        measure(tap, T_DOD, tap->rose, tick);
    if (bits_has(changed, PIN_SCK) && !clock)
        clock_falls(tap, tick);
    if (bits_has(changed, PIN_MOSI))
        measure(tap, T_DIH, tap->fell, tick);
}

/* A clock edge in the same sample as an edge of CS belongs to the transfer. */
void spi_tap_levels(struct spi_tap *tap, int64_t tick, uint32_t levels)
{
    const uint32_t before = tap->levels, changed = before ^ levels;
    tap->levels = levels;
    if (!tap->started) {
        tap->started = true;
        begin(tap, tick, true);
        tap->transfer.cut = true;
        return;
    }
    if (bits_has(changed, PIN_MOSI))
        tap->mosi_changed = tick;
    if (bits_has(before & levels, PIN_CS))
        return;
    if (bits_has(before, PIN_CS)) {
        begin(tap, tick, true);
        tap->transfer.clock_high = bits_has(before, PIN_SCK);
        tap->selected = tick;
        tap->rose = tap->fell = tap->byte_began = UNSEEN;
        measure(tap, T_CSW, tap->released, tick);
    }
    take_edges(tap, tick, changed);
    if (bits_has(levels, PIN_CS)) {
        measure(tap, T_CSH, tap->fell > tap->rose ? tap->fell : tap->rose, tick);
        tap->released = tick;
        hand_over(tap);
    }
}

void spi_tap_break(struct spi_tap *tap)
{
    if (tap->started && !bits_has(tap->levels, PIN_CS)) {
        tap->transfer.cut = true;
        hand_over(tap);
    }
    forget(tap);
}

struct spi_access spi_transfer_access(const struct spi_transfer *transfer)
{
    const struct spi_command *const command = transfer->heard.command;
    const struct spi_request *const request = &transfer->heard.request;
    const bool seen = command->writes || transfer->verdict == VERDICT_OK;
    struct spi_access access = {request->address, request->size, seen ? request->data : NULL, 0, 0};
    if (command->header_size == 2) {
        access.address *= CHIP_BLOCK_BYTES;
        access.size = CHIP_BLOCK_BYTES;
    }
    if (command->opcode == SPI_FLAG_GM_READ && access.data != NULL) {
        const uint8_t flags = *access.data++;
        access.ssr = (uint16_t)((flags & 0xF0) << 8 | (flags & 0x0F) << 4);
        access.ssr_known = 0xF0F0;
    }
    return access;
}
