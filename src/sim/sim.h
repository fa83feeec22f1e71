/*
 * A running scenario: the plant drives the chips, the faults stand between them, and the wave is what a tap
 * on the cable sees.
 */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include "src/sim/cable.h"
#include "src/sim/plant.h"
#include "src/sim/receiver.h"

/* What was put on the line at the tap, by frame, to hold a decoder against. Collisions are not reckoned in.
 */
struct sim_truth {
    uint64_t intact[CUNET_STATIONS], damaged[CUNET_STATIONS];
    uint64_t gm[CUNET_STATIONS];          /* from the latest intact packet */
    uint64_t other_intact, other_damaged; /* mail, break and call packets */
    uint64_t pings;
};

/* One more chip, which the plant does not drive: the monitor station. */
struct sim_guest {
    void *context; /* NULL where there is none */
    void (*before_frame)(void *context);
    void (*hear)(void *context, const struct sim_packet *packet); /* in any phase, even stopped */
    void (*after_frame)(void *context);
    uint64_t chip;    /* as a set; empty on a full cable, where it can only listen */
    bool off_rate;    /* at another baud rate: it reads nobody, and nobody reads it */
    uint64_t packets; /* that it sent */
};

struct sim {
    struct sim_scenario *scenario;
    struct sim_network network; /* of an HLS, only the clock */
    struct sim_hls *hls;        /* NULL for a CUnet */
    struct sim_plant plant;
    struct sim_faults faults;
    struct sim_cable cable;
    uint64_t baud;                             /* the scenario's, until a change */
    uint64_t changes_made;                     /* as a set */
    struct sim_receiver receivers[DIRECTIONS]; /* the second only in full duplex */
    struct sim_wave lanes[DIRECTIONS];         /* their outputs, in full duplex */
    struct sim_wave wave;
    struct sim_truth truth;
    struct sim_guest guest;
    bool tapped; /* without a tap there is no wave to take */
};

/* Takes over a checked scenario, and frees it with itself. */
struct sim *sim_new(struct sim_scenario *scenario, bool tapped);
void sim_free(struct sim *sim);

/* Before the first step. Returns its stopped chip, or NULL on a full cable. */
struct sim_chip *sim_add_guest(struct sim *sim, const struct sim_guest *guest);

/* One frame, or less in an HLS. */
void sim_step(struct sim *sim);
/* Between cycles: makes the scenario's changes that are due. */
void sim_make_changes(struct sim *sim);
/* Whether the scenario's length is over. */
bool sim_done(const struct sim *sim);

/* The scenario's own chip at this address, or NULL. */
struct sim_chip *sim_chip_at(struct sim *sim, uint32_t sa);

#endif
