/* An SPI link through an FTDI adapter: many transactions in one USB write, and every read to a deadline. */
#include "decoders/base/units.h"
#include "src/station/transport/host.h"
#include "src/station/transport/mpsse.h"
#include "src/station/transport/transport.h"

#include <ftdi.h>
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
    OPEN_CANNOT_CLAIM = -5, /* from ftdi_usb_open_dev() */
};

struct ftdi_link {
    struct spi_link link;
    struct ftdi_context *ftdi;
    GByteArray *commands;
    uint32_t clock_hz;
    uint32_t losses; /* replies in a row that did not come whole */
};

struct adapter {
    libusb_device *device;
    const struct usb_adapter *model;
    int status; /* of opening it */
    char serial[128];
};

/* libftdi does not say why a device would not open, so libusb is asked. False for other kinds of device. */
static bool examine(libusb_device *device, struct adapter *adapter)
{
    struct libusb_device_descriptor descriptor;
    if (libusb_get_device_descriptor(device, &descriptor) != 0)
        return false;
    const struct transport *transport = NULL;
    *adapter = (struct adapter){
        .device = device,
        .model = transport_find_adapter(descriptor.idVendor, descriptor.idProduct, &transport)};
    if (adapter->model == NULL || transport->open_link != ftdi_link_open ||
        adapter->model->release != descriptor.bcdDevice)
        return false;
    libusb_device_handle *handle = NULL;
    adapter->status = libusb_open(device, &handle);
    if (adapter->status != 0)
        return true;
    if (descriptor.iSerialNumber != 0)
        libusb_get_string_descriptor_ascii(handle, descriptor.iSerialNumber, (uint8_t *)adapter->serial,
                                           sizeof adapter->serial - 1);
    libusb_close(handle);
    return true;
}

static bool fail_to_open(const struct adapter *adapter, struct error *error)
{
    if (adapter->status != LIBUSB_ERROR_ACCESS)
        return error_set(error, ERROR_DEVICE, "cannot open the %s: %s", adapter->model->name,
                         libusb_error_name(adapter->status));
    return error_set(error, ERROR_DEVICE,
                     "no permission to open the %s. Put this line in /etc/udev/rules.d/60-cunetmon.rules and "
                     "plug it in again: SUBSYSTEM==\"usb\", ATTR{idVendor}==\"%04x\", "
                     "ATTR{idProduct}==\"%04x\", TAG+=\"uaccess\"",
                     adapter->model->name, adapter->model->vendor, adapter->model->product);
}

/* It never guesses between adapters: the other may be wired to something that its pins must not drive. */
static bool choose(libusb_device **devices, const char *serial, struct adapter *chosen, struct error *error)
{
    g_autoptr(GString) seen = g_string_new(NULL);
    struct adapter adapter, closed = {0};
    uint32_t matches = 0;
    for (; *devices != NULL; devices++) {
        if (!examine(*devices, &adapter))
            continue;
        g_string_append_printf(seen, "%s%s %s%s", seen->len > 0 ? ", " : "", adapter.model->name,
                               adapter.serial[0] != '\0' ? "serial=" : "with no readable serial",
                               adapter.serial);
        if (adapter.status != 0)
            closed = adapter;
        if (serial == NULL || g_ascii_strcasecmp(serial, adapter.serial) == 0) {
            *chosen = adapter;
            matches++;
        }
    }
    if (matches == 1 && chosen->status == 0)
        return true;
    if (closed.model != NULL)
        fail_to_open(&closed, error);
    else if (matches > 1)
        error_set(error, ERROR_DEVICE, "%u adapters fit (%s); choose one with ftdi:serial=S", matches,
                  seen->str);
    else if (seen->len > 0)
        error_set(error, ERROR_DEVICE, "no adapter has that serial; found %s", seen->str);
    else
        error_set(error, ERROR_DEVICE, "no device found: plug in an FT232H, FT2232H or FT4232H adapter");
    return false;
}

static bool claim(struct ftdi_context *ftdi, const struct adapter *adapter, uint32_t interface,
                  struct error *error)
{
    if (interface >= adapter->model->engines)
        return error_set(error, ERROR_DEVICE, "an %s has no SPI engine on interface %c; use %s",
                         adapter->model->name, (char)('A' + interface),
                         adapter->model->engines > 1 ? "A or B" : "A");
    ftdi_set_interface(ftdi, (enum ftdi_interface)(INTERFACE_A + interface));
    int status = ftdi_usb_open_dev(ftdi, adapter->device);
    if (status == OPEN_CANNOT_CLAIM)
        return error_set(error, ERROR_DEVICE,
                         "the %s is busy: another program is using it; close that one first",
                         adapter->model->name);
    return status == 0 || error_set(error, ERROR_DEVICE, "cannot open the %s: %s", adapter->model->name,
                                    ftdi_get_error_string(ftdi));
}

/* `serial` may be NULL if only one is attached. `interface` is 0 for A. */
static struct ftdi_context *open_adapter(const char *serial, uint32_t interface, struct error *error)
{
    struct ftdi_context *ftdi = ftdi_new();
    libusb_device **devices = NULL;
    struct adapter adapter;
    bool opened = false;
    if (ftdi == NULL || libusb_get_device_list(ftdi->usb_ctx, &devices) < 0) {
        error_set(error, ERROR_DEVICE, "no device found: this system gives no access to USB");
    } else {
        opened = choose(devices, serial, &adapter, error) && claim(ftdi, &adapter, interface, error);
        libusb_free_device_list(devices, 1);
    }
    if (opened)
        return ftdi;
    if (ftdi != NULL)
        ftdi_free(ftdi);
    return NULL;
}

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
    struct ftdi_context *ftdi = open_adapter(values[0], interface, error);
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
