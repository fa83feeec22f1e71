#include "decoders/cunet/grid.h"

#include "decoders/base/bits.h"

#include <math.h>
#include <stdlib.h>

#define EXACT_PULSES 6
#define EXACT_DRIFT 0.0003 /* how far the measured frame time may be off */
#define PHASE_GAIN 0.25
#define DELAY_GAIN 0.0625
#define PERIOD_GAIN 0.03

void cunet_grid_init(struct cunet_grid *grid, uint64_t baud, uint32_t fs, bool long_frame,
                     uint32_t packet_pulses)
{
    const double pulse_ns = 1e9 / (double)baud;
    const double idle_pulses = (double)cunet_frame_pulses(fs, long_frame) - packet_pulses;
    *grid = (struct cunet_grid){
        .fs = fs,
        .long_frame = long_frame,
        .frames = cunet_cycle_frames(fs),
        .pulse_ns = pulse_ns,
        .frame_ns = cunet_frame_ns(baud, fs, long_frame),
        .packet_ns = packet_pulses * pulse_ns,
        .spread_ns = fmax(idle_pulses + EXACT_PULSES, CUNET_CABLE_PULSES) * pulse_ns,
    };
    cunet_grid_set_latest(grid, 0);
}

void cunet_grid_set_latest(struct cunet_grid *grid, double latest_ns)
{
    /*
     * If a frame has no room for both cases, assume that a new station is later than all the others, not
     * earlier.
     */
    const double least_ns = grid->spread_ns - grid->frame_ns / 2;
    grid->latest_ns = latest_ns;
    grid->middle_ns = latest_ns / 2 > least_ns ? latest_ns / 2 : least_ns;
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

/*
 * The phase and the delays are corrected from the same errors, so without this they could drift in opposite
 * directions.
 */
static void rebase(struct cunet_grid *grid)
{
    double least_ns = grid->known != 0 ? INFINITY : 0;
    double most_ns = -least_ns;
    for (uint64_t rest = grid->known; rest != 0;) {
        const double delay_ns = grid->delay_ns[bits_pop(&rest)];
        least_ns = delay_ns < least_ns ? delay_ns : least_ns;
        most_ns = delay_ns > most_ns ? delay_ns : most_ns;
    }
    cunet_grid_set_latest(grid, most_ns - least_ns);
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

static bool is_known(const struct cunet_grid *grid, uint32_t frame)
{
    return frame <= grid->fs && bits_has(grid->known, frame);
}

double cunet_grid_due_ns(const struct cunet_grid *grid, uint32_t frame)
{
    return is_known(grid, frame) ? grid->delay_ns[frame] : grid->latest_ns / 2;
}

double cunet_grid_slack_ns(const struct cunet_grid *grid, int64_t since_ns)
{
    return EXACT_PULSES * grid->pulse_ns + EXACT_DRIFT * (double)since_ns;
}

struct cunet_place cunet_grid_place(const struct cunet_grid *grid, int64_t time_ns)
{
    const double after_ns = (double)(time_ns - grid->base_ns) - grid->offset_ns;
    if (fabs(after_ns - grid->middle_ns) < grid->frame_ns / 2)
        return (struct cunet_place){0, grid->next, after_ns};
    const int64_t ahead = llround((after_ns - grid->middle_ns) / grid->frame_ns);
    return (struct cunet_place){ahead, frame_after(grid, ahead), after_ns - (double)ahead * grid->frame_ns};
}

int64_t cunet_grid_packet_middle_ns(const struct cunet_grid *grid, int64_t ahead)
{
    const double due_ns = cunet_grid_due_ns(grid, frame_after(grid, ahead));
    return cunet_grid_open_ns(grid) +
           (int64_t)((double)ahead * grid->frame_ns + due_ns + grid->packet_ns / 2);
}

int64_t cunet_grid_nearest_packet(const struct cunet_grid *grid, int64_t time_ns)
{
    const int64_t ahead = cunet_grid_place(grid, time_ns - (int64_t)(grid->packet_ns / 2)).ahead;
    const int64_t miss_ns = time_ns - cunet_grid_packet_middle_ns(grid, ahead);
    const int64_t other = miss_ns < 0 ? ahead - 1 : ahead + 1;
    return llabs(time_ns - cunet_grid_packet_middle_ns(grid, other)) < llabs(miss_ns) ? other : ahead;
}

bool cunet_grid_near(const struct cunet_grid *grid, const struct cunet_place *place)
{
    return place->late_ns <= grid->spread_ns && place->late_ns >= grid->latest_ns - grid->spread_ns;
}

bool cunet_grid_exact(const struct cunet_grid *grid, const struct cunet_place *place, int64_t time_ns)
{
    if (!is_known(grid, place->frame))
        return false;
    const double miss_ns = fabs(place->late_ns - grid->delay_ns[place->frame]);
    return miss_ns <= cunet_grid_slack_ns(grid, time_ns - grid->followed_ns) &&
           miss_ns <= CUNET_CABLE_PULSES * grid->pulse_ns;
}

bool cunet_grid_repeats(const struct cunet_grid *grid, uint32_t sa, int64_t time_ns)
{
    const int64_t cycle_ns = cunet_grid_cycles_ns(grid, 1);
    return (double)llabs(time_ns - grid->start_ns[sa] - cycle_ns) <= cunet_grid_slack_ns(grid, cycle_ns);
}

void cunet_grid_follow(struct cunet_grid *grid, const struct cunet_place *place, int64_t time_ns)
{
    const uint32_t sa = place->frame;
    const int64_t lag_ns = time_ns - grid->start_ns[sa];
    grid->start_ns[sa] = time_ns;
    if (!cunet_grid_exact(grid, place, time_ns)) {
        /* A new station, or one that has moved. It must not shift the grid of the others. */
        grid->delay_ns[sa] = place->late_ns;
        grid->known |= bits_one(sa);
        return;
    }
    const double miss_ns = place->late_ns - grid->delay_ns[sa];
    const double cycle_miss_ns = (double)lag_ns - grid->frame_ns * grid->frames;
    if (fabs(cycle_miss_ns) < CUNET_CABLE_PULSES * grid->pulse_ns)
        grid->frame_ns += cycle_miss_ns * PERIOD_GAIN / grid->frames;
    grid->offset_ns += miss_ns * PHASE_GAIN;
    grid->delay_ns[sa] += miss_ns * DELAY_GAIN;
    grid->followed_ns = time_ns;
}
