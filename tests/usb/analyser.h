/* Logic analysers whose probes see a file of raw samples, a byte each, over and over. */
#ifndef TESTS_ANALYSER_H
#define TESTS_ANALYSER_H

#include "tests/usb/usb.h"

#include <glib.h>
#include <stdio.h>

/* Each is a setting in $STAND_IN, as are file=PATH, denied=1 and busy=1. Places count samples; 0 is never. */
struct analyser_settings {
    uint64_t pace;          /* samples a second of the wall clock; 0 for as fast as they are taken */
    uint64_t stall_at;      /* nothing more comes until the capture is started again */
    uint64_t unplug_at;     /* it leaves the bus, */
    uint64_t replug_ms;     /* for so long */
    uint64_t fail_at;       /* the transfer that starts here fails, and its samples are lost */
    uint64_t idle_at, idle; /* the levels hold for so many samples more, which are not paced */
    uint64_t cold;          /* it has no firmware until the driver sends some */
};

struct analyser {
    libusb_device usb;
    struct analyser_settings settings;
    GMappedFile *file;

    bool running;
    uint64_t position;               /* in the looped file */
    int64_t origin_us;               /* when the pace had position 0 */
    uint64_t rate_hz, starts, given; /* as the driver set it; captures; samples */
    uint64_t overruns;               /* transfers that a device would have had to wait for */
    uint64_t left;                   /* of the sample count that a DSLogic was given */
    uint16_t channels;               /* that a DSLogic sends */
    bool trigger_due;
};

/* They belong to the bus from then on. */
struct analyser *fx2lafw_attach(void);
struct analyser *dslogic_attach(void);
struct analyser *bit_bang_attach(void);

void analyser_set(struct analyser *self, const char *setting);
void analyser_report(const struct analyser *self, FILE *file);

/* For the devices */
struct analyser *analyser_attach(const libusb_device *usb);
void analyser_free(libusb_device *device);
void analyser_start(struct analyser *self);
/* When so many more samples will have been taken; INT64_MAX for never. */
int64_t analyser_ready_us(const struct analyser *self, size_t count);
/* Gives up to `count`, which becomes the number given. Returns a libusb status. */
int analyser_take(struct analyser *self, uint8_t *samples, size_t *count);

#endif
