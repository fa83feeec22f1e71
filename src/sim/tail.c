/*
 * What a receiver makes of the cable's ringing after a driver lets go. Each sender has its own few echoes, so
 * the voltage is a sum of small, delayed copies of the packet's last pulses. A comparator turns it into
 * levels.
 */
#include "src/sim/receiver.h"

#define STEPS SIM_TAIL_STEPS_PER_PULSE
#define MAX_STEPS (SIM_TAIL_MAX_PULSES * STEPS)
/* These are set so that the tails resemble those of a circuit simulation of a 90 m cable. */
#define ECHOES 6
#define FIRST_ECHO_MV 220
#define LAST_ECHO_MV 70
#define SPIKE_PS 25000

struct comparator {
    int32_t bias_mv; /* towards the rest level */
    int32_t hysteresis_mv;
    int32_t noise_mv; /* RMS */
};

static const struct comparator comparators[] = {
    [SIM_RECEIVER_IDEAL] = {0, 70, 0},
    [SIM_RECEIVER_UNBIASED] = {0, 70, 0},
    [SIM_RECEIVER_FAIL_SAFE] = {125, 30, 0},
    [SIM_RECEIVER_NOISY] = {20, 50, 15},
};

/* Adds a copy of the packet, `delay` steps late, to the voltage's changes from step to step. */
static void add_echo(const struct sim_train *train, int32_t delay, int32_t mv, int32_t *changes_mv)
{
    for (uint32_t pulse = train->count; pulse-- > 0 && delay > 0; delay -= STEPS) {
        const int32_t level_mv = bits_test(train->pulses, pulse) ? mv : -mv;
        changes_mv[MAX(delay - STEPS, 0)] += level_mv;
        changes_mv[delay] -= level_mv;
    }
}

/* A mismatch returns whole pulses, and a station's capacitance only a spike at each edge. */
static void add_echoes(const struct sim_scenario *scenario, const struct sim_burst *burst,
                       const struct sim_train *train, uint32_t steps, int32_t *changes_mv)
{
    struct sim_random own = sim_random_of(scenario->seed, SIM_STREAM_ECHOES, burst->sender);
    const int32_t spike = MAX(1, (int32_t)(SPIKE_PS * STEPS / burst->pulse_ps + 0.5));
    for (uint32_t i = 0; i < ECHOES; i++) {
        const int32_t delay = (int32_t)((i * steps + sim_random_below(&own, steps)) / ECHOES + 1);
        const int32_t most_mv = FIRST_ECHO_MV - (FIRST_ECHO_MV - LAST_ECHO_MV) * (int32_t)i / (ECHOES - 1);
        int32_t mv = most_mv - (int32_t)sim_random_below(&own, (uint32_t)most_mv * 2 / 3);
        mv = sim_random_chance(&own, 0.5) != scenario->inverted ? mv : -mv;
        add_echo(train, delay, mv, changes_mv);
        if (sim_random_chance(&own, 0.7))
            add_echo(train, delay - spike, -mv, changes_mv);
    }
}

/* The sum of four bytes is near enough to normal, with a deviation of 148. */
static int32_t noise_mv(uint64_t *state, int32_t rms_mv)
{
    *state = *state * UINT64_C(6364136223846793005) + 1;
    const uint32_t pairs = (uint32_t)(*state >> 32 & 0xFF00FF) + (uint32_t)(*state >> 40 & 0xFF00FF);
    return ((int32_t)((pairs & 0xFFFF) + (pairs >> 16)) - 510) * rms_mv / 148;
}

void sim_tail_make(const struct sim_scenario *scenario, const struct sim_burst *burst,
                   const struct sim_train *train, enum sim_idle rest, struct sim_random *random,
                   struct sim_tail *tail)
{
    const struct comparator *const comparator = &comparators[scenario->receiver.kind];
    const double steps = (double)scenario->receiver.tail_ns * 1000 * STEPS / burst->pulse_ps;
    bool level = bits_test(train->pulses, train->count - 1) != scenario->inverted;
    *tail = (struct sim_tail){.steps = (uint32_t)MIN(steps, MAX_STEPS), .first_level = level};
    if (tail->steps == 0)
        return;
    int32_t changes_mv[MAX_STEPS + 1] = {0};
    add_echoes(scenario, burst, train, tail->steps, changes_mv);
    int32_t mv = comparator->bias_mv * ((rest == SIM_IDLE_HIGH) - (rest == SIM_IDLE_LOW));
    uint64_t state = sim_random_next(random);
    for (uint32_t step = 0; step < tail->steps && tail->edge_count < SIM_TAIL_MAX_EDGES; step++) {
        mv += changes_mv[step];
        const int32_t seen_mv = mv + noise_mv(&state, comparator->noise_mv);
        if (2 * (level ? -seen_mv : seen_mv) > comparator->hysteresis_mv) {
            level = !level;
            tail->edges[tail->edge_count++] = (uint16_t)step;
        }
    }
}
