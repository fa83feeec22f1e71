/* An MKY44-SPI on the demo plant, at its four SPI pins. It holds the host to mode 1 and to the timing table.
 */
#ifndef TESTS_PINS_H
#define TESTS_PINS_H

#include "src/sim/random.h"
#include "src/sim/spi.h"

enum pins_miso {
    PINS_MISO_WORKS,
    PINS_MISO_HIGH,
    PINS_MISO_LOW,
    PINS_MISO_LOOPED, /* gives MOSI back, as no MKY44-SPI does */
};

/* Transactions count from 1, so a 0 is never. */
struct pins_faults {
    struct sim_random random;
    uint32_t flip_mosi, flip_miso; /* one bit, in one byte of so many */
    enum pins_miso miso;
    uint32_t miso_from, miso_until; /* the transactions in which that holds; 0 for no end */
    uint32_t reset_at;
    uint32_t spoil_at, spoil_byte; /* one byte of one transaction gets these bits flipped: */
    uint8_t spoil_mosi, spoil_miso;
};

struct pins {
    struct sim_spi spi;
    struct pins_faults faults;
    int64_t now_ns;        /* of the waveform, which whoever drives the pins advances */
    const char *violation; /* the first, or NULL */
    uint32_t transactions, start_ups, writes_done;

    bool cs, sck, mosi;
    int64_t cs_ns, rise_ns, fall_ns, mosi_ns, byte_ns, rest_ns; /* latest edges; how long CS must stay high */
    int64_t chip_ns, wall_ns;                                   /* how far the chip has followed each clock */
    uint32_t bits;
    uint8_t in, out;
};

struct pins *pins_new(void);
void pins_free(struct pins *pins);

void pins_drive(struct pins *pins, bool cs, bool sck, bool mosi);
bool pins_sample(struct pins *pins);
void pins_violate(struct pins *pins, const char *rule);
/* Lets the network run for the time that the host took. That never counts towards the timing table. */
void pins_follow_wall_clock(struct pins *pins);

#endif
