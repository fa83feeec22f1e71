#include "src/sim/receiver.h"

#include <math.h>

#define SPIKE_NS 120 /* on average */
#define NEVER INT64_MAX

static bool is_ideal(const struct sim_scenario *scenario)
{
    const struct sim_receiver_setup *const setup = &scenario->receiver;
    bool changes = false;
    for (uint32_t i = 0; i < scenario->change_count; i++)
        changes |= scenario->changes[i].idle != SIM_UNSET;
    return setup->idle <= SIM_IDLE_HIGH && setup->tail_ns == 0 && setup->spikes_ns == 0 &&
           setup->toggle_ns == 0 && sim_scenario_lead_ns(scenario) == 0 && !changes;
}

void sim_receiver_init(struct sim_receiver *receiver, const struct sim_scenario *scenario, uint32_t pair,
                       struct sim_wave *out)
{
    *receiver = (struct sim_receiver){.scenario = scenario,
                                      .out = out,
                                      .is_ideal = is_ideal(scenario),
                                      .idle = (enum sim_idle)scenario->receiver.idle,
                                      .random = sim_random_of(scenario->seed, SIM_STREAM_RECEIVER, pair),
                                      .drives = g_array_new(false, false, sizeof(struct sim_drive)),
                                      .driven_level = scenario->idle_high,
                                      .now = 1,
                                      .level = scenario->idle_high};
    sim_wave_init(&receiver->driven, scenario);
    receiver->driven.random = out->random;
}

void sim_receiver_free(struct sim_receiver *receiver)
{
    g_free(receiver->driven.changes);
    g_array_unref(receiver->drives);
}

static void add_drive(struct sim_receiver *receiver, const struct sim_burst *burst,
                      const struct sim_train *train)
{
    const struct sim_wave *const out = receiver->out;
    const double ticks_per_ps = (double)out->rate_hz * 1e-12;
    const int64_t end_ps = burst->start_ps + (int64_t)(train->count * burst->pulse_ps);
    struct sim_drive drive = {.start = sim_wave_tick(out, burst->start_ps - burst->signal->lead_ns * 1000),
                              .end = sim_wave_tick(out, end_ps),
                              .step_ticks = burst->pulse_ps * ticks_per_ps / SIM_TAIL_STEPS_PER_PULSE};
    drive.end_fraction = CLAMP((double)drive.end - (double)end_ps * ticks_per_ps, 0, 0.999);
    sim_tail_make(receiver->scenario, burst, train, receiver->idle, &receiver->random, &drive.tail);
    uint32_t index = receiver->drives->len;
    while (index > 0 && g_array_index(receiver->drives, struct sim_drive, index - 1).start > drive.start)
        index--;
    g_array_insert_val(receiver->drives, index, drive);
}

void sim_receiver_add(struct sim_receiver *receiver, const struct sim_burst *burst)
{
    struct sim_wave *const wave = receiver->is_ideal ? receiver->out : &receiver->driven;
    struct sim_train train;
    sim_shape_make(receiver->scenario, burst, &wave->random, &train);
    if (!receiver->is_ideal) {
        add_drive(receiver, burst, &train);
        /* A pulse more at each end keeps the drivers' wave from returning to idle within the drive. */
        const double lead_pulses = ceil((double)burst->signal->lead_ns * 1000 / burst->pulse_ps);
        const uint32_t lead =
            (uint32_t)MIN(lead_pulses, SIM_TRAIN_MAX_PAD - 1); /* a center may be too fast */
        sim_train_pad(&train, lead + 1,
                      lead != 0 ? receiver->scenario->receiver.lead_high : bits_test(train.pulses, 0));
    }
    sim_wave_add(wave, burst, &train);
}

static void set_level(struct sim_receiver *receiver, int64_t tick, bool level)
{
    if (level != receiver->level)
        sim_wave_change(receiver->out, MAX(tick, receiver->now), level);
    receiver->level = level;
}

