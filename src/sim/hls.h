/* A simulated HLS: an MKY36 scans the scenario's satellites through its faults, and a tap sees the line. */
#ifndef SIM_HLS_H
#define SIM_HLS_H

#include "src/sim/hls_host.h"
#include "src/sim/sim.h"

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

    bool reset_is_due;
    int64_t cpu_ps; /* a station's clock */
};

/* Free the result with g_free(). */
struct sim_hls *sim_hls_new(struct sim *sim);
/* Does what is due now, and moves the simulation's clock to what is next. */
void sim_hls_step(struct sim_hls *hls);
/* A hardware reset of the center. */
void sim_hls_reset(struct sim_hls *hls);

/* For a station on the center's bus. Time stands still between the calls of sim_hls_advance(). */
void sim_hls_advance(struct sim_hls *hls, int64_t ns);
void sim_hls_write(struct sim_hls *hls, uint32_t address, const uint8_t *bytes, size_t size);

/* By how much a response may be late under this LF, on a clock that is off by `ppm`. */
double sim_hls_spare_pulses(const struct sim_scenario *scenario, uint32_t lf, uint32_t data_bytes,
                            double ppm);

#endif
