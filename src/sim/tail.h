/*
 * What a receiver makes of the cable's ringing after a driver lets go. Each sender has its own few echoes, so
 * the voltage is a sum of small, delayed copies of the packet's last pulses. A comparator turns it into
 * levels.
 */
#ifndef SIM_TAIL_H
#define SIM_TAIL_H

#include "src/sim/shape.h"

#define SIM_TAIL_STEPS_PER_PULSE 8
#define SIM_TAIL_MAX_PULSES 64
#define SIM_TAIL_MAX_EDGES 96

/* Times are steps from the end of the packet. */
struct sim_tail {
    uint32_t steps;
    bool first_level; /* the packet's last */
    uint32_t edge_count;
    uint16_t edges[SIM_TAIL_MAX_EDGES];
};

/* `rest` is the level to which the receiver's bias pulls, if it has one. */
void sim_tail_make(const struct sim_scenario *scenario, const struct sim_burst *burst,
                   const struct sim_train *train, enum sim_idle rest, struct sim_random *random,
                   struct sim_tail *tail);

#endif
