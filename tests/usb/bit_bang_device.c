/* An FT2232H in bit-bang mode, as the ftdi-la driver uses it. */
#include "tests/usb/analyser.h"

#include <ftdi.h>

enum {
    PACKET = 512,
    STATUS_SIZE = 2,
    LATENCY_US = 16000,
    CLOCK_HZ = 60000000,
};

static uint64_t rate_hz(uint16_t value, uint16_t index)
{
    static const uint8_t eighths[] = {0, 4, 2, 1, 3, 5, 6, 7};
    uint32_t divisor = (value & 0x3FFFU) * 8 + eighths[value >> 14 | (index >> 8 & 1) << 2];
    return UINT64_C(8) * CLOCK_HZ / MAX(divisor, 8);
}

static int control(libusb_device *device, uint8_t request, uint16_t value, uint16_t index, uint8_t *data,
                   uint16_t size)
{
    struct analyser *self = (struct analyser *)device;
    if (size > 0)
        memset(data, 0, size);
    if (request == SIO_SET_BAUDRATE_REQUEST)
        self->rate_hz = rate_hz(value, index);
    if (request == SIO_SET_BITMODE_REQUEST) {
        if ((value & 0xFFU) != 0)
            g_error("an analyser's pin was made an output");
        if (value >> 8 == BITMODE_BITBANG)
            analyser_start(self);
        else
            self->running = false;
    }
    return size;
}

static int bulk(libusb_device *device, uint8_t endpoint, uint8_t *data, int size, int *moved)
{
    struct analyser *self = (struct analyser *)device;
    if (!(endpoint & LIBUSB_ENDPOINT_IN))
        g_error("something was written to an analyser's pins");
    int64_t wait_us = analyser_ready_us(self, (size_t)size) - g_get_monotonic_time();
    if (wait_us > 0)
        g_usleep((gulong)MIN(wait_us, LATENCY_US));
    size_t count;
    do {
        count = PACKET - STATUS_SIZE;
        if (analyser_ready_us(self, count) > g_get_monotonic_time())
            count = 0;
        int status = count > 0 ? analyser_take(self, data + *moved + STATUS_SIZE, &count) : 0;
        if (status != 0)
            return status;
        data[*moved] = 0x32;
        data[*moved + 1] = 0x60;
        *moved += STATUS_SIZE + (int)count;
    } while (count == PACKET - STATUS_SIZE && *moved + PACKET <= size);
    return 0;
}

struct analyser *bit_bang_attach(void)
{
    static const struct usb_operations operations = {.control = control, .bulk = bulk, .free = analyser_free};
    return analyser_attach(&(libusb_device){.operations = &operations,
                                            .vendor = 0x0403,
                                            .product = 0x6010,
                                            .release = 0x0700,
                                            .interfaces = 2,
                                            .strings = {"FTDI", "stand-in"}});
}
