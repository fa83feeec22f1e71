#include "src/sim/hls.h"

#include <glib.h>
#include <math.h>

/* How often a stopped center looks at SCR. */
#define IDLE_STEP_PULSES 96
/* Enough for two responses to spoil each other, even if their data is the same. */
#define DOUBLE_LAG_PULSES 3
#define TURNAROUND_PULSES (LINE_IDLE_PULSES + 4)

/* From a command's start to its response's. */
static uint32_t response_pulses(const struct sim_scenario *scenario)
{
    if (scenario->hls.full_duplex)
        return HLS_REFERENCE_RESPONSE_PULSES;
    const uint32_t lead = sim_scenario_lead_ns(scenario) != 0 ? SIM_MAX_LEAD_PULSES : 0;
    return MAX(HLS_REFERENCE_RESPONSE_PULSES,
               sim_shape_pulses(scenario, scenario->fs, 0) + MAX(TURNAROUND_PULSES, lead + 1));
}

/* For how long after its frame the center waits for a response. */
static uint32_t overlap_pulses(enum hls_duplex duplex)
{
    return duplex == HLS_FULL ? hls_dr2_pulses(duplex) : 0;
}

double sim_hls_spare_pulses(const struct sim_scenario *scenario, uint32_t lf, uint32_t data_bytes, double ppm)
{
    const enum hls_duplex duplex = sim_scenario_duplex(scenario);
    return hls_frame_pulses(duplex, lf) + overlap_pulses(duplex) - TURNAROUND_PULSES -
           (response_pulses(scenario) + sim_shape_pulses(scenario, scenario->fs, data_bytes)) *
               (1 + fabs(ppm) * 1e-6);
}

struct sim_hls *sim_hls_new(struct sim *sim)
{
    const struct sim_scenario *const scenario = sim->scenario;
    struct sim_hls *const hls = g_new0(struct sim_hls, 1);
    hls->sim = sim;
    hls->random = sim_random_make(scenario->seed, SIM_STREAM_VALUES);
    hls->next_ps = sim->network.now_ps;
    for (uint32_t sa = 0; sa < HLS_ADDRESSES; sa++)
        sim_terminal_init(&hls->terminals[sa], &scenario->stations[sa]);
    sim_host_init(&hls->host, scenario, &hls->center, hls->terminals);
    return hls;
}

void sim_hls_reset(struct sim_hls *hls)
{
    sim_center_reset(&hls->center);
    hls->host.repeats = false;
    hls->sa = hls->awaited_count = 0;
}

/* The line as BCR sets it. */
struct setting {
    enum hls_duplex duplex;
    uint32_t lf, frame_pulses;
    double pulse_ps;
    bool matches; /* the satellites' own */
};

static struct setting read_setting(const struct sim_hls *hls)
{
    const struct sim_scenario *const scenario = hls->sim->scenario;
    const uint32_t bps = sim_center_field(&hls->center, MKY36_BCR, MKY36_BCR_BPS);
    const enum hls_duplex duplex =
        sim_center_field(&hls->center, MKY36_BCR, MKY36_BCR_FH) != 0 ? HLS_FULL : HLS_HALF;
    const uint32_t lf = sim_center_field(&hls->center, MKY36_BCR, MKY36_BCR_LF);
    /* Code 0 is the external clock, which is taken to be the satellites'. */
    const uint64_t baud = bps != 0 ? chip_baud(bps) : scenario->baud;
    /* A change of rate is one of every chip's clock, and leaves BCR as it was. */
    return (struct setting){duplex, lf, hls_frame_pulses(duplex, lf),
                            sim_pulse_ps(baud * hls->sim->baud / scenario->baud, scenario->signal.ppm),
                            baud == scenario->baud && duplex == sim_scenario_duplex(scenario)};
}

static void wait_pulses(struct sim_hls *hls, const struct setting *setting, uint32_t pulses)
{
    const double ps = hls->next_fraction_ps + pulses * setting->pulse_ps;
    hls->next_ps += (int64_t)ps;
    hls->next_fraction_ps = ps - floor(ps);
}

static void transmit(struct sim_hls *hls, enum packet_direction direction,
                     const struct sim_exchange *exchange, struct sim_burst burst)
{
    struct sim *const sim = hls->sim;
    const uint64_t value[ROLE_COUNT] = {[ROLE_DIRECTION] = direction,
                                        [ROLE_SA] = exchange->sa,
                                        [ROLE_COMMAND] = exchange->command,
                                        [ROLE_DREQ] = exchange->dreq,
                                        [ROLE_DATA] =
                                            direction == DIRECTION_COMMAND ? exchange->out : exchange->data};
    burst.value = value;
    burst.fs = exchange->scan.fs;
    if (sim->tapped)
        sim_receiver_add(&sim->receivers[sim->scenario->hls.full_duplex ? direction : 0], &burst);
}

