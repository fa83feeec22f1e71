/* The program on the center's CPU, as a scenario describes it: its set-up, its Do values and its actions. */
#include "src/sim/hls.h"

#define DEFAULT_PAUSE_NS 500000
#define CONTROL_BITS (MKY36_CW_CMD | MKY36_CW_ACF | MKY36_CW_ARF)

static void write_word(struct sim_host *host, uint32_t address, uint32_t value)
{
    sim_center_store(host->center, address, (uint16_t)value, UINT16_MAX);
}

static void write_control(struct sim_host *host, uint32_t sa, const struct sim_control *control)
{
    sim_center_store(host->center, mky36_word(MKY36_CONTROL, sa),
                     (uint16_t)(control->command | chip_put(MKY36_CW_ACF, control->acf) |
                                chip_put(MKY36_CW_ARF, control->arf)),
                     CONTROL_BITS);
}

static void set_up_memory(struct sim_host *host)
{
    const struct sim_scenario *const scenario = host->scenario;
    for (uint64_t rest = scenario->present; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        const struct sim_satellite *const given = &scenario->stations[sa].satellite;
        write_control(host, sa, &given->control);
        write_word(host, mky36_word(MKY36_DO, sa), given->out);
        write_word(host, mky36_word(MKY36_DRC, sa),
                   given->drc != SIM_UNSET ? given->drc
                   : scenario->hls.dr2     ? UINT16_MAX
                                           : 0);
    }
}

void sim_host_init(struct sim_host *host, const struct sim_scenario *scenario, struct sim_center *center,
                   struct sim_terminal *terminals)
{
    const struct sim_hls_setup *const hls = &scenario->hls;
    *host = (struct sim_host){.scenario = scenario,
                              .center = center,
                              .terminals = terminals,
                              .random = sim_random_make(scenario->seed, SIM_STREAM_MEMORY),
                              .fs = scenario->fs,
                              .repeats = hls->scan == SIM_SCAN_SINGLE};
    for (uint32_t i = 0; i < scenario->action_count; i++)
        host->next_action[i] = scenario->actions[i].at.count;
    *center = (struct sim_center){.big_endian = hls->big_endian, .narrow_bus = hls->narrow_bus};
    sim_center_reset(center);
    /* A program that starts a scan clears the RAM first. */
    if (scenario->monitor.random_memory && hls->scan == SIM_SCAN_STOPPED)
        for (uint32_t address = 0; address < MKY36_RAM_BYTES; address += 2)
            write_word(host, address, (uint16_t)sim_random_next(&host->random));
    else
        set_up_memory(host);
    write_word(host, MKY36_BCR,
               chip_put(MKY36_BCR_BPS, sim_bps_code(scenario->baud)) |
                   chip_put(MKY36_BCR_FH, hls->full_duplex) | chip_put(MKY36_BCR_LF, hls->lf));
    write_word(host, MKY36_INT0R, hls->dr2 ? MKY36_INT_DR2 << MKY36_INT_ENABLE_SHIFT : 0);
    if (hls->scan != SIM_SCAN_STOPPED)
        write_word(host, MKY36_SCR, chip_put(host->repeats ? MKY36_SCR_SFS : MKY36_SCR_FS, host->fs));
}

static void act_on(struct sim_host *host, const struct sim_action *action, uint32_t sa)
{
    if (action->kind == SIM_ACTION_DO) {
        write_word(host, mky36_word(MKY36_DO, sa), action->argument);
    } else if (action->kind == SIM_ACTION_COMMAND) {
        write_control(host, sa, &action->control);
    } else {
        host->terminals[sa].dreq = true;
        if (action->argument != SIM_UNSET)
            host->terminals[sa].serial_id = (uint16_t)action->argument;
    }
}

static void run_actions(struct sim_host *host, const struct sim_network *clock)
{
    for (uint32_t i = 0; i < host->scenario->action_count; i++) {
        const struct sim_action *const action = &host->scenario->actions[i];
        if (!sim_action_due(action, clock, host->next_action[i]))
            continue;
        host->next_action[i] = sim_action_next(action, clock, host->next_action[i]);
        for (uint64_t rest = action->stations; rest != 0;)
            act_on(host, action, bits_pop(&rest));
        if (action->kind != SIM_ACTION_RESIZE)
            continue;
        host->fs = action->argument;
        if (sim_center_field(host->center, MKY36_SCR, MKY36_SCR_FS) != 0)
            write_word(host, MKY36_SCR, host->fs);
    }
}

static void move_outputs(struct sim_host *host, const struct sim_network *clock)
{
    for (uint64_t rest = host->scenario->present; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        const struct sim_satellite *const given = &host->scenario->stations[sa].satellite;
        if (given->out_values == SIM_VALUES_FIXED)
            continue;
        const uint32_t address = mky36_word(MKY36_DO, sa);
        const int64_t steps = sim_periods_passed(clock, given->out_update, &host->updates[sa]);
        write_word(
            host, address,
            sim_word_move(&host->random, given->out_values, sim_center_word(host->center, address), steps));
    }
}

static void end_pause(struct sim_host *host, int64_t now_ps)
{
    const struct sim_hls_setup *const hls = &host->scenario->hls;
    const bool renewed = hls->dr2 && sim_center_field(host->center, MKY36_INT0R, MKY36_INT_DR2) != 0;
    const bool stopped = host->repeats && !sim_center_scanning(host->center);
    if (!renewed && !stopped) {
        host->resume_ps = 0;
        return;
    }
    if (host->resume_ps == 0)
        host->resume_ps = now_ps + 1000 * (hls->pause_ns >= 0 ? hls->pause_ns : DEFAULT_PAUSE_NS);
    if (now_ps < host->resume_ps)
        return;
    host->resume_ps = 0;
    if (renewed)
        sim_center_store(host->center, MKY36_INT0R, MKY36_INT_DR2, MKY36_INT_DR2);
    if (stopped)
        write_word(host, MKY36_SCR, chip_put(MKY36_SCR_SFS, host->fs));
}

void sim_host_run(struct sim_host *host, const struct sim_network *clock)
{
    run_actions(host, clock);
    end_pause(host, clock->now_ps);
    if (sim_center_scanning(host->center))
        move_outputs(host, clock);
}
