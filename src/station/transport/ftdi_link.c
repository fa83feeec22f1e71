/* An SPI link through an FTDI adapter: many transactions in one USB write, and every read to a deadline. */
#include "decoders/base/units.h"
#include "src/station/transport/ftdi_usb.h"
#include "src/station/transport/host.h"
#include "src/station/transport/mpsse.h"
#include "src/station/transport/transport.h"

#include <libusb.h>
#include <string.h>

enum {
    /* The engine stalls when its replies fill the FT232H's 1 KiB, and then a write would never end. */
    REPLY_MAX = 1000,
    WRITE_CHUNK = 1 << 18,
    LATENCY_MS = 2,
    SLACK_MS = 500, /* allowed on top of the waveform's time */
    LOSSES_MAX = 3,
    BAD_OPCODE = 0xAA,
    BAD_OPCODE_ANSWER = 0xFA,
};

struct ftdi_link {
    struct spi_link link;
    struct ftdi_context *ftdi;
    GByteArray *commands;
    uint32_t clock_hz;
    uint32_t losses; /* replies in a row that did not come whole */
};

/* libftdi hides the cause of a failed write, so the adapter is asked whether it is still there. */
static bool fail_usb(const struct ftdi_link *self, struct error *error)
{
    const char *cause = ftdi_get_error_string(self->ftdi);
    unsigned short status = 0;
    if (ftdi_poll_modem_status(self->ftdi, &status) < 0)
        return error_set(error, ERROR_DEVICE, "the adapter was unplugged, or lost power (%s)", cause);
    return error_set(error, ERROR_DEVICE, "the adapter stopped answering (%s); plug it in again", cause);
}

static bool send_commands(struct ftdi_link *self, struct error *error)
{
    g_byte_array_append(self->commands, (const uint8_t[]){SEND_IMMEDIATE}, 1);
    int size = (int)self->commands->len, written = ftdi_write_data(self->ftdi, self->commands->data, size);
    g_byte_array_set_size(self->commands, 0);
    return written == size || fail_usb(self, error);
}

static int64_t deadline_ns(const struct ftdi_link *self)
{
    return host_now_ns() + self->ftdi->usb_read_timeout * (NS_PER_S / 1000);
}

/* `whole` is false if the deadline passed first. It is looked at before a read, in case this process slept.
 */
static bool receive(struct ftdi_link *self, uint8_t *bytes, uint32_t size, int64_t until_ns, bool *whole,
                    struct error *error)
{
    for (bool late = false; size > 0 && !late;) {
        late = host_now_ns() > until_ns;
        int got = ftdi_read_data(self->ftdi, bytes, (int)size);
        if (got == LIBUSB_ERROR_TIMEOUT || got == LIBUSB_ERROR_INTERRUPTED)
            break; /* libftdi drops what it had read by then */
        if (got < 0)
            return fail_usb(self, error);
        bytes += got;
        size -= (uint32_t)got;
    }
    *whole = size == 0;
    return true;
}

/* Skips stale bytes, up to the engine's complaint about an opcode that it does not know. */
static bool synchronise(struct ftdi_link *self, struct error *error)
{
    g_byte_array_append(self->commands, (const uint8_t[]){BAD_OPCODE}, 1);
    if (ftdi_tciflush(self->ftdi) < 0)
        return fail_usb(self, error);
    if (!send_commands(self, error))
        return false;
    int64_t until_ns = deadline_ns(self);
    uint8_t before = 0, byte = 0;
    bool whole = true;
    for (int skipped = 0; whole && skipped < 8 * REPLY_MAX; skipped++, before = byte) {
        if (!receive(self, &byte, 1, until_ns, &whole, error))
            return false;
        if (whole && before == BAD_OPCODE_ANSWER && byte == BAD_OPCODE &&
            self->ftdi->readbuffer_remaining == 0)
            return true;
    }
    return error_set(error, ERROR_DEVICE, "the adapter stopped answering; plug it in again");
}

