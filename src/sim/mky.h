/*
 * A register-exact MKY44-SPI or MKY43, as one more chip on a simulated network, which it owns. Time stands
 * still between calls of sim_mky_advance().
 */
#ifndef SIM_MKY_H
#define SIM_MKY_H

#include "decoders/base/error.h"
#include "decoders/chip/chip.h"

#include <stddef.h>

struct sim;
struct sim_mky;
struct sim_scenario;

/* Since the model was made. A reset keeps them. */
struct sim_mky_counts {
    uint64_t reserved_accesses; /* bytes read or written */
    uint64_t packets;           /* transmitted, of any kind */
    uint64_t resets;
};

/* A station's scenario. `name` is what follows "sim:": NULL, a chip, SCENARIO or SCENARIO:chip=CHIP. */
struct sim_scenario *sim_mky_scenario(const char *name, struct error *error);
/* Takes over a checked scenario. Its [monitor] section describes the chip. */
struct sim_mky *sim_mky_new(struct sim_scenario *scenario, bool tapped);
void sim_mky_free(struct sim_mky *mky);

/* The model that owns this simulation. */
struct sim_mky *sim_mky_of(const struct sim *sim);
enum chip_kind sim_mky_kind(const struct sim_mky *mky);
struct sim *sim_mky_sim(const struct sim_mky *mky);
struct sim_mky_counts sim_mky_counts(const struct sim_mky *mky);

/* Never behind the network, which a tap may have stepped. */
int64_t sim_mky_now_ns(const struct sim_mky *mky);
void sim_mky_advance(struct sim_mky *mky, int64_t ns);

/* A hardware reset. */
void sim_mky_reset(struct sim_mky *mky);

/* Both take no time. Two bytes of one 16-bit word in one call are one write. */
void sim_mky_read(struct sim_mky *mky, uint32_t address, uint8_t *bytes, size_t size);
void sim_mky_write(struct sim_mky *mky, uint32_t address, const uint8_t *bytes, size_t size);

#endif
