#include "decoders/cunet/grid.h"

#include "decoders/base/bits.h"

#include <math.h>

#define EXACT_PULSES 6
#define EXACT_DRIFT 0.0003 /* how far the measured frame time may be off */
#define PHASE_GAIN 0.25
#define DELAY_GAIN 0.0625
#define PERIOD_GAIN 0.03

void cunet_grid_init(struct cunet_grid *grid, uint64_t baud, uint32_t fs, bool long_frame)
{
    *grid = (struct cunet_grid){
        .fs = fs,
        .long_frame = long_frame,
        .frames = cunet_cycle_frames(fs),
        .pulse_ns = 1e9 / (double)baud,
        .frame_ns = cunet_frame_ns(baud, fs, long_frame),
    };
}

void cunet_grid_set(struct cunet_grid *grid, uint32_t frame, int64_t start_ns)
{
    grid->next = frame;
    grid->base_ns = start_ns;
    grid->offset_ns = 0;
    grid->followed_ns = start_ns;
}

static uint32_t frame_after(const struct cunet_grid *grid, int64_t ahead)
{
    const int64_t frames = grid->frames;
    const int64_t frame = grid->next + ahead;
    return (uint32_t)(frame >= 0 && frame < frames ? frame : (frame % frames + frames) % frames);
}

/* The phase and the delays learn from the same errors, so without this they could drift apart together. */
static void rebase(struct cunet_grid *grid)
{
    double least_ns = grid->known != 0 ? INFINITY : 0;
    for (uint64_t rest = grid->known; rest != 0;) {
        const double delay_ns = grid->delay_ns[bits_pop(&rest)];
        least_ns = delay_ns < least_ns ? delay_ns : least_ns;
    }
    for (uint64_t rest = grid->known; rest != 0;)
        grid->delay_ns[bits_pop(&rest)] -= least_ns;
    const int64_t whole_ns = (int64_t)grid->offset_ns;
    grid->base_ns += whole_ns;
    grid->offset_ns += least_ns - (double)whole_ns;
}

void cunet_grid_skip(struct cunet_grid *grid, int64_t frames)
{
    grid->next = frame_after(grid, frames);
    grid->offset_ns += (double)frames * grid->frame_ns;
    if (grid->next == 0)
        rebase(grid);
}

struct cunet_place cunet_grid_place(const struct cunet_grid *grid, int64_t time_ns)
{
    const double after_ns = (double)(time_ns - grid->base_ns) - grid->offset_ns;
    if (fabs(after_ns) < grid->frame_ns / 2)
        return (struct cunet_place){0, grid->next, after_ns};
    const int64_t ahead = llround(after_ns / grid->frame_ns);
    return (struct cunet_place){ahead, frame_after(grid, ahead), after_ns - (double)ahead * grid->frame_ns};
}

bool cunet_grid_near(const struct cunet_grid *grid, const struct cunet_place *place)
{
    return fabs(place->late_ns) <= cunet_grid_spread_ns(grid);
}

bool cunet_grid_exact(const struct cunet_grid *grid, const struct cunet_place *place, int64_t time_ns)
{
    if (place->frame > grid->fs || !bits_has(grid->known, place->frame))
        return false;
    const double miss_ns = fabs(place->late_ns - grid->delay_ns[place->frame]);
    return miss_ns <= EXACT_PULSES * grid->pulse_ns + EXACT_DRIFT * (double)(time_ns - grid->followed_ns) &&
           miss_ns <= cunet_grid_spread_ns(grid);
}

void cunet_grid_follow(struct cunet_grid *grid, const struct cunet_place *place, int64_t time_ns,
                       bool addressed)
{
    const uint32_t sa = place->frame;
    const int64_t lag_ns = time_ns - grid->start_ns[sa];
    grid->start_ns[sa] = time_ns;
    if (!cunet_grid_exact(grid, place, time_ns)) {
        /* A call packet can fall near a frame by chance, but not again a cycle later. */
        const double cycle_ns = grid->frame_ns * grid->frames;
        if (!addressed &&
            fabs((double)lag_ns - cycle_ns) > EXACT_PULSES * grid->pulse_ns + EXACT_DRIFT * cycle_ns)
            return;
        /* A new station, or one that has moved. It must not drag the others' grid along. */
        grid->delay_ns[sa] = place->late_ns;
        grid->known |= bits_one(sa);
        return;
    }
    const double miss_ns = place->late_ns - grid->delay_ns[sa];
    const double cycle_miss_ns = (double)lag_ns - grid->frame_ns * grid->frames;
    if (fabs(cycle_miss_ns) < cunet_grid_spread_ns(grid))
        grid->frame_ns += cycle_miss_ns * PERIOD_GAIN / grid->frames;
    grid->offset_ns += miss_ns * PHASE_GAIN;
    grid->delay_ns[sa] += miss_ns * DELAY_GAIN;
    grid->followed_ns = time_ns;
}
