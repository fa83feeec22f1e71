/*
 * A running scenario: the plant drives the chips, the faults stand between them, and the wave is what a tap
 * on the cable sees.
 */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include "src/sim/cable.h"
#include "src/sim/plant.h"
#include "src/sim/receiver.h"

/* What was put on the line at the tap, by frame, to test a decoder against. It ignores collisions. */
struct sim_truth {
    uint64_t intact[CUNET_STATIONS], damaged[CUNET_STATIONS];
    uint64_t gm[CUNET_STATIONS];          /* from the latest intact packet */
    uint64_t other_intact, other_damaged; /* mail, break and call packets */
    uint64_t pings;
};

/* One more chip, which the plant does not drive: the monitor station. */
struct sim_guest {
    uint64_t chip; /* as a set; empty on a full cable, where it can only listen */
    bool off_rate; /* at another baud rate: it reads nobody, and nobody reads it */
};

struct sim {
    struct sim_scenario *scenario;
    struct sim_network network; /* of an HLS, only the clock */
    struct sim_hls *hls;        /* NULL for a CUnet */
    struct sim_mky *mky;        /* a CUnet's monitor station, or NULL */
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
    int64_t station_ps; /* the station's clock, which is never behind the network */
    bool reset_done;    /* the scenario's hardware reset of the station */
    bool tapped;        /* without a tap there is no wave to take */
};

/* Takes over a checked scenario, and frees it with itself. */
struct sim *sim_new(struct sim_scenario *scenario, bool tapped);
void sim_free(struct sim *sim);

/* Before the first step. Returns its stopped chip, or NULL on a full cable. */
struct sim_chip *sim_add_guest(struct sim *sim);

/* One frame, or less in an HLS. */
void sim_step(struct sim *sim);
/* Moves the station's clock, which otherwise stands still. The network takes each frame whole, at its start.
 */
void sim_advance(struct sim *sim, int64_t ns);
/* True once, when the time for the scenario's reset has come. */
bool sim_reset_due(struct sim *sim);
/* Between cycles: makes the scenario's changes that are due. */
void sim_make_changes(struct sim *sim);
/* Whether the scenario's length is over. */
bool sim_done(const struct sim *sim);

/* The scenario's own chip at this address, or NULL. */
struct sim_chip *sim_chip_at(struct sim *sim, uint32_t sa);

#endif
