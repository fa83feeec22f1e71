#include "src/sim/capture.h"

#include "src/sim/sim.h"

#include <glib.h>

/* A block stays in the cache, and is short enough for a live screen. */
#define BLOCK_FRAMES 32

struct sim_capture {
    struct capture capture;
    struct sim *sim;
    char *name;
};

static bool read_block(struct capture *capture, struct capture_block *block,
                       struct error *error G_GNUC_UNUSED)
{
    struct sim *const sim = ((struct sim_capture *)capture)->sim;
    const struct sim_time length = sim->scenario->length;
    const bool over = sim_done(sim) && capture->progress >= 1;
    sim_wave_release(&sim->wave);
    for (uint32_t i = 0; i < BLOCK_FRAMES && !sim_done(sim); i++)
        sim_step(sim);

    const bool cut = sim_done(sim) && !length.in_cycles;
    sim_wave_take(&sim->wave, cut ? length.count * 1000 : sim->network.now_ps, block);
    if (over)
        block->kind = CAPTURE_END;
    if (length.count != 0)
        capture->progress =
            sim_done(sim) ? 1 : (double)sim_time_now(&sim->network, length) / (double)length.count;
    return true;
}

static void close_capture(struct capture *capture)
{
    struct sim_capture *const self = (struct sim_capture *)capture;
    sim_free(self->sim);
    g_free(self->name);
    g_free(self);
}

struct capture *sim_capture_new(struct sim_scenario *scenario, const struct capture_options *options,
                                struct error *error)
{
    static const struct capture_operations operations = {.read = read_block, .close = close_capture};
    static const char *const channel_names[] = {"RXD"};
    if (options->rate_hz != 0)
        scenario->rate_hz = options->rate_hz;
    if (options->layout != NULL)
        scenario->layout = *options->layout;
    if (!sim_scenario_check(scenario, error)) {
        g_free(scenario);
        return NULL;
    }

    struct sim_capture *const self = g_new0(struct sim_capture, 1);
    self->sim = sim_new(scenario, true);
    self->name = g_strconcat("sim:", scenario->name, NULL);
    self->capture = (struct capture){.operations = &operations,
                                     .info = {.name = self->name,
                                              .format = "simulation",
                                              .tick_hz = sim_scenario_rate(scenario),
                                              .resolution_ticks = 1,
                                              .channel_count = 1,
                                              .channel_names = channel_names,
                                              .endless = scenario->length.count == 0},
                                     .progress = scenario->length.count == 0 ? -1 : 0};
    return &self->capture;
}

struct capture *sim_capture_open(const char *scenario, const struct capture_options *options,
                                 struct error *error)
{
    struct sim_scenario *const loaded = sim_scenario_load(scenario, error);
    return loaded != NULL ? sim_capture_new(loaded, options, error) : NULL;
}
