/* Commands and requests are as in FTDI's note AN108 and in libftdi. Each takes the least time that it can. */
#include "tests/usb/mpsse_device.h"

#include <ftdi.h>

enum {
    SCK = 1,
    MOSI = 2,
    MISO = 4,
    CS = 8,
    PIN_COMMAND_NS = 50,
    PACKET = 512,
    STATUS_SIZE = 2,
};

static void reply(struct mpsse_device *self, uint8_t byte)
{
    g_byte_array_append(self->replies, &byte, 1);
    if (self->replies->len > self->buffer_size)
        pins_violate(self->pins, "the reply buffer is full, so the write would never end");
}

/* CS has a pull-up. */
static void drive(struct mpsse_device *self, uint32_t levels)
{
    self->levels = (uint8_t)levels;
    if (self->outputs & ~(SCK | MOSI | CS))
        pins_violate(self->pins, "a pin other than SCK, MOSI and CS is driven");
    uint32_t seen = (self->levels & self->outputs) | (CS & ~(uint32_t)self->outputs);
    pins_drive(self->pins, (seen & CS) != 0, (seen & SCK) != 0, (seen & MOSI) != 0);
}

/* Out on the rising edge and in on the falling, which the engine does cleanly only from a high clock. */
static void shift(struct mpsse_device *self, uint8_t out, uint32_t bits)
{
    int64_t half_period_ns = (self->divisor + 1) * (self->divide_by_5 ? 250 : 50) / 3;
    uint32_t in = 0;
    if (!(self->levels & SCK))
        pins_violate(self->pins, "a shift that starts with SCK low glitches");
    for (uint32_t i = 0; i < bits; i++) {
        drive(self, (self->levels & ~(uint32_t)MOSI) | (out << i & 0x80 ? MOSI : 0));
        self->pins->now_ns += half_period_ns;
        in = in << 1 | pins_sample(self->pins);
        drive(self, self->levels & ~(uint32_t)SCK);
        self->pins->now_ns += half_period_ns;
        drive(self, self->levels | SCK);
    }
    reply(self, (uint8_t)in);
}

static uint32_t command_size(const uint8_t *command, uint32_t available)
{
    if (command[0] == 0x34 && available >= 3)
        return 4U + command[1] + 256U * command[2];
    return command[0] == 0x34 || command[0] == 0x36 || command[0] == SET_BITS_LOW || command[0] == TCK_DIVISOR
               ? 3
               : 1;
}

static void execute(struct mpsse_device *self, const uint8_t *command, uint32_t size)
{
    switch (command[0]) {
    case 0x34:
        for (uint32_t i = 3; i < size; i++)
            shift(self, command[i], 8);
        break;
    case 0x36:
        shift(self, command[2], command[1] + 1U);
        break;
    case SET_BITS_LOW:
        self->outputs = command[2];
        drive(self, command[1]);
        self->pins->now_ns += PIN_COMMAND_NS;
        break;
    case GET_BITS_LOW:
        reply(self, (uint8_t)(0xF0 | (self->levels & self->outputs) | (pins_sample(self->pins) ? MISO : 0)));
        break;
    case TCK_DIVISOR:
        self->divisor = command[1] + 256U * command[2];
        break;
    case DIS_DIV_5:
        self->divide_by_5 = false;
        break;
    case LOOPBACK_END:
    case SEND_IMMEDIATE:
    case DIS_3_PHASE:
    case DIS_ADAPTIVE:
        break;
    default:
        if (command[0] != 0xAA)
            pins_violate(self->pins, "an opcode that this model lacks");
        reply(self, 0xFA);
        reply(self, command[0]);
    }
}

