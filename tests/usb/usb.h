/*
 * A stand-in for libusb. A program that is linked with it lends these functions to the real libraries that it
 * loads. The core knows buses and descriptors; each kind of device has a file of its own.
 */
#ifndef TESTS_USB_H
#define TESTS_USB_H

#include <libusb.h>
#include <stdbool.h>

/* Each returns a libusb status; `control` a length if it succeeds. */
struct usb_operations {
    int (*control)(libusb_device *device, uint8_t request, uint16_t value, uint16_t index, uint8_t *data,
                   uint16_t size);
    int (*bulk)(libusb_device *device, uint8_t endpoint, uint8_t *data, int size, int *moved);
    void (*free)(libusb_device *device);
    /* For asynchronous transfers; may be NULL. When the oldest can end, on GLib's monotonic clock, and its
     * end. */
    int64_t (*ready_us)(libusb_device *device, const struct libusb_transfer *transfer);
    void (*complete)(libusb_device *device, struct libusb_transfer *transfer, int64_t submitted_us);
};

/* Each device's own structure begins with this. */
struct libusb_device {
    const struct usb_operations *operations;
    uint16_t vendor, product, release;
    uint8_t interfaces;
    char strings[3][32]; /* maker, product, serial */
    bool denied, busy, unplugged;
    uint8_t port, address; /* the address is a new one each time that it is plugged in */
    int64_t replug_us;     /* when an unplugged device is back on the bus, or 0 for never */
    uint32_t handles, bulk_transfers;
};

void usb_attach(libusb_device *device);
/* Takes it off the bus, for so long or, with 0, for good. Handles that are open stay dead. */
void usb_unplug(libusb_device *device, int64_t away_ms);
bool usb_is_gone(const libusb_device_handle *handle);
/* Frees every device. */
void usb_detach_all(void);
/* For a device whose transfers have just become due, as when it starts. */
void usb_set_timer(void);

#endif
