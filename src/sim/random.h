/* Seeded random numbers (SplitMix64), the same on every machine, so that a scenario repeats exactly. */
#ifndef SIM_RANDOM_H
#define SIM_RANDOM_H

#include <stdbool.h>
#include <stdint.h>

struct sim_random {
    uint64_t state;
};

/* Each part draws from its own stream, so that a change of sample rate, say, moves no fault. */
enum sim_stream {
    SIM_STREAM_FAULTS = 1,
    SIM_STREAM_WAVE,
    SIM_STREAM_VALUES,
    SIM_STREAM_MEMORY,
    SIM_STREAM_SPI,
    SIM_STREAM_RESPONSES,
    SIM_STREAM_RECEIVER,
    SIM_STREAM_ECHOES,
    SIM_STREAM_CLOCKS,
};

static inline uint64_t sim_random_next(struct sim_random *random)
{
    uint64_t mixed = random->state += UINT64_C(0x9e3779b97f4a7c15);
    mixed = (mixed ^ mixed >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
    return mixed ^ mixed >> 31;
}

static inline struct sim_random sim_random_make(uint64_t seed, enum sim_stream stream)
{
    struct sim_random seeder = {seed ^ (uint64_t)stream << 56};
    return (struct sim_random){sim_random_next(&seeder)};
}

/* For a part of which there are several, as each station's echoes. */
static inline struct sim_random sim_random_of(uint64_t seed, enum sim_stream stream, uint32_t which)
{
    return sim_random_make(seed ^ (uint64_t)which << 48, stream);
}

/* 0 to bound - 1. */
static inline uint32_t sim_random_below(struct sim_random *random, uint32_t bound)
{
    return (uint32_t)((sim_random_next(random) >> 32) * bound >> 32);
}

static inline bool sim_random_chance(struct sim_random *random, double probability)
{
    return (double)(sim_random_next(random) >> 11) * 0x1p-53 < probability;
}

#endif
