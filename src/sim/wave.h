/* The line as an analyser at the tap samples it: packets go in, and changes of level come out. */
#ifndef SIM_WAVE_H
#define SIM_WAVE_H

#include "src/formats/capture.h"
#include "src/sim/shape.h"

/* The most changes that wait for a shared tap: about 0.3 s of a busy 12 Mbps line. */
#define SIM_WAVE_BACKLOG 2000000

struct sim_wave {
    const struct sim_scenario *scenario;
    uint64_t rate_hz;
    struct sim_random random;
    size_t count, capacity;
    size_t taken;
    bool dropped; /* changes were lost, and the first of each channel only gives its level */
    struct capture_change *changes; /* in time order */
};

/* Free its `changes` with g_free(). */
void sim_wave_init(struct sim_wave *wave, const struct sim_scenario *scenario);

/* Where bursts overlap, the line leaves its idle level whenever any of them does. */
void sim_wave_add(struct sim_wave *wave, const struct sim_burst *burst, const struct sim_train *train);

/* Of the first sample at or after this time. */
int64_t sim_wave_tick(const struct sim_wave *wave, int64_t time_ps);
/* A change to the other level, no earlier than the last. Two at one tick cancel. */
void sim_wave_change(struct sim_wave *wave, int64_t tick, bool level);
/* Changes that are later than the last. */
void sim_wave_append(struct sim_wave *wave, const struct capture_change *changes, size_t count);

/* Moves the changes before `end_ps` from two waves into a third, as its channels 0 and 1. */
void sim_wave_merge(struct sim_wave *wave, struct sim_wave lanes[2], int64_t end_ps);

/* Hands over the changes before `end_ps`, before which no later burst may start. They hold until the next
 * call. */
void sim_wave_take(struct sim_wave *wave, int64_t end_ps, struct capture_block *block);
/* Forgets what was handed over. */
void sim_wave_release(struct sim_wave *wave);
/* Forgets all before `end_ps`, handed over or not. There must be some. */
void sim_wave_drop(struct sim_wave *wave, int64_t end_ps);

#endif
