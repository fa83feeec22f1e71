/*
 * A running scenario: the plant drives the chips, the faults stand between them, and the wave is what a tap
 * on the cable sees.
 */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include "src/sim/plant.h"
#include "src/sim/wave.h"

/* What was put on the line at the tap, by frame, to hold a decoder against. Collisions are not reckoned in.
 */
struct sim_truth {
    uint64_t intact[CUNET_STATIONS], damaged[CUNET_STATIONS];
    uint64_t gm[CUNET_STATIONS];          /* from the latest intact packet */
    uint64_t other_intact, other_damaged; /* mail, break and call packets */
    uint64_t pings;
};

struct sim {
    struct sim_scenario *scenario;
    struct sim_network network;
    struct sim_plant plant;
    struct sim_faults faults;
    struct sim_wave wave;
    struct sim_truth truth;
    bool tapped; /* without a tap there is no wave to take */
};

/* Takes over a checked scenario, and frees it with itself. */
struct sim *sim_new(struct sim_scenario *scenario, bool tapped);
void sim_free(struct sim *sim);

/* One frame. */
void sim_step(struct sim *sim);
/* Whether the scenario's length is over. */
bool sim_done(const struct sim *sim);

/* The scenario's own chip at this address, or NULL. */
struct sim_chip *sim_chip_at(struct sim *sim, uint32_t sa);

#endif
