#include "src/sim/sim.h"

#include "src/sim/bus.h"
#include "src/sim/mky.h"

#include <glib.h>

/* Quiet before the first frame, so that the first packet is whole. */
#define LEAD_PULSES (2 * LINE_IDLE_PULSES)

static void record_truth(struct sim_truth *truth, const uint64_t value[ROLE_COUNT], bool intact)
{
    if (value[ROLE_KIND] != KIND_DATA) {
        ++*(intact ? &truth->other_intact : &truth->other_damaged);
    } else if (intact) {
        truth->intact[value[ROLE_SA]]++;
        truth->gm[value[ROLE_SA]] = value[ROLE_DATA];
        truth->pings += value[ROLE_OP] == OP_PING;
    } else {
        truth->damaged[value[ROLE_SA]]++;
    }
}

static void carry_for_guest(struct sim *sim, struct sim_packet *packet, struct sim_tap_view *tap)
{
    const struct sim_guest *const guest = &sim->guest;
    const bool is_sender = bits_has(guest->chip, packet->sender);
    sim->mky->counts.packets += is_sender;
    if (!guest->off_rate)
        return;
    packet->spoilt |= is_sender ? UINT64_MAX : guest->chip;
    if (is_sender)
        tap->damage = SIM_FAULT_NOISE;
}

static void arrive(void *context, const struct sim_packet *packet)
{
    const struct sim *const sim = context;
    const struct sim_guest *const guest = &sim->guest;
    const uint64_t readers = packet->reach & ~packet->spoilt & ~bits_one(packet->sender);
    if (sim->mky != NULL && !guest->off_rate && (guest->chip != 0 ? readers & guest->chip : readers) != 0)
        mky_hear(sim->mky, packet);
}

static void carry(void *context, const struct sim_network *network, struct sim_packet *packet)
{
    struct sim *const sim = context;
    const struct sim_scenario *const scenario = sim->scenario;
    const uint32_t sa = network->chips[packet->sender].config.sa;
    const struct sim_signal signal = sim_signal_sum(&scenario->signal, &scenario->stations[sa].signal);
    const double own_pulse_ps = sim_pulse_ps(sim->baud, signal.ppm);
    const bool is_public = packet->value[ROLE_KIND] != KIND_DATA && packet->value[ROLE_KIND] != KIND_CALL;
    const uint32_t data_bytes = is_public ? scenario->public_bytes : scenario->stations[sa].data_bytes;
    const uint32_t pulses = sim_burst_pulses(
        scenario, &(struct sim_burst){.value = packet->value, .fs = network->fs, .data_bytes = data_bytes});
    packet->start_ps = network->now_ps + signal.delay_ns * 1000 + sim->cable.margin_ps +
                       sim_cable_late_ps(&sim->cable, sa) +
                       (int64_t)((SIM_LATENCY_PULSES + packet->offset_pulses) * network->pulse_ps);
    packet->end_ps = packet->start_ps + (int64_t)((pulses + LINE_IDLE_PULSES) * own_pulse_ps);

    struct sim_tap_view tap = sim_faults_apply(&sim->faults, network, packet);
    if (sim->mky != NULL)
        carry_for_guest(sim, packet, &tap);
    if (!tap.arrives)
        return;
    record_truth(&sim->truth, packet->value, tap.damage == SIM_FAULT_NONE);
    if (sim->tapped)
        sim_receiver_add(&sim->receivers[0], &(struct sim_burst){.value = packet->value,
                                                                 .fs = network->fs,
                                                                 .data_bytes = data_bytes,
                                                                 .sender = sa,
                                                                 .start_ps = packet->start_ps,
                                                                 .pulse_ps = own_pulse_ps,
                                                                 .signal = &signal,
                                                                 .damage = tap.damage});
}

static void attach_tap(struct sim *sim)
{
    const struct sim_scenario *const scenario = sim->scenario;
    sim_wave_init(&sim->wave, scenario);
    for (uint32_t pair = 0; pair < DIRECTIONS; pair++)
        sim_wave_init(&sim->lanes[pair], scenario);
    sim->lanes[DIRECTION_RESPONSE].random = sim_random_make(scenario->seed, SIM_STREAM_RESPONSES);
    for (uint32_t pair = 0; pair < sim_scenario_channels(scenario); pair++)
        sim_receiver_init(&sim->receivers[pair], scenario, pair,
                          scenario->hls.full_duplex ? &sim->lanes[pair] : &sim->wave);
    if (scenario->hls.full_duplex)
        sim->wave.count = 0; /* the lanes give the first levels */
}

static void run_tap(struct sim *sim)
{
    for (uint32_t pair = 0; pair < sim_scenario_channels(sim->scenario); pair++)
        sim_receiver_run(&sim->receivers[pair], sim->network.now_ps);
    if (sim->scenario->hls.full_duplex)
        sim_wave_merge(&sim->wave, sim->lanes, sim->network.now_ps);
}

