/* A simulated HLS: an MKY36 scans the scenario's satellites through its faults, and a tap sees the line. */
#ifndef SIM_HLS_H
#define SIM_HLS_H

#include "src/sim/satellite.h"
#include "src/sim/sim.h"

/* The program on the center's CPU. */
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

struct sim_awaited {
    struct sim_exchange exchange;
    int64_t due_ps;
};

struct sim_hls {
    struct sim *sim;
    struct sim_center center;
    struct sim_host host;
    struct sim_terminal terminals[HLS_ADDRESSES];
    struct sim_random random;

    struct sim_scan_plan scan;
    uint32_t sa;     /* of the next command; 0 between scans */
    bool scanned;    /* a scan has been sent that the clock has yet to count */
    int64_t next_ps; /* when the center next sends, or sees whether it can */
    double next_fraction_ps;
    uint32_t idle_pulses;
    uint32_t awaited_count;
    struct sim_awaited awaited[2]; /* in full duplex, a response outlasts its frame */
};

/* Free the result with g_free(). */
struct sim_hls *sim_hls_new(struct sim *sim);
/* Does what is due now, and moves the simulation's clock to what is next. */
void sim_hls_step(struct sim_hls *hls);
/* A hardware reset of the center. */
void sim_hls_reset(struct sim_hls *hls);

/* For a station on the center's bus. */
void sim_hls_write(struct sim_hls *hls, uint32_t address, const uint8_t *bytes, size_t size);

/* By how much a response may be late under this LF, on a clock that is off by `ppm`. */
double sim_hls_spare_pulses(const struct sim_scenario *scenario, uint32_t lf, uint32_t data_bytes,
                            double ppm);

/* hls_host.c. Powers the center up, sets it up and, if the scenario says so, starts it. */
void sim_host_init(struct sim_host *host, const struct sim_scenario *scenario, struct sim_center *center,
                   struct sim_terminal *terminals);
/* Between scans. */
void sim_host_run(struct sim_host *host, const struct sim_network *clock);

#endif
