/* What differs between a simulated CUnet and a simulated HLS. */
#ifndef SIM_BUS_H
#define SIM_BUS_H

#include "src/sim/keys.h"
#include "src/sim/sim.h"

struct sim_bus {
    const struct sim_section *sections;
    const char *demo;    /* the source that "sim:demo" stands for, or NULL for itself */
    const char *example; /* of its stations' sections */
    uint32_t fs;         /* unless given; 0 for the last station */
    bool has_center;     /* at address 0; it sets the time, and no other station is a chip on the cable */
    const char *(*longer_frame)(const struct sim_scenario *scenario); /* advice, to end a sentence */
    /* What is left of a frame after its packet and the quiet that ends a burst, on a clock that is off by
     * `ppm`. */
    double (*spare_pulses)(const struct sim_scenario *scenario, uint32_t data_bytes, double ppm);

    /* Its own rules for each part of a scenario. `chips` counts those on the cable. */
    bool (*check_fs)(const struct sim_scenario *scenario, uint32_t fs, struct error *error);
    bool (*check_hubs)(const struct sim_scenario *scenario, uint32_t hubs, struct error *error);
    bool (*check_station)(const struct sim_scenario *scenario, const struct sim_station *station,
                          struct error *error);
    bool (*check_action)(const struct sim_scenario *scenario, const struct sim_action *action,
                         struct error *error);
    bool (*check_own_chip)(const struct sim_scenario *scenario, uint32_t chips, struct error *error);

    void (*start)(struct sim *sim);
    void (*step)(struct sim *sim);
};

extern const struct sim_bus sim_bus_cunet, sim_bus_hls;

/* Any bus but HLS has CUnet's. */
static inline const struct sim_bus *sim_bus(enum bus bus)
{
    return bus == BUS_HLS ? &sim_bus_hls : &sim_bus_cunet;
}

#endif
