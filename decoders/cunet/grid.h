/* The frame grid: when each frame starts, held through clock drift, with each station's own delay. */
#ifndef CUNET_GRID_H
#define CUNET_GRID_H

#include "decoders/cunet/timing.h"

struct cunet_grid {
    uint32_t fs;
    bool long_frame;
    uint32_t frames; /* in a cycle */
    double pulse_ns; /* nominal */
    double frame_ns; /* as measured */

    /* The first frame that is still open. Its start has a whole part, so that weeks cost no precision. */
    uint32_t next;
    int64_t base_ns;
    double offset_ns;

    int64_t followed_ns;              /* the latest packet that steered the grid */
    uint64_t known;                   /* stations whose delay is known */
    double delay_ns[CUNET_STATIONS];  /* after the earliest station's */
    int64_t start_ns[CUNET_STATIONS]; /* of its latest packet */
};

struct cunet_place {
    int64_t ahead; /* frames after grid.next; negative for one that is closed */
    uint32_t frame;
    double late_ns;
};

void cunet_grid_init(struct cunet_grid *grid, uint64_t baud, uint32_t fs, bool long_frame);

/* Makes `frame` the open one, starting at that time. */
void cunet_grid_set(struct cunet_grid *grid, uint32_t frame, int64_t start_ns);
/* Moves the open frame, either way. */
void cunet_grid_skip(struct cunet_grid *grid, int64_t frames);

static inline int64_t cunet_grid_open_ns(const struct cunet_grid *grid)
{
    return grid->base_ns + (int64_t)grid->offset_ns;
}

static inline int64_t cunet_grid_cycles_ns(const struct cunet_grid *grid, double cycles)
{
    return (int64_t)(grid->frame_ns * grid->frames * cycles);
}

/* The frame whose start is nearest. */
struct cunet_place cunet_grid_place(const struct cunet_grid *grid, int64_t time_ns);

/* How far apart two stations' delays can be. The long frame is there to make room for hubs. */
static inline double cunet_grid_spread_ns(const struct cunet_grid *grid)
{
    return grid->pulse_ns * (grid->long_frame ? 160 : 40);
}

/* Whether a packet that starts there could be the frame's, whoever sent it. */
bool cunet_grid_near(const struct cunet_grid *grid, const struct cunet_place *place);
/* Whether it starts just where its station's packets do. False if that is not known. */
bool cunet_grid_exact(const struct cunet_grid *grid, const struct cunet_place *place, int64_t time_ns);

/* Steers the grid by a good packet in a station's frame. `addressed` says that the packet names it. */
void cunet_grid_follow(struct cunet_grid *grid, const struct cunet_place *place, int64_t time_ns,
                       bool addressed);

#endif
