/* Opens the chip that is attached to this computer, whichever it is. */
#ifndef STATION_CHIPS_H
#define STATION_CHIPS_H

#include "src/station/cunet/cunet_chip.h"
#include "src/station/hls/hls_chip.h"

struct chip_options {
    const char *name; /* as for port_open() */
    bool tapped;      /* likewise */
    bool dry_run;     /* nothing is written to the chip; operations go on as if it had obeyed */
    bool stay;        /* do not leave on closing */
    struct chip_hooks hooks;
};

/* Writes nothing to the chip. */
struct chip *chip_open(const struct chip_options *options, struct error *error);

#endif
