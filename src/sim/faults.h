/* A scenario's faults at work on the cable: whom each packet reaches, and how it looks at the tap. */
#ifndef SIM_FAULTS_H
#define SIM_FAULTS_H

#include "src/sim/random.h"
#include "src/sim/scenario.h"

struct sim_faults {
    const struct sim_scenario *scenario;
    struct sim_random random;
    uint64_t
        chips[SIM_MAX_FAULTS]; /* those that each fault names; for a jammer or duplicate, those it adds */
};

struct sim_tap_view {
    bool arrives;
    enum sim_fault_kind damage; /* a glitch, flip, truncation or noise; or SIM_FAULT_NONE */
};

/* Whether the fault is on at any time from the start of the network's next frame for `span_ns`. */
bool sim_fault_active(const struct sim_fault *fault, const struct sim_network *network, int64_t span_ns);

/* Fills the packet's `reach` and `spoilt`. */
struct sim_tap_view sim_faults_apply(struct sim_faults *faults, const struct sim_network *network,
                                     struct sim_packet *packet);

/* What becomes of an HLS command to a satellite, or of its response. */
struct sim_hls_fate {
    enum sim_fault_kind damage; /* at the tap, as in sim_tap_view */
    bool lost;                  /* to its receiver */
    bool unpowered;             /* the satellite */
    bool doubled;               /* a second satellite sends it too */
};

struct sim_hls_fate sim_faults_hls(struct sim_faults *faults, const struct sim_network *clock, uint32_t sa,
                                   enum packet_direction direction);

#endif
