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

/* Zero-initialise it. */
struct readings {
    bool direct;     /* read from the chip */
    bool live;       /* the chip can be read now */
    int64_t time_ns; /* on the source's clock */
    int64_t tried_us;
    bool failed;
    struct error failure;
    int count;
    struct reading of[READINGS_MAX];
};

/* Reads the chip a few times a second at most, and writes nothing. `station` is NULL when it cannot be read.
 */
void readings_update(struct readings *self, const struct monitor_state *state, struct chip *chip);
/* Appends a register, of which only the bits in `known` count. */
void readings_add(struct readings *self, const struct chip_register *reg, uint64_t value, uint64_t known);

#endif
