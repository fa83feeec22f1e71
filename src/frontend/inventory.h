/* Reads a whole capture, and tells its length and what each channel seems to carry. */
#ifndef FRONTEND_INVENTORY_H
#define FRONTEND_INVENTORY_H

#include "decoders/spi/tap.h"
#include "src/frontend/channel_search.h"

enum inventory_kind {
    INVENTORY_UNKNOWN, /* it never had a level */
    INVENTORY_CONSTANT,
    INVENTORY_OTHER,
    INVENTORY_CLOCK,
    INVENTORY_STROBE,
    INVENTORY_UART,
    INVENTORY_SPI,
    INVENTORY_MANCHESTER,
};

/* What a channel carries of a bus that was recognised. */
struct inventory_role {
    const char *bus, *key; /* its name for people, and in JSON */
    const char *carries;
};

struct inventory_channel {
    uint32_t number;
    uint64_t edges;
    enum inventory_kind kind;
    bool level;          /* of a constant, or of a strobe's pulses */
    double rate_hz;      /* of a clock or strobe, or the baud rate; else 0 */
    double width_ns;     /* of a strobe's pulses, or the typical one of another signal; else 0 */
    enum line_idle idle; /* of Manchester code */
    bool packets;        /* the Manchester code comes in packets, as a bus's does */
    const struct inventory_role *role; /* or NULL */
    bool too_slow;                     /* the sample rate is too low to decode it */
    enum spi_pin pin;
    bool pin_is_guess; /* MOSI and MISO may be the other way round */
};

struct inventory {
    const struct capture_info *source;
    int64_t end_tick;
    uint64_t gaps;
    uint32_t count;
    struct inventory_channel *channels; /* whole after inventory_finish() */

    struct channel_search search;
    struct inventory_window *windows;
};

void inventory_init(struct inventory *inventory, const struct capture_info *source);
void inventory_clear(struct inventory *inventory);

void inventory_block(struct inventory *inventory, const struct capture_block *block);
void inventory_finish(struct inventory *inventory);

#endif
