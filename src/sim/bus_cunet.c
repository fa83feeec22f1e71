/* The rules and the steps of a simulated CUnet. */
#include "src/sim/bus.h"

#include "src/sim/mky.h"

#include <math.h>

#define MAX_CUNET_HUBS 2

static const char *longer_frame(const struct sim_scenario *scenario)
{
    return scenario->long_frame ? "" : ", or long-frame = yes";
}

static double spare_pulses(const struct sim_scenario *scenario, uint32_t data_bytes, double ppm)
{
    /* A frame grows with FS as a status of FS + 1 bits does, so one of 64 bits needs a high FS. */
    const bool wide = layout_has(&scenario->layout, ROLE_STATUS) && !layout_follows_fs(&scenario->layout);
    const uint32_t fs = wide ? scenario->fs : CUNET_MAX_FS;
    const double packet = sim_shape_pulses(scenario, fs, data_bytes);
    return cunet_frame_pulses(fs, scenario->long_frame) - packet * (1 + fabs(ppm) * 1e-6) -
           SIM_LATENCY_PULSES - LINE_IDLE_PULSES;
}

static bool check_fs(const struct sim_scenario *scenario, uint32_t fs, struct error *error)
{
    const uint32_t only = scenario->layout.only_fs;
    return only == 0 || only == fs ||
           error_set(error, ERROR_INPUT, "the layout holds only for FS %u; set fs = %u", only, only);
}

static bool check_hubs(const struct sim_scenario *scenario, uint32_t hubs, struct error *error)
{
    if (hubs > MAX_CUNET_HUBS)
        return error_set(error, ERROR_INPUT, "hubs: a CUnet allows %d in a row", MAX_CUNET_HUBS);
    return hubs == 0 || scenario->long_frame ||
           error_set(error, ERROR_INPUT, "hubs: they need long-frame = yes in [network]");
}

static bool check_station(const struct sim_scenario *scenario, const struct sim_station *station,
                          struct error *error)
{
    const struct sim_chip_config *const chip = &station->chip;
    if (!sim_chip_fits(chip, CUNET_MAX_FS))
        return error_set(error, ERROR_INPUT, "station %u can own at most %u blocks", chip->sa,
                         CUNET_STATIONS - chip->sa);
    const uint64_t covered = sim_chip_area(chip) & scenario->present & ~bits_one(chip->sa);
    if (covered != 0)
        return error_set(error, ERROR_INPUT,
                         "station %u owns the block of station %u; move one, or use [duplicate] for a clash",
                         chip->sa, bits_lowest(covered));
    if (chip->io && chip->own != 1)
        return error_set(error, ERROR_INPUT, "an I/O station owns one block; remove 'own'");
    if (!chip->io && (chip->dosa != 0 || chip->dohl || chip->ios != 0))
        return error_set(error, ERROR_INPUT, "dosa, dohl and ios are for I/O stations; add type = io");
    const uint32_t room = chip->io ? 4 : chip->own * CUNET_BLOCK_BYTES;
    if (station->data.count > room)
        return error_set(error, ERROR_INPUT, "station %u has room for %u bytes of data, not %u", chip->sa,
                         room, station->data.count);
    return true;
}

static bool check_actor(const struct sim_chip_config *chip, const struct sim_action *action,
                        struct error *error)
{
    if (chip->io)
        return error_set(error, ERROR_INPUT, "station %u is an I/O station; only a MEM station can do this",
                         chip->sa);
    if (action->kind == SIM_ACTION_RESIZE)
        return sim_chip_fits(chip, action->argument) ||
               error_set(error, ERROR_INPUT, "station %u cannot cut itself off; give fs = %u or more",
                         chip->sa, chip->sa + chip->own - 1);
    return action->argument != chip->sa ||
           error_set(error, ERROR_INPUT, "station %u cannot send to itself; change 'to'", chip->sa);
}

static bool check_action(const struct sim_scenario *scenario, const struct sim_action *action,
                         struct error *error)
{
    for (uint64_t rest = action->stations; rest != 0;)
        if (!check_actor(&scenario->stations[bits_pop(&rest)].chip, action, error))
            return false;
    if (action->kind == SIM_ACTION_MAIL && (action->data.count == 0) == (action->random_bytes == 0))
        return error_set(error, ERROR_INPUT, "[mail] needs exactly one of 'text', 'data' and 'bytes'");
    return action->kind != SIM_ACTION_RESIZE || check_fs(scenario, action->argument, error);
}

static bool check_monitor(const struct sim_scenario *scenario, uint32_t chips, struct error *error)
{
    const struct sim_monitor *const monitor = &scenario->monitor;
    const struct sim_chip_config config = {.sa = monitor->sa, .own = monitor->own};
    if (monitor->baud != 0 && monitor->baud != 12000000 && monitor->baud != 6000000 &&
        monitor->baud != 3000000)
        return error_set(error, ERROR_INPUT, "baud: the chip can be set to 12M, 6M or 3M");
    if (!monitor->running)
        return monitor->own == 1 ||
               error_set(error, ERROR_INPUT, "'own' is for a monitor that runs; add running = yes");
    if (!sim_chip_fits(&config, CUNET_MAX_FS))
        return error_set(error, ERROR_INPUT, "at SA %u the monitor can own at most %u blocks", config.sa,
                         CUNET_STATIONS - config.sa);
    for (uint64_t rest = scenario->present; rest != 0;) {
        const struct sim_chip_config *const other = &scenario->stations[bits_pop(&rest)].chip;
        if ((sim_chip_area(other) & sim_chip_area(&config)) != 0)
            return error_set(error, ERROR_INPUT,
                             "the monitor would run in the area of station %u; give a free 'sa'", other->sa);
    }
    return chips < SIM_MAX_CHIPS ||
           error_set(error, ERROR_INPUT, "a cable takes %d running chips; remove a station", SIM_MAX_CHIPS);
}

static void start(struct sim *sim)
{
    sim_plant_init(&sim->plant, sim->scenario, &sim->network, &sim->faults);
}

/* A new master keeps the time that it had from the old one, and the others follow it. */
static void follow_lowest_address(struct sim *sim)
{
    uint32_t lowest = CUNET_STATIONS;
    for (uint32_t i = 0; i < sim->network.chip_count; i++)
        if (sim->network.chips[i].phase == SIM_RUN)
            lowest = MIN(lowest, sim->network.chips[i].config.sa);
    if (lowest == CUNET_STATIONS)
        return;
    sim->network.now_ps += MAX(0, sim_cable_late_ps(&sim->cable, lowest));
    sim->cable.master = lowest;
}

static void step(struct sim *sim)
{
    if (sim->mky != NULL)
        mky_before_frame(sim->mky);
    if (sim->network.frame == 0) {
        sim_make_changes(sim);
        sim_plant_run(&sim->plant, &sim->network);
        follow_lowest_address(sim);
    }
    sim_network_step(&sim->network);
    if (sim->mky != NULL)
        mky_after_frame(sim->mky);
}

const struct sim_bus sim_bus_cunet = {
    .sections = sim_cunet_sections,
    .example = "[station 4] or [station 0,2,4-9]",
    .fs = CUNET_MAX_FS,
    .longer_frame = longer_frame,
    .spare_pulses = spare_pulses,
    .check_fs = check_fs,
    .check_hubs = check_hubs,
    .check_station = check_station,
    .check_action = check_action,
    .check_own_chip = check_monitor,
    .start = start,
    .step = step,
};