static void follow_drivers(struct sim_receiver *receiver, int64_t until)
{
    struct sim_wave *const driven = &receiver->driven;
    while (driven->taken < driven->count && driven->changes[driven->taken].tick <= receiver->now)
        receiver->driven_level = driven->changes[driven->taken++].level;
    set_level(receiver, receiver->now, receiver->driven_level);
    const size_t first = driven->taken;
    size_t end = driven->count;
    while (end > first && driven->changes[end - 1].tick >= until)
        end--;
    if (end == first)
        return;
    sim_wave_append(receiver->out, driven->changes + first, end - first);
    receiver->level = receiver->driven_level = driven->changes[end - 1].level;
    driven->taken = end;
}

/* From nothing to twice the mean. What is shorter than a sample is seen only at times. */
static int64_t random_ticks(struct sim_receiver *receiver, int64_t mean_ns)
{
    const uint64_t dice = sim_random_next(&receiver->random);
    const double mean_ticks = (double)mean_ns * 1e-9 * (double)receiver->out->rate_hz;
    return (int64_t)(mean_ticks * (double)(dice >> 32) * 0x1p-31 + (double)(dice & UINT32_MAX) * 0x1p-32);
}

static void plan_next(struct sim_receiver *receiver, int64_t tick)
{
    const struct sim_receiver_setup *const setup = &receiver->scenario->receiver;
    const int64_t mean_ns = setup->toggle_ns != 0 ? setup->toggle_ns : setup->spikes_ns;
    if (setup->toggle_ns == 0 && receiver->level != receiver->rest_level)
        receiver->next_tick = tick + random_ticks(receiver, SPIKE_NS);
    else
        receiver->next_tick = mean_ns != 0 ? tick + 1 + random_ticks(receiver, mean_ns) : NEVER;
}

static void settle(struct sim_receiver *receiver, int64_t tick)
{
    receiver->settled = true;
    receiver->rest_level = receiver->idle == SIM_IDLE_LAST     ? receiver->level
                           : receiver->idle == SIM_IDLE_RANDOM ? sim_random_chance(&receiver->random, 0.5)
                                                               : receiver->idle == SIM_IDLE_HIGH;
    set_level(receiver, tick, receiver->rest_level);
    plan_next(receiver, tick);
}

static void follow_tail(struct sim_receiver *receiver, int64_t until)
{
    const struct sim_drive *const drive = &receiver->latest;
    while (!receiver->settled) {
        const bool is_over = receiver->tail_edge == drive->tail.edge_count;
        const uint32_t step = is_over ? drive->tail.steps : drive->tail.edges[receiver->tail_edge];
        const int64_t tick = drive->end + (int64_t)ceil(step * drive->step_ticks - drive->end_fraction);
        if (tick >= until)
            return;
        if (is_over)
            settle(receiver, MAX(tick, receiver->now));
        else
            set_level(receiver, tick, drive->tail.first_level == (receiver->tail_edge++ % 2 != 0));
    }
}

static void follow_idle_line(struct sim_receiver *receiver, int64_t until)
{
    follow_tail(receiver, until);
    while (receiver->settled && receiver->next_tick < until) {
        set_level(receiver, receiver->next_tick, !receiver->level);
        plan_next(receiver, receiver->next_tick);
    }
}

/* Returns when the next one begins. */
static int64_t begin_drives(struct sim_receiver *receiver)
{
    while (receiver->drives->len != 0) {
        const struct sim_drive *const drive = &g_array_index(receiver->drives, struct sim_drive, 0);
        if (drive->start > receiver->now)
            return drive->start;
        if (drive->end > receiver->latest.end) {
            receiver->latest = *drive;
            receiver->tail_edge = 0;
            receiver->settled = false;
        }
        g_array_remove_index(receiver->drives, 0);
    }
    return NEVER;
}

void sim_receiver_run(struct sim_receiver *receiver, int64_t end_ps)
{
    if (receiver->is_ideal)
        return;
    for (const int64_t end = sim_wave_tick(receiver->out, end_ps); receiver->now < end;) {
        const int64_t next_start = begin_drives(receiver);
        const bool is_driven = receiver->now < receiver->latest.end;
        const int64_t until = MIN(end, is_driven ? receiver->latest.end : next_start);
        (is_driven ? follow_drivers : follow_idle_line)(receiver, until);
        receiver->now = until;
    }
    sim_wave_release(&receiver->driven);
}

void sim_receiver_set_idle(struct sim_receiver *receiver, enum sim_idle idle)
{
    receiver->idle = idle;
    if (receiver->settled)
        settle(receiver, receiver->now);
}
