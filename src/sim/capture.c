#include "src/sim/capture.h"

#include "src/sim/sim.h"

#include <glib.h>
#include <string.h>

/* A block stays in the cache, and is short enough for a live screen. */
#define BLOCK_FRAMES 32
#define SHARED_BLOCK_CHANGES 8192

struct sim_capture {
    struct capture capture;
    struct sim *sim;
};

struct shared_capture {
    struct sim_capture base;
    size_t handed;    /* of the wave's changes */
    int64_t end_tick; /* of the latest block */
    /* A copy, because the station may step the simulation while the reader holds a block. */
    struct capture_change changes[SHARED_BLOCK_CHANGES];
};

static void step_block(struct sim *sim)
{
    for (uint32_t i = 0; i < BLOCK_FRAMES && !sim_done(sim); i++)
        sim_step(sim);
}

/* All that there is, up to the scenario's length. */
static void take(struct sim *sim, struct capture_block *block)
{
    const struct sim_time length = sim->scenario->length;
    const bool cut = sim_done(sim) && !length.in_cycles;
    sim_wave_take(&sim->wave, cut ? length.count * 1000 : sim->network.now_ps, block);
}

static void note_progress(struct sim_capture *self)
{
    const struct sim *const sim = self->sim;
    const struct sim_time length = sim->scenario->length;
    if (length.count != 0)
        self->capture.progress =
            sim_done(sim) ? 1 : (double)sim_time_now(&sim->network, length) / (double)length.count;
}

static bool read_block(struct capture *capture, struct capture_block *block,
                       struct error *error G_GNUC_UNUSED)
{
    struct sim_capture *const self = (struct sim_capture *)capture;
    const bool over = sim_done(self->sim) && capture->progress >= 1;
    sim_wave_release(&self->sim->wave);
    step_block(self->sim);
    take(self->sim, block);
    if (over)
        block->kind = CAPTURE_END;
    note_progress(self);
    return true;
}

static void hand_over(struct shared_capture *self, struct capture_block *block)
{
    struct sim_wave *const wave = &self->base.sim->wave;
    const size_t left = block->count - MIN(self->handed, block->count);
    block->count = MIN(left, SHARED_BLOCK_CHANGES);
    block->changes =
        memcpy(self->changes, wave->changes + self->handed, block->count * sizeof *self->changes);
    self->handed += block->count;
    if (left > block->count)
        block->end_tick = wave->changes[self->handed].tick;
    else
        note_progress(&self->base);
    /* Each release moves what is left, so it waits until that is the smaller part. */
    if (2 * self->handed >= wave->count) {
        wave->taken = self->handed;
        sim_wave_release(wave);
        self->handed = 0;
    }
}

static bool read_shared(struct capture *capture, struct capture_block *block,
                        struct error *error G_GNUC_UNUSED)
{
    struct shared_capture *const self = (struct shared_capture *)capture;
    struct sim *const sim = self->base.sim;
    if (capture->progress >= 1) {
        *block = (struct capture_block){.kind = CAPTURE_END};
    } else if (sim->wave.dropped) {
        *block = (struct capture_block){.kind = CAPTURE_GAP, .end_tick = sim->wave.changes[0].tick};
        sim->wave.dropped = false;
        self->handed = 0;
    } else {
        take(sim, block);
        if (block->end_tick <= self->end_tick) {
            step_block(sim);
            take(sim, block);
        }
        hand_over(self, block);
    }
    self->end_tick = block->end_tick = MAX(block->end_tick, self->end_tick);
    return true;
}

static void close_shared(struct capture *capture)
{
    g_free(capture);
}

static void close_capture(struct capture *capture)
{
    sim_free(((struct sim_capture *)capture)->sim);
    g_free(capture);
}

static void describe(struct sim_capture *self, struct sim *sim, const struct capture_operations *operations)
{
    static const char *const channel_names[] = {"RXD"};
    static const char *const pair_names[] = {"TXD", "RXD"}; /* as at the center */
    const struct sim_scenario *const scenario = sim->scenario;
    self->sim = sim;
    g_autofree char *name = g_strconcat("sim:", scenario->name, NULL);
    self->capture =
        (struct capture){.operations = operations,
                         .info = {.name = g_intern_string(name),
                                  .format = "simulation",
                                  .tick_hz = sim_scenario_rate(scenario),
                                  .resolution_ticks = 1,
                                  .channel_count = sim_scenario_channels(scenario),
                                  .channel_names = scenario->hls.full_duplex ? pair_names : channel_names,
                                  .endless = scenario->length.count == 0},
                         .progress = scenario->length.count == 0 ? -1 : 0};
}

struct capture *sim_capture_new(struct sim_scenario *scenario, const struct capture_options *options,
                                struct error *error)
{
    static const struct capture_operations operations = {.read = read_block, .close = close_capture};
    if (options->rate_hz != 0)
        scenario->rate_hz = options->rate_hz;
    if (options->layout != NULL)
        scenario->layout = *options->layout;
    if (!sim_scenario_check(scenario, error)) {
        g_free(scenario);
        return NULL;
    }
    struct sim_capture *const self = g_new0(struct sim_capture, 1);
    describe(self, sim_new(scenario, true), &operations);
    return &self->capture;
}

struct capture *sim_capture_share(struct sim *sim)
{
    static const struct capture_operations operations = {.read = read_shared, .close = close_shared};
    struct shared_capture *const self = g_new0(struct shared_capture, 1);
    describe(&self->base, sim, &operations);
    return &self->base.capture;
}

struct capture *sim_capture_open(const char *scenario, const struct capture_options *options,
                                 struct error *error)
{
    struct sim_scenario *const loaded = sim_scenario_load(scenario, error);
    return loaded != NULL ? sim_capture_new(loaded, options, error) : NULL;
}
