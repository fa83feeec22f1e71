/* An MKY34, MKY35 or MKY37, with the equipment on its pins. */
#ifndef SIM_SATELLITE_H
#define SIM_SATELLITE_H

#include "src/sim/center.h"
#include "src/sim/random.h"
#include "src/sim/scenario.h"

struct sim_terminal {
    const struct sim_station *station;
    uint16_t di, out;
    uint16_t counters[SIM_COUNTERS], serial_id;
    bool dreq;
    int64_t updates, counts; /* the periods that have been applied so far */
};

void sim_terminal_init(struct sim_terminal *terminal, const struct sim_station *station);
/* It loses its outputs, counters and request. */
void sim_terminal_unpower(struct sim_terminal *terminal, const struct sim_network *clock);
/* Carries out a command, and fills in the data and DREQ of its response. */
void sim_terminal_answer(struct sim_terminal *terminal, const struct sim_network *clock,
                         struct sim_random *random, struct sim_exchange *exchange);

/* How many periods have begun since `*seen`, which it brings up to date. A period of 0 never ends. */
int64_t sim_periods_passed(const struct sim_network *clock, struct sim_time period, int64_t *seen);
/* A 16-bit value after that many steps. All but a counter take one at most. */
uint16_t sim_word_move(struct sim_random *random, uint32_t values, uint16_t word, int64_t steps);

#endif
