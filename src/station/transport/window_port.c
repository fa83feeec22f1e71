/* The driver of the MKY43 and the MKY36, on a 16-bit bus. */
#include "src/station/transport/host.h"
#include "src/station/transport/link.h"

#include <glib.h>
#include <string.h>

struct window_port;

/* What differs between the chips on this bus. */
struct window_chip {
    enum chip_kind kind;
    uint16_t words_from, words_to; /* the addresses that take only whole words */
    bool (*check_code)(struct window_port *self, const uint8_t *ccr, struct error *error);
};

struct window_port {
    struct port port;
    struct window *window;
    const struct window_chip *chip;
    bool swapped; /* each word's bytes change places on the way */
};

static void read_bytes(struct window *window, uint32_t address, uint8_t *bytes, uint32_t size)
{
    uint16_t word = 0;
    for (uint32_t at = address; at < address + size; at++) {
        if (at == address || at % 2 == 0)
            word = window->operations->read(window, (uint16_t)(at & ~1U));
        *bytes++ = (uint8_t)(word >> at % 2 * 8);
    }
}

static void write_bytes(struct window *window, uint32_t address, const uint8_t *bytes, uint32_t size)
{
    uint32_t end = address + size;
    for (uint32_t at = address & ~1U; at < end; at += 2) {
        uint8_t word[2] = {0};
        if (at < address || at + 1 == end)
            read_bytes(window, at, word, 2);
        for (uint32_t i = MAX(at, address); i < MIN(at + 2, end); i++)
            word[i - at] = bytes[i - address];
        window->operations->write(window, (uint16_t)at, (uint16_t)(word[0] | word[1] << 8));
    }
}

/* Blocks go through the second pair of buffers: a program that shares the chip most likely uses the first. */
static void read_block(struct window *window, uint16_t address, uint8_t *bytes)
{
    window->operations->write(window, REG_RHCR1, address / 8);
    read_bytes(window, REG_RHPB1, bytes, 8);
}

static void perform(struct window *window, const struct port_access *access)
{
    switch (access->action) {
    case PORT_READ:
        read_bytes(window, access->address, access->bytes, access->size);
        break;
    case PORT_WRITE:
        write_bytes(window, access->address, access->bytes, access->size);
        break;
    case PORT_GM_READ:
        read_block(window, access->address, access->bytes);
        break;
    case PORT_GM_WRITE:
        write_bytes(window, REG_WHPB1, access->bytes, 8);
        window->operations->write(window, REG_WHCR1, access->address / 8);
        break;
    case PORT_FLAG_GM_READ: {
        uint16_t ssr = window->operations->read(window, REG_SSR);
        access->bytes[0] = (uint8_t)((ssr >> 8 & 0xF0) | (ssr >> 4 & 0x0F));
        read_block(window, access->address, access->bytes + 1);
        break;
    }
    }
}

/* An MKY36's chip code shows the bus's byte order. What stands beside the last digit is not published. */
static bool find_mky36(struct window *window, bool *swapped)
{
    uint8_t code[MKY36_CODE_BYTES];
    read_bytes(window, MKY36_CCR, code, sizeof code);
    *swapped = memcmp(code, "KM3Y", 4) == 0 && (code[4] == '6' || code[5] == '6');
    return *swapped || memcmp(code, chip_code(CHIP_MKY36), strlen(chip_code(CHIP_MKY36))) == 0;
}

/* Every write is of whole words. */
static void perform_swapped(struct window *window, const struct port_access *access)
{
    for (uint32_t i = 0; i < access->size; i += access->action == PORT_WRITE ? 2 : 1) {
        const uint32_t at = access->address + i;
        uint8_t *const bytes = access->bytes + i;
        if (access->action == PORT_WRITE) {
            window->operations->write(window, (uint16_t)at, (uint16_t)(bytes[0] << 8 | bytes[1]));
            continue;
        }
        uint16_t word = window->operations->read(window, (uint16_t)(at & ~1U));
        if (at / 2 != (MKY36_CCR + 4) / 2 || (word & 0xFF) != '6')
            word = GUINT16_SWAP_LE_BE(word);
        bytes[0] = (uint8_t)(word >> at % 2 * 8);
        if (at % 2 == 0 && i + 1 < access->size)
            access->bytes[++i] = (uint8_t)(word >> 8);
    }
}

