/* A stand-in for Linux's spidev: in a program that is linked with it, ioctl() takes the SPI requests. */
#ifndef TESTS_SPIDEV_DEVICE_H
#define TESTS_SPIDEV_DEVICE_H

#include "tests/usb/pins.h"

struct spidev_device {
    struct pins *pins; /* while NULL, every request goes to the kernel */
    bool removed;
    uint8_t mode;
    int64_t idle_since_ns; /* on the wall clock */
};

extern struct spidev_device spidev_device;

#endif
