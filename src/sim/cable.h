/*
 * When a packet reaches the tap, from where its sender is. Every station takes its time from one master: the
 * lowest running address of a CUnet, or the center of an HLS.
 */
#ifndef SIM_CABLE_H
#define SIM_CABLE_H

#include "src/sim/scenario.h"

struct sim_cable {
    const struct sim_scenario *scenario;
    uint32_t master; /* by SA */
    int64_t hub_ps;
    int64_t clock_error_ps; /* the most, either way */
    int64_t margin_ps;      /* by which every packet waits, so that none that is early precedes its frame */
};

void sim_cable_init(struct sim_cable *cable, const struct sim_scenario *scenario);
/* Hubs and clocks count in pulses, unless the scenario gives their times. */
void sim_cable_set_baud(struct sim_cable *cable, uint64_t baud);

/* How much later its packet comes than the master's would in the same frame. */
int64_t sim_cable_late_ps(const struct sim_cable *cable, uint32_t sa);

/* How much of a frame this station's place, clock and early drivers can use up, whichever is the master. */
int64_t sim_cable_most_ps(const struct sim_cable *cable, uint32_t sa);

#endif
