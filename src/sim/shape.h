/* A packet as pulses: the layout's, with the scenario's stop pattern, its other lengths and its damage. */
#ifndef SIM_SHAPE_H
#define SIM_SHAPE_H

#include "src/sim/random.h"
#include "src/sim/scenario.h"

#define SIM_TRAIN_MAX_PAD 63

/* One packet as it arrives. */
struct sim_burst {
    const uint64_t *value; /* by role */
    uint32_t fs;
    uint32_t data_bytes; /* 0 for as many as the layout has */
    uint32_t sender;     /* by SA */
    int64_t start_ps;
    double pulse_ps;
    const struct sim_signal *signal; /* for its jitter, duty and lead */
    enum sim_fault_kind damage;
};

struct sim_train {
    uint64_t pulses[LINE_PULSE_WORDS];
    uint32_t count;
    uint32_t first, end; /* from the start pattern to the last bit */
};

/* From the start pattern to the end of the stop pattern, for the longest packet with so many bytes. */
uint32_t sim_shape_pulses(const struct sim_scenario *scenario, uint32_t fs, uint32_t data_bytes);
/* That of one burst, whose sender and kind may choose one of the layout's other lengths. */
uint32_t sim_burst_pulses(const struct sim_scenario *scenario, const struct sim_burst *burst);

/* With any damage but a glitch, which is shorter than a pulse. */
void sim_shape_make(const struct sim_scenario *scenario, const struct sim_burst *burst,
                    struct sim_random *random, struct sim_train *train);

/* Puts 1 to SIM_TRAIN_MAX_PAD pulses at `level` before the train, and repeats its last pulse. */
void sim_train_pad(struct sim_train *train, uint32_t count, bool level);

#endif
