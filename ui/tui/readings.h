/* The latest that is known of a chip's registers: read from the station, or worked out from a poll. */
#ifndef TUI_READINGS_H
#define TUI_READINGS_H

#include "decoders/chip/registers.h"
#include "ui/tui/view.h"

#define READINGS_MAX 80 /* an MKY36 has a control word for each satellite */

struct reading {
    const struct chip_register *reg;
    uint64_t value, known;
    uint64_t changed; /* the bits that have just changed */
    int64_t changed_us;
};

/* Starts as all 0. */
struct readings {
    bool direct;     /* from the station */
    int64_t time_ns; /* on the source's clock */
    int64_t tried_us;
    bool failed;
    struct error failure;
    int count;
    struct reading of[READINGS_MAX];
};

/* At each draw. It reads the chip a few times a second at most, and writes nothing. */
void readings_update(struct readings *self, const struct view *view);

#endif