/* Returns whether the center gets the response to a command that began at `start_ps`. */
static bool respond(struct sim_hls *hls, const struct setting *setting, struct sim_exchange *exchange,
                    int64_t start_ps)
{
    struct sim *const sim = hls->sim;
    const struct sim_scenario *const scenario = sim->scenario;
    const struct sim_signal signal =
        sim_signal_sum(&scenario->signal, &scenario->stations[exchange->sa].signal);
    const struct sim_hls_fate fate =
        sim_faults_hls(&sim->faults, &sim->network, exchange->sa, DIRECTION_RESPONSE);
    struct sim_burst burst = {.data_bytes = scenario->stations[exchange->sa].data_bytes,
                              .sender = exchange->sa,
                              .pulse_ps = sim_pulse_ps(sim->baud, signal.ppm),
                              .signal = &signal,
                              .damage = fate.damage};
    burst.start_ps = start_ps + signal.delay_ns * 1000 + sim_cable_late_ps(&sim->cable, exchange->sa) +
                     (int64_t)(response_pulses(scenario) * burst.pulse_ps);
    sim_terminal_answer(&hls->terminals[exchange->sa], &sim->network, &hls->random, exchange);
    transmit(hls, DIRECTION_RESPONSE, exchange, burst);
    if (fate.doubled) {
        struct sim_exchange other = *exchange;
        other.data = (uint16_t)sim_random_next(&sim->faults.random);
        burst.start_ps += (int64_t)(DOUBLE_LAG_PULSES * burst.pulse_ps);
        transmit(hls, DIRECTION_RESPONSE, &other, burst);
    }
    const int64_t late_ps = signal.delay_ns * 1000 + sim_cable_most_ps(&sim->cable, exchange->sa);
    const double spare_pulses =
        sim_hls_spare_pulses(scenario, setting->lf, burst.data_bytes, signal.ppm - scenario->signal.ppm);
    return !fate.lost && (double)late_ps <= 1 + setting->pulse_ps * spare_pulses;
}

static struct sim_exchange run_exchange(struct sim_hls *hls, const struct setting *setting)
{
    struct sim *const sim = hls->sim;
    struct sim_exchange exchange = sim_center_ask(&hls->center, &hls->scan, hls->sa);
    const struct sim_hls_fate fate = sim_faults_hls(&sim->faults, &sim->network, hls->sa, DIRECTION_COMMAND);
    const int64_t start_ps =
        sim->network.now_ps + sim->cable.margin_ps + (int64_t)(SIM_LATENCY_PULSES * setting->pulse_ps);
    transmit(hls, DIRECTION_COMMAND, &exchange,
             (struct sim_burst){.start_ps = start_ps,
                                .pulse_ps = setting->pulse_ps,
                                .signal = &sim->scenario->signal,
                                .damage = fate.damage});
    if (fate.unpowered)
        sim_terminal_unpower(&hls->terminals[hls->sa], &sim->network);
    if (bits_has(sim->scenario->present, hls->sa) && setting->matches && !fate.lost)
        exchange.answered = respond(hls, setting, &exchange, start_ps);
    return exchange;
}

static void send_frame(struct sim_hls *hls, const struct setting *setting)
{
    struct sim_awaited *const awaited = &hls->awaited[hls->awaited_count++];
    awaited->exchange = run_exchange(hls, setting);
    wait_pulses(hls, setting, setting->frame_pulses);
    awaited->due_ps = hls->next_ps + (int64_t)(overlap_pulses(setting->duplex) * setting->pulse_ps);
    if (hls->sa++ < hls->scan.fs)
        return;
    hls->sa = 0;
    hls->scanned = true;
    const struct sim_time length = hls->sim->scenario->length;
    /* A scenario that ends with a scan shows that all of it is over. */
    if (length.in_cycles && hls->sim->network.cycle + 1 == length.count)
        wait_pulses(hls, setting, setting->frame_pulses);
    else if (sim_center_enabled(&hls->center, MKY36_INT_DR2))
        wait_pulses(hls, setting, hls_dr2_pulses(setting->duplex));
}

/* While nothing is about to start a scan, each scan time counts as one, so that a scenario goes on. */
static void idle(struct sim_hls *hls, const struct setting *setting)
{
    wait_pulses(hls, setting, IDLE_STEP_PULSES);
    const int64_t awake_ps = hls->awaited_count != 0 ? hls->awaited[0].due_ps : hls->host.resume_ps;
    if (awake_ps != 0) {
        hls->next_ps = MIN(hls->next_ps, awake_ps);
        return;
    }
    hls->idle_pulses += IDLE_STEP_PULSES;
    if (hls->idle_pulses >= setting->frame_pulses * hls->host.fs) {
        hls->idle_pulses = 0;
        hls->sim->network.cycle++;
    }
}

static void take_turn(struct sim_hls *hls)
{
    struct sim_network *const clock = &hls->sim->network;
    const uint64_t baud = hls->sim->baud;
    if (hls->sa == 0)
        sim_make_changes(hls->sim);
    /* In full duplex, a response at the old rate can last several frames of the new one. */
    if (hls->sim->baud != baud && hls->awaited_count != 0) {
        hls->next_ps = hls->awaited[hls->awaited_count - 1].due_ps;
        return;
    }
    const struct setting setting = read_setting(hls);
    if (hls->scanned) {
        hls->scanned = false;
        clock->cycle++;
        return;
    }
    if (hls->sa == 0) {
        sim_host_run(&hls->host, clock);
        hls->sa = sim_center_begin(&hls->center, &hls->scan);
    }
    if (hls->sa != 0)
        send_frame(hls, &setting);
    else
        idle(hls, &setting);
}

void sim_hls_step(struct sim_hls *hls)
{
    struct sim_network *const clock = &hls->sim->network;
    if (sim_reset_due(hls->sim))
        sim_hls_reset(hls);
    if (hls->awaited_count != 0 && hls->awaited[0].due_ps <= clock->now_ps) {
        sim_center_take(&hls->center, &hls->awaited[0].exchange);
        hls->awaited[0] = hls->awaited[1];
        hls->awaited_count--;
    }
    if (hls->next_ps <= clock->now_ps)
        take_turn(hls);
    clock->now_ps = hls->awaited_count != 0 ? MIN(hls->next_ps, hls->awaited[0].due_ps) : hls->next_ps;
}

void sim_hls_write(struct sim_hls *hls, uint32_t address, const uint8_t *bytes, size_t size)
{
    if (address < MKY36_SCR + 2 && address + size > MKY36_SCR)
        hls->host.repeats = false;
    sim_center_write(&hls->center, address, bytes, size);
}