/* A parallel bus has no check of its own, so the chip code stands in for one. */
static bool check_chip(struct window_port *self, struct error *error)
{
    struct window *window = self->window;
    if (window->operations->present != NULL && !window->operations->present(window, error))
        return false;
    uint8_t code[CHIP_CODE_BYTES];
    read_bytes(window, REG_CCR, code, sizeof code);
    if (memcmp(code, "\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF", sizeof code) == 0)
        return error_set(error, ERROR_DEVICE,
                         "%s: no chip answers, and every bit reads as 1; the board is unplugged or not "
                         "enabled, or :offset= is wrong",
                         window->name);
    return self->chip->check_code(self, code, error);
}

static bool check_mky43(struct window_port *self, const uint8_t *ccr, struct error *error)
{
    return port_identify(&self->port, ccr, error) ||
           error_append(error, "; nor is an MKY36's at 590H; check the path and :offset=");
}

static bool check_mky36(struct window_port *self, const uint8_t *ccr G_GNUC_UNUSED, struct error *error)
{
    bool swapped = false;
    return (find_mky36(self->window, &swapped) && swapped == self->swapped) ||
           error_set(error, ERROR_DEVICE,
                     "%s: the MKY36's chip code is gone; the board is unplugged or has failed",
                     self->port.name);
}

static const struct window_chip mky43 = {CHIP_MKY43, REG_RFR, CHIP_MRB0, check_mky43};
static const struct window_chip mky36 = {CHIP_MKY36, 0, CHIP_MEMORY_BYTES, check_mky36};

static bool splits_word(const struct window_chip *chip, uint32_t address)
{
    return address % 2 != 0 && address >= chip->words_from && address < chip->words_to;
}

static bool run(struct port *port, const struct port_access *accesses, size_t count, struct error *error)
{
    struct window_port *self = (struct window_port *)port;
    if (!port_check_accesses(port, accesses, count, error))
        return false;
    /* Writing the other half back as it was read would set off its start and write-1-to-clear bits. */
    for (const struct port_access *a = accesses; a < accesses + count; a++)
        if (a->action == PORT_WRITE &&
            (splits_word(self->chip, a->address) || splits_word(self->chip, a->address + a->size)))
            return error_set(error, ERROR_CHECK,
                             "%s: registers are written 16 bits at a time here; give an even address and an "
                             "even number of bytes",
                             port->name);
    if (!check_chip(self, error))
        return false;
    for (size_t i = 0; i < count; i++)
        (self->swapped ? perform_swapped : perform)(self->window, &accesses[i]);
    return check_chip(self, error);
}

static void close_port(struct port *port)
{
    struct window *window = ((struct window_port *)port)->window;
    window->operations->close(window);
    g_free(port);
}

struct port *window_port_open(struct window *window, struct error *error)
{
    static const struct port_operations operations = {run, close_port};
    struct window_port *self = g_new0(struct window_port, 1);
    self->port =
        (struct port){&operations, window->name, mky43.kind, window->sim, .opened_ns = host_now_ns()};
    self->window = window;
    self->chip = &mky43;
    if (check_chip(self, error))
        return &self->port;
    self->chip = &mky36;
    self->port.chip = mky36.kind;
    struct error ignored;
    if ((window->operations->present == NULL || window->operations->present(window, &ignored)) &&
        find_mky36(window, &self->swapped))
        return &self->port;
    close_port(&self->port);
    return NULL;
}
