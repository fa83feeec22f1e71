/* The program on the center's CPU, as a scenario describes it: its set-up, its Do values and its actions. */
#ifndef SIM_HLS_HOST_H
#define SIM_HLS_HOST_H

#include "src/sim/satellite.h"

struct sim_host {
    const struct sim_scenario *scenario;
    struct sim_center *center;
    struct sim_terminal *terminals; /* by SA */
    struct sim_random random;
    uint32_t fs;
    bool repeats;      /* it starts single scans, until a station writes to SCR */
    int64_t resume_ps; /* when it ends the pause that it has noticed; else 0 */
    int64_t updates[HLS_ADDRESSES];
    int64_t next_action[SIM_MAX_ACTIONS];
};

/* Powers the center up, sets it up and, if the scenario says so, starts it. */
void sim_host_init(struct sim_host *host, const struct sim_scenario *scenario, struct sim_center *center,
                   struct sim_terminal *terminals);
/* Between scans. */
void sim_host_run(struct sim_host *host, const struct sim_network *clock);

#endif
