/* The frame grid: commands start whole frames apart within a scan, and a pause moves the grid. */
#ifndef HLS_GRID_H
#define HLS_GRID_H

#include "decoders/hls/timing.h"

#include <math.h>

#define HLS_CHANNELS 2
#define HLS_EXACT_PULSES 3
#define HLS_CLOCK_SPREAD 0.0015
#define HLS_TURN_PULSES 6 /* a response ends at least this long before the next command on its line */

struct hls_grid {
    double pulse_ns, frame_ns;
    bool split;              /* responses come on the other channel */
    uint8_t command_channel; /* without `split`, the other channel is ignored */
    int64_t command_ns;      /* the latest */
};

/* How many frames after the latest command this time is, give or take `pulses`; 0 if it is between frames. */
static inline uint32_t hls_grid_frames(const struct hls_grid *grid, int64_t time_ns, double pulses)
{
    const double after_ns = (double)(time_ns - grid->command_ns);
    const double frames = floor(after_ns / grid->frame_ns + 0.5);
    const bool near =
        fabs(after_ns - frames * grid->frame_ns) <= pulses * grid->pulse_ns + HLS_CLOCK_SPREAD * after_ns;
    return near && frames >= 1 && frames <= HLS_MAX_FS ? (uint32_t)frames : 0;
}

static inline bool hls_grid_within_frame(const struct hls_grid *grid, int64_t time_ns)
{
    return (double)(time_ns - grid->command_ns) < grid->frame_ns - HLS_TURN_PULSES * grid->pulse_ns;
}

#endif
