/* An FT232H, FT2232H or FT4232H in MPSSE mode, with a chip wired to one interface. */
#ifndef TESTS_MPSSE_DEVICE_H
#define TESTS_MPSSE_DEVICE_H

#include "tests/usb/pins.h"
#include "tests/usb/usb.h"

#include <glib.h>

enum mpsse_model {
    MPSSE_FT232H,
    MPSSE_FT2232H,
    MPSSE_FT4232H
};

struct mpsse_device {
    libusb_device usb;
    struct pins *pins;
    uint32_t interface; /* that the chip is on; 0 for A */

    /* Faults */
    uint32_t read_limit;  /* bytes in one read, or 0 for any number */
    uint32_t empty_reads; /* before each one that has data */
    uint32_t losses;      /* so many writes' replies lose their last byte */
    uint32_t extras;      /* so many gain one */
    uint32_t unplug_at;   /* the chip's count of transactions, or 0 for never */

    bool mpsse, divide_by_5;
    uint8_t levels, outputs;
    uint32_t divisor, buffer_size, reads_waited;
    GByteArray *commands, *replies;
};

/* It belongs to the bus from then on. */
struct mpsse_device *mpsse_device_attach(enum mpsse_model model, const char *serial);

#endif