static bool round_trip(struct ftdi_link *self, const struct spi_link_transfer *transfers, size_t count,
                       uint32_t reply_size, struct error *error)
{
    uint8_t reply[REPLY_MAX];
    bool whole = false;
    for (size_t i = 0; i < count; i++)
        mpsse_add_transfer(self->commands, &transfers[i], self->clock_hz);
    if (!send_commands(self, error) || !receive(self, reply, reply_size, deadline_ns(self), &whole, error))
        return false;
    if (whole && self->ftdi->readbuffer_remaining == 0) {
        self->losses = 0;
    } else {
        if (++self->losses >= LOSSES_MAX)
            return error_set(error, ERROR_DEVICE,
                             "the adapter keeps losing data; try another USB cable or port");
        if (!synchronise(self, error))
            return false;
        memset(reply, 0, sizeof reply);
    }
    for (size_t i = 0, at = 0; i < count; at += mpsse_reply_size(&transfers[i++]))
        mpsse_take_reply(&transfers[i], reply + at);
    return true;
}

static bool exchange(struct spi_link *link, const struct spi_link_transfer *transfers, size_t count,
                     struct error *error)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        uint32_t reply_size = 0;
        while (end < count && reply_size + mpsse_reply_size(&transfers[end]) <= REPLY_MAX)
            reply_size += mpsse_reply_size(&transfers[end++]);
        if (!round_trip((struct ftdi_link *)link, transfers + first, end - first, reply_size, error))
            return error_prefix(error, "%s: ", link->name);
    }
    return true;
}

static void close_link(struct spi_link *link)
{
    struct ftdi_link *self = (struct ftdi_link *)link;
    struct error ignored; /* an adapter that has gone drives nothing */
    g_byte_array_set_size(self->commands, 0);
    mpsse_add_release(self->commands);
    send_commands(self, &ignored);
    ftdi_set_bitmode(self->ftdi, 0, BITMODE_RESET);
    ftdi_usb_close(self->ftdi);
    ftdi_free(self->ftdi);
    g_byte_array_unref(self->commands);
    g_free(self);
}

static bool start_engine(struct ftdi_link *self, struct error *error)
{
    struct ftdi_context *ftdi = self->ftdi;
    ftdi->usb_read_timeout = SLACK_MS + (int)(2 * REPLY_MAX * 8 * 1000 / self->clock_hz);
    ftdi->usb_write_timeout = ftdi->usb_read_timeout;
    if (ftdi_write_data_set_chunksize(ftdi, WRITE_CHUNK) < 0 ||
        ftdi_set_latency_timer(ftdi, LATENCY_MS) < 0 || ftdi_set_bitmode(ftdi, 0, BITMODE_RESET) < 0 ||
        ftdi_tcioflush(ftdi) < 0 || ftdi_set_bitmode(ftdi, 0, BITMODE_MPSSE) < 0)
        return fail_usb(self, error);
    if (!synchronise(self, error))
        return false;
    mpsse_add_setup(self->commands, self->clock_hz);
    return send_commands(self, error);
}

struct spi_link *ftdi_link_open(const char *name, char *rest, struct error *error)
{
    static const struct spi_link_operations operations = {.exchange = exchange, .close = close_link};
    static const char *const keys[] = {"serial", "interface", "clock", NULL};
    static const char *const interfaces[] = {"A", "B", "C", "D", NULL};
    const char *values[] = {NULL, "A", NULL};
    uint32_t interface = 0, clock_hz = 0;
    if (!host_take_settings(rest, keys, values, error) || !host_parse_spi_clock(values[2], &clock_hz, error))
        return NULL;
    if (strlen(rest) > 1) {
        error_set(error, ERROR_INPUT,
                  "\"%s\" is not a setting; write ftdi[:serial=S][:interface=A][:clock=500k]",
                  strrchr(rest, ':') + 1);
        return NULL;
    }
    if (!units_parse_word(values[1], interfaces, &interface, error)) {
        error_prefix(error, "interface: ");
        return NULL;
    }
    struct ftdi_context *ftdi = ftdi_adapter_open(values[0], interface, error);
    if (ftdi == NULL)
        return NULL;

    struct ftdi_link *self = g_malloc0(sizeof *self);
    self->link = (struct spi_link){.operations = &operations, .name = g_intern_string(name)};
    self->ftdi = ftdi;
    self->commands = g_byte_array_new();
    self->clock_hz = clock_hz;
    if (start_engine(self, error))
        return &self->link;
    close_link(&self->link);
    return NULL;
}
