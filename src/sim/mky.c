/* The chip model's scenario, set-up and resets. */
#include "src/sim/mky.h"
#include "src/sim/bus.h"

#include <glib.h>
#include <string.h>

#define CHIP_OPTION "chip="

void mky_set_bcr(struct sim_mky *mky, uint32_t bcr)
{
    if (chip_get(bcr, BCR_OWN) == 0)
        bcr |= chip_put(BCR_OWN, 1);
    mky_set_word(mky, REG_BCR, bcr);
    const uint32_t sa = chip_get(bcr, BCR_SA);
    mky->chip->config =
        (struct sim_chip_config){.sa = sa, .own = MIN(chip_get(bcr, BCR_OWN), CUNET_STATIONS - sa)};

    /* Code 0 is the external clock, which only the MKY43 has. */
    const uint32_t bps = chip_get(bcr, BCR_BPS);
    mky->sim->guest.off_rate =
        bps != sim_bps_code(mky->sim->scenario->baud) || (bps == 0 && mky->kind != CHIP_MKY43);
    mky->state.synchronised &= !mky->sim->guest.off_rate;
}

/* What the [monitor] section asks for: on the MKY44-SPI's pins, or from an MKY43's earlier program. */
static uint32_t scenario_bcr(const struct sim_mky *mky, uint32_t own)
{
    const struct sim_scenario *const scenario = mky->sim->scenario;
    const struct sim_monitor *const monitor = &scenario->monitor;
    uint32_t bps = sim_bps_code(monitor->baud != 0 ? monitor->baud : scenario->baud);
    if (mky->kind == CHIP_MKY43 ? monitor->baud == 0 && !monitor->running : bps == 0)
        bps = BPS_12M;
    return (uint32_t)(chip_put(BCR_SA, monitor->sa) | chip_put(BCR_BPS, bps) | chip_put(BCR_OWN, own));
}

static void load_reset_values(struct sim_mky *mky)
{
    sim_chip_init(mky->chip, &(struct sim_chip_config){.own = 1});
    mky->state = (struct mky_state){.fs = CUNET_MAX_FS};
    for (const struct chip_register *reg = NULL; (reg = chip_register_next(mky->kind, reg)) != NULL;)
        chip_store(mky->memory + reg->address, reg->size, reg->reset);
    memcpy(mky->memory + REG_CCR, chip_code(mky->kind), CHIP_CODE_BYTES);
    const bool has_pins = mky->kind == CHIP_MKY44_SPI;
    if (has_pins)
        chip_store(mky->memory + REG_DI0, REG_DI2 - REG_DI0 + 1, mky->sim->scenario->monitor.inputs);
    mky_set_bcr(mky, has_pins ? scenario_bcr(mky, 1) : mky_word(mky, REG_BCR));
}

void sim_mky_reset(struct sim_mky *mky)
{
    load_reset_values(mky);
    mky->counts.resets++;
}

/* As if its own CPU had started it long ago. */
static void start_early(struct sim_mky *mky)
{
    struct sim_network *const network = &mky->sim->network;
    uint64_t running = 0;
    for (uint32_t i = 0; i < network->chip_count; i++)
        running |= network->chips[i].phase == SIM_RUN ? bits_one(i) : 0;
    sim_chip_start(mky->chip);
    if (running != 0 && !mky->sim->guest.off_rate && sim_chip_fits(&mky->chip->config, network->fs)) {
        sim_network_warm_up(network, running | mky->sim->guest.chip);
        for (uint32_t block = 0; block < CUNET_STATIONS; block++)
            mky_set_block(mky, block * CHIP_BLOCK_BYTES, mky->chip->gm[block]);
        mky->state.synchronised = true;
        mky->state.long_frame = network->long_frame;
        mky->state.rfr = mky->state.lfr = mky->state.mfr = mky->chip->mfr;
    }
    mky_notice_phase(mky);
}

struct sim_mky *sim_mky_new(struct sim_scenario *scenario, bool tapped)
{
    struct sim_mky *const mky = g_new0(struct sim_mky, 1);
    const struct sim_monitor *const monitor = &scenario->monitor;
    mky->kind = (enum chip_kind)monitor->chip;
    mky->sim = sim_new(scenario, tapped);
    mky->sim->mky = mky;
    mky->chip = sim_add_guest(mky->sim);
    if (mky->chip == NULL)
        mky->chip = &mky->spare;

    struct sim_random random = sim_random_make(scenario->seed, SIM_STREAM_MEMORY);
    for (uint32_t at = 0; monitor->random_memory && at < CHIP_MEMORY_BYTES; at += CHIP_BLOCK_BYTES)
        mky_set_block(mky, at, sim_random_next(&random));
    load_reset_values(mky);
    mky_set_bcr(mky, scenario_bcr(mky, monitor->own));
    if (monitor->running)
        start_early(mky);
    sim_step(mky->sim);
    return mky;
}

struct sim_scenario *sim_mky_scenario(const char *name, struct error *error)
{
    g_autofree char *path = g_strdup(name != NULL ? name : "");
    if (g_ascii_strcasecmp(path, SIM_MKY36) == 0)
        return sim_scenario_load(SIM_DEMO_HLS, error);
    char *const colon = strrchr(path, ':');
    const char *const last = colon != NULL ? colon + 1 : path;
    uint32_t chip = CHIP_KINDS;
    if (g_ascii_strncasecmp(last, CHIP_OPTION, strlen(CHIP_OPTION)) == 0) {
        if (!units_parse_word(last + strlen(CHIP_OPTION), sim_monitor_chips, &chip, error)) {
            error_prefix(error, "sim:%s: chip: ", name);
            return NULL;
        }
        *(colon != NULL ? colon : path) = '\0';
    } else if (units_parse_word(path, sim_monitor_chips, &chip, &(struct error){0})) {
        *path = '\0';
    }
    struct sim_scenario *const scenario = sim_scenario_load(path, error);
    if (scenario == NULL)
        return NULL;
    if (chip < CHIP_KINDS && sim_bus(scenario->bus)->has_center) {
        error_set(error, ERROR_INPUT, "sim:%s: the station of an HLS is its MKY36; leave out chip=", name);
        g_free(scenario);
        return NULL;
    }
    if (chip < CHIP_KINDS)
        scenario->monitor.chip = chip;
    if (scenario->hls.scan == SIM_SCAN_DEFAULT)
        scenario->hls.scan = SIM_SCAN_STOPPED;
    return scenario;
}
