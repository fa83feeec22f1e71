/*
 * The analysers and FTDI adapters on the USB bus, known by their descriptors. It claims no interface, uploads
 * no firmware, and looks at no serial port or network.
 */
#ifndef ANALYSER_LIVE_USB_H
#define ANALYSER_LIVE_USB_H

#include "decoders/base/error.h"

#include <glib.h>
#include <stdint.h>

struct live_usb_device {
    const char *model;
    const char *driver; /* libsigrok's, or NULL */
    uint16_t vendor, product;
    uint8_t bus, address;
    /* Each may be NULL. */
    char *serial;
    char *source, *station; /* the text to give as SOURCE, and to --station */
    char *problem;          /* why it will not work, and how to fix it */
};

/* An array of struct live_usb_device that owns them, or NULL. */
GPtrArray *live_usb_list(struct error *error);

#endif
