#include "src/sim/wave.h"

#include <glib.h>
#include <string.h>

/* Edge times within a burst are ticks in fixed point. */
#define FRACTION_BITS 20
#define ONE_TICK (1 << FRACTION_BITS)
#define MAX_EDGES (LINE_MAX_PULSES + 4)
#define GLITCH_PULSES 0.3

__extension__ typedef unsigned __int128 wide_t;

static void reserve(struct sim_wave *wave, size_t more)
{
    if (wave->count + more <= wave->capacity)
        return;
    wave->capacity = 2 * (wave->count + more);
    wave->changes = g_renew(struct capture_change, wave->changes, wave->capacity);
}

void sim_wave_init(struct sim_wave *wave, const struct sim_scenario *scenario)
{
    *wave = (struct sim_wave){.scenario = scenario,
                              .rate_hz = sim_scenario_rate(scenario),
                              .random = sim_random_make(scenario->seed, SIM_STREAM_WAVE)};
    reserve(wave, MAX_EDGES);
    wave->changes[wave->count++] = (struct capture_change){.level = scenario->idle_high};
}

static wide_t fixed_ticks(const struct sim_wave *wave, int64_t time_ps)
{
    return ((wide_t)time_ps * wave->rate_hz << FRACTION_BITS) / UINT64_C(1000000000000);
}

int64_t sim_wave_tick(const struct sim_wave *wave, int64_t time_ps)
{
    return (int64_t)((fixed_ticks(wave, time_ps) + ONE_TICK - 1) >> FRACTION_BITS);
}

void sim_wave_change(struct sim_wave *wave, int64_t tick, bool level)
{
    if (wave->count > 0 && wave->changes[wave->count - 1].tick == tick)
        wave->count--;
    else
        sim_wave_append(wave, &(struct capture_change){.tick = tick, .level = level}, 1);
}

void sim_wave_append(struct sim_wave *wave, const struct capture_change *changes, size_t count)
{
    reserve(wave, count);
    memcpy(wave->changes + wave->count, changes, count * sizeof *changes);
    wave->count += count;
}

static double fixed_ticks_per_ns(const struct sim_wave *wave)
{
    return (double)wave->rate_hz * 1e-9 * ONE_TICK;
}

static int64_t fixed_pulse(const struct sim_wave *wave, const struct sim_burst *burst)
{
    return (int64_t)(burst->pulse_ps * 1e-3 * fixed_ticks_per_ns(wave) + 0.5);
}

/* The times at which the level toggles, from idle and back to it. `origin` is when the start pattern begins.
 */
static uint32_t make_edges(struct sim_wave *wave, const struct sim_burst *burst,
                           const struct sim_train *train, int64_t origin, int64_t edges[MAX_EDGES])
{
    const struct sim_scenario *const scenario = wave->scenario;
    const uint32_t pulse_count = train->count;
    const double per_ns = fixed_ticks_per_ns(wave);
    const int64_t pulse = fixed_pulse(wave, burst);
    origin -= train->first * pulse;
    const int64_t jitter = (int64_t)((double)burst->signal->jitter_ns * per_ns);
    /* Rising edges come early and falling ones late, so the sign turns at each. */
    int64_t skew = (int64_t)((double)burst->signal->duty_ns * per_ns / (scenario->idle_high ? 2 : -2));
    const uint64_t flip = scenario->idle_high != scenario->inverted ? UINT64_MAX : 0;
    uint64_t noise = sim_random_next(&wave->random);
    uint64_t carry = 0;
    uint32_t count = 0;
    for (uint32_t base = 0; base <= pulse_count; base += 64) {
        const uint64_t driven = (train->pulses[base / 64] ^ flip) & bits_mask(pulse_count - base);
        for (uint64_t toggles = driven ^ (driven << 1 | carry); toggles != 0; skew = -skew) {
            /* A congruential step is enough for jitter, and is the cheapest thing to do at every edge. */
            noise = noise * UINT64_C(6364136223846793005) + 1;
            const int64_t shake = ((int64_t)(noise >> 52) * jitter >> 11) - jitter;
            edges[count++] = origin + (base + bits_pop(&toggles)) * pulse + skew + shake;
        }
        carry = driven >> 63;
    }
    return count;
}

/* A spike in the middle of one run of the packet itself, at least a sample wide so that the analyser sees it.
 */
static uint32_t add_glitch(struct sim_wave *wave, const struct sim_burst *burst,
                           const struct sim_train *train, int64_t origin, int64_t *edges, uint32_t count)
{
    const int64_t pulse = fixed_pulse(wave, burst);
    uint32_t first = 0;
    uint32_t end = count;
    while (first < end && edges[first] < origin - pulse * 3 / 4)
        first++;
    while (first < end && edges[end - 1] > origin + (train->end - train->first) * pulse + pulse * 3 / 4)
        end--;
    if (end - first < 2)
        return count;
    const uint32_t next = first + 1 + sim_random_below(&wave->random, end - first - 1);
    const int64_t run = edges[next] - edges[next - 1];
    const int64_t wanted =
        (int64_t)(GLITCH_PULSES * burst->pulse_ps * 1e-12 * (double)wave->rate_hz * ONE_TICK);
    const int64_t width = MIN(run, MAX(wanted, ONE_TICK));
    memmove(edges + next + 2, edges + next, (count - next) * sizeof *edges);
    edges[next] = edges[next - 1] + (run - width) / 2;
    edges[next + 1] = edges[next] + width;
    return count + 2;
}

