/* What the equipment around the chips does: power, moving values, and the scenario's mail, PING and resize.
 */
#ifndef SIM_PLANT_H
#define SIM_PLANT_H

#include "src/sim/faults.h"

/* The equipment around one chip. */
struct sim_device {
    const struct sim_station *station;
    const struct sim_fault *cause; /* the jammer or duplicate fault that adds it, or NULL */
    bool powered;
    int64_t next_update;
    int64_t restart_at; /* or 0 while it runs */
    int64_t next_action[SIM_MAX_ACTIONS];
};

struct sim_plant {
    const struct sim_scenario *scenario;
    struct sim_random random;
    uint32_t device_count; /* the network's first chips; any later one is the caller's to drive */
    struct sim_device devices[SIM_MAX_CHIPS];
};

/* The value that follows `block`. Of its lowest bits, this many are `switches`. */
uint64_t sim_values_move(struct sim_random *random, enum sim_values values, uint64_t block,
                         uint32_t switches);

/* For an action that is next to happen at `due`: whether that time has come, and which one follows it. */
bool sim_action_due(const struct sim_action *action, const struct sim_network *clock, int64_t due);
int64_t sim_action_next(const struct sim_action *action, const struct sim_network *clock, int64_t due);

/* Puts the scenario's chips on an empty network, and tells `faults` which is which. */
void sim_plant_init(struct sim_plant *plant, const struct sim_scenario *scenario, struct sim_network *network,
                    struct sim_faults *faults);
/* Before the first frame of each cycle. */
void sim_plant_run(struct sim_plant *plant, struct sim_network *network);

#endif