static int take_commands(struct mpsse_device *self, const uint8_t *data, int size)
{
    GByteArray *commands = g_byte_array_append(self->commands, data, (guint)size);
    uint32_t at = 0, transactions = self->pins->transactions;
    if (!self->mpsse)
        pins_violate(self->pins, "bytes are written outside MPSSE mode");
    pins_follow_wall_clock(self->pins);
    while (at < commands->len) {
        uint32_t next = command_size(commands->data + at, commands->len - at);
        if (at + next > commands->len)
            break;
        execute(self, commands->data + at, next);
        at += next;
        self->usb.unplugged = self->unplug_at != 0 && self->pins->transactions >= self->unplug_at;
        if (self->usb.unplugged)
            return LIBUSB_ERROR_NO_DEVICE;
    }
    g_byte_array_remove_range(commands, 0, at);
    if (self->pins->transactions > transactions && self->losses > 0) {
        self->losses--;
        g_byte_array_set_size(self->replies, self->replies->len - 1);
    } else if (self->pins->transactions > transactions && self->extras > 0) {
        self->extras--;
        g_byte_array_prepend(self->replies, (const uint8_t[]){0x55}, 1);
    }
    return 0;
}

/* Each packet opens with two status bytes. With no data they come alone, after the latency timer. */
static int give_replies(struct mpsse_device *self, uint8_t *data, uint32_t size)
{
    uint32_t left = self->read_limit != 0 ? MIN(self->read_limit, self->replies->len) : self->replies->len;
    if (self->reads_waited++ < self->empty_reads)
        left = 0;
    else
        self->reads_waited = 0;
    if (left == 0)
        g_usleep(1000);
    uint32_t at = 0;
    do {
        uint32_t part = MIN(left, PACKET - STATUS_SIZE);
        memcpy(data + at, "\x32\x60", STATUS_SIZE);
        if (part > 0)
            memcpy(data + at + STATUS_SIZE, self->replies->data, part);
        g_byte_array_remove_range(self->replies, 0, part);
        at += STATUS_SIZE + part;
        left -= part;
    } while (left > 0 && at + PACKET <= size);
    return (int)at;
}

static int bulk(libusb_device *device, uint8_t endpoint, uint8_t *data, int size, int *moved)
{
    struct mpsse_device *self = (struct mpsse_device *)device;
    if (((endpoint & 0xFU) - 1) / 2 != self->interface)
        return LIBUSB_ERROR_TIMEOUT;
    bool in = endpoint & LIBUSB_ENDPOINT_IN;
    *moved = in ? give_replies(self, data, (uint32_t)size) : size;
    return in ? 0 : take_commands(self, data, size);
}

static int control(libusb_device *device, uint8_t request, uint16_t value, uint16_t index, uint8_t *data,
                   uint16_t size)
{
    struct mpsse_device *self = (struct mpsse_device *)device;
    if (size > 0)
        memset(data, 0, size);
    if ((index & 0xFFU) != self->interface + 1)
        return size;
    if (request == SIO_RESET_REQUEST && value != SIO_TCOFLUSH)
        g_byte_array_set_size(self->replies, 0);
    if (request == SIO_RESET_REQUEST && value != SIO_TCIFLUSH)
        g_byte_array_set_size(self->commands, 0);
    if (request == SIO_SET_BITMODE_REQUEST) {
        self->mpsse = value >> 8 == BITMODE_MPSSE;
        self->divide_by_5 = true;
    }
    return size;
}

static void free_device(libusb_device *device)
{
    struct mpsse_device *self = (struct mpsse_device *)device;
    pins_free(self->pins);
    g_byte_array_unref(self->commands);
    g_byte_array_unref(self->replies);
    g_free(self);
}

struct mpsse_device *mpsse_device_attach(enum mpsse_model model, const char *serial)
{
    static const struct usb_operations operations = {.control = control, .bulk = bulk, .free = free_device};
    static const struct {
        uint16_t product, release, buffer_size;
        uint8_t interfaces;
    } models[] = {{0x6014, 0x0900, 1024, 1}, {0x6010, 0x0700, 4096, 2}, {0x6011, 0x0800, 2048, 4}};

    struct mpsse_device *self = g_new0(struct mpsse_device, 1);
    self->usb = (libusb_device){.operations = &operations,
                                .vendor = 0x0403,
                                .product = models[model].product,
                                .release = models[model].release,
                                .interfaces = models[model].interfaces,
                                .strings = {"FTDI", "stand-in"}};
    g_strlcpy(self->usb.strings[2], serial, sizeof self->usb.strings[2]);
    self->buffer_size = models[model].buffer_size;
    self->commands = g_byte_array_new();
    self->replies = g_byte_array_new();
    self->pins = pins_new();
    usb_attach(&self->usb);
    return self;
}
