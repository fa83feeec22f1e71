/*
 * The tap's receiver on one pair. While a driver is on, it follows the driver. In between it gives the tail
 * of the last packet, and then whatever an undriven pair gives: a rest level, spikes or toggling.
 */
#ifndef SIM_RECEIVER_H
#define SIM_RECEIVER_H

#include "src/sim/wave.h"

#include <glib.h>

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

/* For how long one driver is on, in ticks, and what follows. */
struct sim_drive {
    int64_t start, end;
    double end_fraction; /* how long before `end` it lets go */
    double step_ticks;
    struct sim_tail tail;
};

struct sim_receiver {
    const struct sim_scenario *scenario;
    struct sim_wave *out;
    bool is_ideal; /* the pair rests at one level, so packets go straight to `out` */
    enum sim_idle idle;
    struct sim_random random;

    struct sim_wave driven; /* the drivers' levels, which count only during `drives` */
    GArray *drives;         /* those yet to begin, by their starts */
    bool driven_level;

    int64_t now; /* `out` is complete before this tick */
    bool level;
    struct sim_drive latest; /* of those begun, the last to end */
    uint32_t tail_edge;      /* the next of its tail */
    bool settled;            /* its tail is over */
    bool rest_level;
    int64_t next_tick; /* of the next spike or toggle, or of a spike's end */
};

/* `out` must outlive it. */
void sim_receiver_init(struct sim_receiver *receiver, const struct sim_scenario *scenario, uint32_t pair,
                       struct sim_wave *out);
void sim_receiver_free(struct sim_receiver *receiver);

void sim_receiver_add(struct sim_receiver *receiver, const struct sim_burst *burst);
/* Completes `out` up to `end_ps`, before which no later driver may come on. */
void sim_receiver_run(struct sim_receiver *receiver, int64_t end_ps);
/* From where it has run to. */
void sim_receiver_set_idle(struct sim_receiver *receiver, enum sim_idle idle);

/* tail.c. `rest` is the level to which the receiver's bias pulls, if it has one. */
void sim_tail_make(const struct sim_scenario *scenario, const struct sim_burst *burst,
                   const struct sim_train *train, enum sim_idle rest, struct sim_random *random,
                   struct sim_tail *tail);

#endif
