/* The rules and the steps of a simulated HLS. */
#include "src/sim/bus.h"

#include "src/sim/hls.h"

static const char *longer_frame(const struct sim_scenario *scenario G_GNUC_UNUSED)
{
    return ", or a higher lf";
}

static double spare_pulses(const struct sim_scenario *scenario, uint32_t data_bytes, double ppm)
{
    return sim_hls_spare_pulses(scenario, scenario->hls.lf, data_bytes, ppm);
}

static bool check_fs(const struct sim_scenario *scenario, uint32_t fs, struct error *error)
{
    return fs > 1 || !scenario->hls.full_duplex ||
           error_set(error, ERROR_INPUT, "an MKY36 refuses FS 1 in full duplex; give fs = 2 or more");
}

static bool check_hubs(const struct sim_scenario *scenario, uint32_t hubs, struct error *error)
{
    return hubs <= scenario->hls.lf ||
           error_set(error, ERROR_INPUT, "hubs: the center must allow for them; give lf = %u", hubs);
}

static bool check_satellite(const struct sim_scenario *scenario G_GNUC_UNUSED,
                            const struct sim_station *station, struct error *error)
{
    const struct sim_satellite *const satellite = &station->satellite;
    bool expanded = satellite->count.count != 0 || satellite->serial_id != 0 || satellite->dreq;
    for (uint32_t i = 0; i < SIM_COUNTERS; i++)
        expanded |= satellite->counters[i] != 0;
    if (expanded && satellite->chip != SIM_MKY34)
        return error_set(error, ERROR_INPUT,
                         "satellite %u: counters, count, serial-id and dreq need chip = mky34",
                         station->chip.sa);
    return satellite->inputs == 16 || satellite->chip == SIM_MKY35 ||
           error_set(error, ERROR_INPUT, "satellite %u: inputs needs chip = mky35", station->chip.sa);
}

static bool check_action(const struct sim_scenario *scenario, const struct sim_action *action,
                         struct error *error)
{
    for (uint64_t rest = action->stations; action->kind == SIM_ACTION_DREQ && rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        if (scenario->stations[sa].satellite.chip != SIM_MKY34)
            return error_set(error, ERROR_INPUT, "satellite %u: [dreq] needs chip = mky34", sa);
    }
    return action->kind != SIM_ACTION_RESIZE || check_fs(scenario, action->argument, error);
}

static bool check_center(const struct sim_scenario *scenario, uint32_t chips G_GNUC_UNUSED,
                         struct error *error)
{
    const struct sim_hls_setup *const hls = &scenario->hls;
    return hls->pause_ns < 0 || hls->dr2 || hls->scan == SIM_SCAN_SINGLE ||
           error_set(error, ERROR_INPUT, "a continuous scan has no pause; add scan = single or dr2 = yes");
}

static void start(struct sim *sim)
{
    sim->hls = sim_hls_new(sim);
}

static void step(struct sim *sim)
{
    sim_hls_step(sim->hls);
}

const struct sim_bus sim_bus_hls = {
    .sections = sim_hls_sections,
    .demo = "sim:" SIM_DEMO_HLS,
    .example = "[satellite 4] or [satellite 1,2,4-9]",
    .has_center = true,
    .longer_frame = longer_frame,
    .spare_pulses = spare_pulses,
    .check_fs = check_fs,
    .check_hubs = check_hubs,
    .check_station = check_satellite,
    .check_action = check_action,
    .check_own_chip = check_center,
    .start = start,
    .step = step,
};