struct sim *sim_new(struct sim_scenario *scenario, bool tapped)
{
    struct sim *const sim = g_new0(struct sim, 1);
    sim->scenario = scenario;
    sim->tapped = tapped;
    sim->faults.scenario = scenario;
    sim->faults.random = sim_random_make(scenario->seed, SIM_STREAM_FAULTS);
    sim->network.medium = (struct sim_medium){carry, sim, arrive};
    sim->network.pulse_ps = sim_pulse_ps(scenario->baud, scenario->signal.ppm);
    sim->network.fs = scenario->fs;
    sim->network.long_frame = scenario->long_frame;
    sim->network.now_ps = (int64_t)(LEAD_PULSES * sim->network.pulse_ps);
    sim->baud = scenario->baud;
    sim_cable_init(&sim->cable, scenario);
    attach_tap(sim);
    sim_bus(scenario->bus)->start(sim);
    return sim;
}

void sim_free(struct sim *sim)
{
    g_free(sim->hls);
    g_free(sim->mky);
    for (uint32_t pair = 0; pair < sim_scenario_channels(sim->scenario); pair++)
        sim_receiver_free(&sim->receivers[pair]);
    for (uint32_t pair = 0; pair < DIRECTIONS; pair++)
        g_free(sim->lanes[pair].changes);
    g_free(sim->wave.changes);
    g_free(sim->scenario);
    g_free(sim);
}

struct sim_chip *sim_add_guest(struct sim *sim)
{
    struct sim_chip *const chip = sim_network_add(&sim->network, &(struct sim_chip_config){.own = 1});
    sim->guest.chip = chip != NULL ? bits_one(sim->network.chip_count - 1) : 0;
    /* Damage that names no station is the cable's, and so the guest's too. */
    for (uint32_t i = 0; i < sim->scenario->fault_count; i++)
        if (sim->scenario->faults[i].kind <= SIM_FAULT_NOISE &&
            sim->scenario->faults[i].stations == UINT64_MAX)
            sim->faults.chips[i] |= sim->guest.chip;
    return chip;
}

void sim_make_changes(struct sim *sim)
{
    const struct sim_scenario *const scenario = sim->scenario;
    for (uint64_t rest = bits_mask(scenario->change_count) & ~sim->changes_made; rest != 0;) {
        const uint32_t index = bits_pop(&rest);
        const struct sim_change *const change = &scenario->changes[index];
        if (!sim_time_reached(&sim->network, change->at))
            continue;
        sim->changes_made |= bits_one(index);
        sim->baud = change->baud != 0 ? change->baud : sim->baud;
        sim_cable_set_baud(&sim->cable, sim->baud);
        sim->network.pulse_ps = sim_pulse_ps(sim->baud, scenario->signal.ppm);
        for (uint32_t pair = 0; change->idle != SIM_UNSET && pair < sim_scenario_channels(scenario); pair++)
            sim_receiver_set_idle(&sim->receivers[pair], (enum sim_idle)change->idle);
    }
}

void sim_step(struct sim *sim)
{
    sim->station_ps = MAX(sim->station_ps, sim->network.now_ps); /* a tap steps the line too */
    const struct sim_bus *const bus = sim_bus(sim->scenario->bus);
    bus->step(sim);
    if (sim->tapped)
        run_tap(sim);
    /* A station's CPU steps the simulation whether or not the tap is read. */
    if ((bus->has_center || sim->mky != NULL) && sim->wave.count > SIM_WAVE_BACKLOG)
        sim_wave_drop(&sim->wave, sim->network.now_ps);
}

void sim_advance(struct sim *sim, int64_t ns)
{
    const int64_t end_ps = sim->station_ps + 1000 * CLAMP(ns, 0, SIM_MAX_TIME_NS - sim->station_ps / 1000);
    while (sim->network.now_ps <= end_ps)
        sim_step(sim);
    sim->station_ps = end_ps;
}

bool sim_reset_due(struct sim *sim)
{
    const struct sim_time reset = sim->scenario->monitor.reset;
    const bool due = !sim->reset_done && reset.count != 0 && sim_time_reached(&sim->network, reset);
    sim->reset_done |= due;
    return due;
}

bool sim_done(const struct sim *sim)
{
    return sim->scenario->length.count != 0 && sim_time_reached(&sim->network, sim->scenario->length);
}

struct sim_chip *sim_chip_at(struct sim *sim, uint32_t sa)
{
    for (uint32_t i = 0; i < sim->plant.device_count; i++)
        if (sim->plant.devices[i].cause == NULL && sim->network.chips[i].config.sa == sa)
            return &sim->network.chips[i];
    return NULL;
}
