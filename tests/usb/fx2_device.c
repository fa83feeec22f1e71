/* Two analysers on Cypress's FX2: eight channels with the fx2lafw firmware, and a DSLogic Plus. */
#include "decoders/chip/registers.h"
#include "tests/usb/analyser.h"

enum {
    REQUEST_LOAD = 0xA0,
    CPU_CONTROL = 0xE600, /* the address whose bit 0 holds the FX2 in reset */
    RENUMERATE_MS = 100,
    FX2LAFW_START = 0xB1,
    FX2LAFW_48_MHZ = 0x40,
    FX2LAFW_WIDE = 0x20,
    DSLOGIC_START = 0xB2,
    DSLOGIC_STOP = 0x80,
    DSLOGIC_STREAM = 0x1000,
    DSLOGIC_MEMORY_BITS = 256 << 20,
    WORD_SAMPLES = 64,
};

/* What both have: the loader, and version 1 for an answer to every question. */
static int control(struct analyser *self, const char *product, uint8_t request, uint16_t value, uint8_t *data,
                   uint16_t size)
{
    if (request == REQUEST_LOAD) {
        if (value == CPU_CONTROL && data[0] == 0) {
            self->settings.cold = 0;
            g_strlcpy(self->usb.strings[1], product, sizeof self->usb.strings[1]);
            usb_unplug(&self->usb, RENUMERATE_MS);
        }
        return size;
    }
    if (self->settings.cold)
        return LIBUSB_ERROR_PIPE;
    if (request >= 0xB0 && request <= 0xB2 && size <= 2)
        memset(data, 1, size);
    return size;
}

static size_t take(struct analyser *self, struct libusb_transfer *transfer, int64_t submitted_us,
                   uint8_t *samples, size_t count)
{
    /* The first transfers are left out: the DSLogic's driver submits them after the start. */
    if (self->settings.pace != 0 && self->given > self->settings.pace / 2 &&
        submitted_us > analyser_ready_us(self, 0))
        self->overruns++;
    int status = analyser_take(self, samples, &count);
    transfer->status = status == 0                 ? LIBUSB_TRANSFER_COMPLETED
                       : status == LIBUSB_ERROR_IO ? LIBUSB_TRANSFER_ERROR
                                                   : LIBUSB_TRANSFER_NO_DEVICE;
    return count;
}

static int fx2lafw_control(libusb_device *device, uint8_t request, uint16_t value,
                           G_GNUC_UNUSED uint16_t index, uint8_t *data, uint16_t size)
{
    struct analyser *self = (struct analyser *)device;
    if (request == FX2LAFW_START && size == 3) {
        g_assert(!(data[0] & FX2LAFW_WIDE));
        self->rate_hz = (data[0] & FX2LAFW_48_MHZ ? 48000000U : 30000000U) / (data[1] * 256U + data[2] + 1);
        self->running = false;
        analyser_start(self);
    }
    return control(self, "fx2lafw", request, value, data, size);
}

static int64_t fx2lafw_ready_us(libusb_device *device, const struct libusb_transfer *transfer)
{
    return analyser_ready_us((struct analyser *)device, (size_t)transfer->length);
}

static void fx2lafw_complete(libusb_device *device, struct libusb_transfer *transfer, int64_t submitted_us)
{
    transfer->actual_length = (int)take((struct analyser *)device, transfer, submitted_us, transfer->buffer,
                                        (size_t)transfer->length);
}

struct analyser *fx2lafw_attach(void)
{
    static const struct usb_operations operations = {.control = fx2lafw_control,
                                                     .free = analyser_free,
                                                     .ready_us = fx2lafw_ready_us,
                                                     .complete = fx2lafw_complete};
    return analyser_attach(&(libusb_device){.operations = &operations,
                                            .vendor = 0x1D50,
                                            .product = 0x608C,
                                            .interfaces = 1,
                                            .strings = {"sigrok", "fx2lafw"}});
}