/* Appends toggles in order. Two within one sample period cancel, as they would in an analyser. */
static void append(struct sim_wave *wave, int64_t base_tick, const int64_t *edges, uint32_t count)
{
    struct capture_change *const first = wave->changes + wave->count;
    struct capture_change *to = first;
    uint8_t level = wave->scenario->idle_high;
    int64_t last_tick = -1;
    for (uint32_t i = 0; i < count; i++) {
        const int64_t tick = base_tick + (edges[i] >> FRACTION_BITS);
        level ^= 1;
        if (tick > last_tick) {
            *to++ = (struct capture_change){.tick = tick, .level = level};
            last_tick = tick;
        } else {
            to--;
            last_tick = to != first ? to[-1].tick : -1;
        }
    }
    wave->count += (size_t)(to - first);
}

/* Blends the burst that begins at index `split` into the earlier changes that it overlaps. */
static void blend(struct sim_wave *wave, size_t split)
{
    const uint8_t idle = wave->scenario->idle_high;
    struct capture_change *const changes = wave->changes;
    size_t from = split;
    while (from > 0 && changes[from - 1].tick >= changes[split].tick)
        from--;
    g_autofree struct capture_change *copy = g_memdup2(changes + from, (wave->count - from) * sizeof *copy);
    size_t next[2] = {0, split - from};
    const size_t end[2] = {split - from, wave->count - from};
    bool driven[2] = {copy[0].level == idle, false};
    bool line_driven = driven[0];
    wave->count = from;
    while (next[0] < end[0] || next[1] < end[1]) {
        int64_t tick = INT64_MAX;
        for (uint32_t i = 0; i < 2; i++)
            if (next[i] < end[i])
                tick = MIN(tick, copy[next[i]].tick);
        for (uint32_t i = 0; i < 2; i++)
            if (next[i] < end[i] && copy[next[i]].tick == tick)
                driven[i] = copy[next[i]++].level != idle;
        if (line_driven != (driven[0] || driven[1])) {
            line_driven = !line_driven;
            changes[wave->count++] = (struct capture_change){.tick = tick, .level = idle != line_driven};
        }
    }
}

void sim_wave_add(struct sim_wave *wave, const struct sim_burst *burst, const struct sim_train *train)
{
    /* An edge shows in the first sample at or after it. */
    const wide_t start = fixed_ticks(wave, burst->start_ps) + ONE_TICK - 1;
    int64_t edges[MAX_EDGES];
    const int64_t origin = (int64_t)(start % ONE_TICK);
    uint32_t count = make_edges(wave, burst, train, origin, edges);
    if (burst->damage == SIM_FAULT_GLITCH)
        count = add_glitch(wave, burst, train, origin, edges, count);

    const size_t split = wave->count;
    reserve(wave, count);
    append(wave, (int64_t)(start >> FRACTION_BITS), edges, count);
    if (split > 0 && wave->count > split && wave->changes[split - 1].tick >= wave->changes[split].tick)
        blend(wave, split);
}

void sim_wave_take(struct sim_wave *wave, int64_t end_ps, struct capture_block *block)
{
    const int64_t end_tick = sim_wave_tick(wave, end_ps);
    wave->taken = wave->count;
    while (wave->taken > 0 && wave->changes[wave->taken - 1].tick >= end_tick)
        wave->taken--;
    *block = (struct capture_block){
        .kind = CAPTURE_CHANGES, .end_tick = end_tick, .count = wave->taken, .changes = wave->changes};
}

void sim_wave_release(struct sim_wave *wave)
{
    wave->count -= wave->taken;
    memmove(wave->changes, wave->changes + wave->taken, wave->count * sizeof *wave->changes);
    wave->taken = 0;
}

void sim_wave_merge(struct sim_wave *wave, struct sim_wave lanes[2], int64_t end_ps)
{
    struct capture_block blocks[2];
    sim_wave_take(&lanes[0], end_ps, &blocks[0]);
    sim_wave_take(&lanes[1], end_ps, &blocks[1]);
    reserve(wave, blocks[0].count + blocks[1].count);
    for (size_t next[2] = {0, 0}; next[0] < blocks[0].count || next[1] < blocks[1].count;) {
        const bool second =
            next[0] == blocks[0].count ||
            (next[1] < blocks[1].count && blocks[1].changes[next[1]].tick < blocks[0].changes[next[0]].tick);
        wave->changes[wave->count] = blocks[second].changes[next[second]++];
        wave->changes[wave->count++].channel = second;
    }
    sim_wave_release(&lanes[0]);
    sim_wave_release(&lanes[1]);
}

void sim_wave_drop(struct sim_wave *wave, int64_t end_ps)
{
    struct capture_block block;
    sim_wave_take(wave, end_ps, &block);
    uint8_t levels[2] = {wave->scenario->idle_high, wave->scenario->idle_high};
    for (size_t i = 0; i < wave->taken; i++)
        levels[wave->changes[i].channel] = wave->changes[i].level;
    for (uint32_t channel = 0; channel < sim_scenario_channels(wave->scenario); channel++)
        wave->changes[--wave->taken] =
            (struct capture_change){block.end_tick - 1, (uint16_t)channel, levels[channel]};
    sim_wave_release(wave);
    wave->dropped = true;
}