static int dslogic_control(libusb_device *device, uint8_t request, uint16_t value,
                           G_GNUC_UNUSED uint16_t index, uint8_t *data, uint16_t size)
{
    struct analyser *self = (struct analyser *)device;
    if (request == DSLOGIC_START && size == 3) {
        self->running = false;
        self->trigger_due = !(data[0] & DSLOGIC_STOP);
        if (self->trigger_due)
            analyser_start(self);
    }
    return control(self, "USB-based Instrument", request, value, data, size);
}

/* Takes the FPGA's image, and its settings: after a mark, each is a length in words, a number and a value. */
static int dslogic_bulk(libusb_device *device, G_GNUC_UNUSED uint8_t endpoint, uint8_t *data, int size,
                        int *moved)
{
    struct analyser *self = (struct analyser *)device;
    uint64_t values[9] = {0};
    *moved = size;
    if (size < 4 || chip_load(data, 4) != 0xF5A5F5A5)
        return 0;
    for (int at = 4; at + 6 <= size; at += 2 + 2 * data[at])
        if (data[at + 1] < G_N_ELEMENTS(values))
            values[data[at + 1]] = chip_load(data + at + 2, data[at] == 1 ? 2 : 4);
    self->rate_hz = 100000000 / MAX(values[1], 1);
    self->left = values[3] * 16;
    self->channels = (uint16_t)values[8];
    g_assert(self->channels != 0);
    if (!(values[0] & DSLOGIC_STREAM))
        self->left = MIN(self->left, DSLOGIC_MEMORY_BITS / (uint64_t)__builtin_popcount(self->channels));
    return 0;
}

static size_t dslogic_samples(const struct analyser *self, const struct libusb_transfer *transfer)
{
    size_t words = (size_t)transfer->length / sizeof(uint64_t) / (size_t)__builtin_popcount(self->channels);
    return MIN(words, (self->left + WORD_SAMPLES - 1) / WORD_SAMPLES) * WORD_SAMPLES;
}

static int64_t dslogic_ready_us(libusb_device *device, const struct libusb_transfer *transfer)
{
    const struct analyser *self = (struct analyser *)device;
    if (self->trigger_due)
        return 0;
    return self->left > 0 ? analyser_ready_us(self, dslogic_samples(self, transfer)) : INT64_MAX;
}

/* One channel's bits of eight samples. The product gathers them in its top byte. */
static uint8_t gather(const uint8_t *samples, uint32_t channel)
{
    uint64_t eight;
    memcpy(&eight, samples, sizeof eight);
    return (uint8_t)((GUINT64_FROM_LE(eight) >> channel & 0x0101010101010101) * 0x0102040810204080 >> 56);
}

/* The first transfer tells where the trigger was. The rest have 64 samples of each channel in turn. */
static void dslogic_complete(libusb_device *device, struct libusb_transfer *transfer, int64_t submitted_us)
{
    struct analyser *self = (struct analyser *)device;
    if (self->trigger_due) {
        self->trigger_due = false;
        memset(transfer->buffer, 0, (size_t)transfer->length);
        transfer->actual_length = transfer->length;
        transfer->status = LIBUSB_TRANSFER_COMPLETED;
        return;
    }
    size_t count = dslogic_samples(self, transfer);
    g_autofree uint8_t *samples = g_malloc(count);
    count = take(self, transfer, submitted_us, samples, count);
    self->left -= MIN(self->left, count);
    uint8_t *out = transfer->buffer;
    for (size_t at = 0; at + WORD_SAMPLES <= count; at += WORD_SAMPLES)
        for (uint32_t rest = self->channels; rest != 0; rest &= rest - 1) {
            const uint32_t channel = (uint32_t)__builtin_ctz(rest);
            for (size_t i = 0; i < WORD_SAMPLES; i += 8)
                *out++ = channel < 8 ? gather(samples + at + i, channel) : 0;
        }
    transfer->actual_length = (int)(out - transfer->buffer);
}

struct analyser *dslogic_attach(void)
{
    static const struct usb_operations operations = {dslogic_control, dslogic_bulk, analyser_free,
                                                     dslogic_ready_us, dslogic_complete};
    return analyser_attach(&(libusb_device){.operations = &operations,
                                            .vendor = 0x2A0E,
                                            .product = 0x0020,
                                            .interfaces = 1,
                                            .strings = {"DreamSourceLab", "USB-based Instrument"}});
}
