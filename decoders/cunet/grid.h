/* The frame grid: when each frame starts, held through clock drift, with each station's own delay. */
#ifndef CUNET_GRID_H
#define CUNET_GRID_H

#include "decoders/cunet/timing.h"

#define CUNET_CABLE_PULSES 40 /* the most by which a cable without hubs makes a packet late */

struct cunet_grid {
    uint32_t fs;
    bool long_frame;
    bool addressed; /* with no layout: the packets' bits agree with the frames' numbers, and with no others */
    uint32_t frames; /* in a cycle */
    double pulse_ns; /* nominal */
    double frame_ns; /* as measured */
    double packet_ns;
    double spread_ns; /* how far apart two stations' delays can be: the idle part of a frame */

    /* The first frame that is still open. Its start time has an integer part, to stay precise over weeks. */
    uint32_t next;
    int64_t base_ns;
    double offset_ns;

    int64_t followed_ns;              /* the latest packet that corrected the grid */
    uint64_t known;                   /* stations whose delay is known */
    double delay_ns[CUNET_STATIONS];  /* after the earliest station's */
    int64_t start_ns[CUNET_STATIONS]; /* of its latest packet */
    double latest_ns;                 /* the largest delay */
    double middle_ns;                 /* the centre of the range of delays that belong to a frame */
};

struct cunet_place {
    int64_t ahead; /* frames after grid.next; negative for one that is closed */
    uint32_t frame;
    double late_ns;
};

void cunet_grid_init(struct cunet_grid *grid, uint64_t baud, uint32_t fs, bool long_frame,
                     uint32_t packet_pulses);
/* Makes room in each frame for a station that is this much later than the earliest. */
void cunet_grid_set_latest(struct cunet_grid *grid, double latest_ns);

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

/* The expected delay of a frame's packet. For an unknown sender, the centre of the usual range. */
double cunet_grid_due_ns(const struct cunet_grid *grid, uint32_t frame);
/* How far from its due time a packet may start, this long after the last one that was timed. */
double cunet_grid_slack_ns(const struct cunet_grid *grid, int64_t since_ns);

/* The frame of a packet that starts then. */
struct cunet_place cunet_grid_place(const struct cunet_grid *grid, int64_t time_ns);
/* The frame whose packet's expected midpoint is nearest to that time, counted from the open frame. */
int64_t cunet_grid_nearest_packet(const struct cunet_grid *grid, int64_t time_ns);
/* The expected time of that midpoint. */
int64_t cunet_grid_packet_middle_ns(const struct cunet_grid *grid, int64_t ahead);

/* Whether a packet that starts there could be the frame's, whoever sent it. */
bool cunet_grid_near(const struct cunet_grid *grid, const struct cunet_place *place);
/* Whether it starts just where its station's packets do. False if that is not known. */
bool cunet_grid_exact(const struct cunet_grid *grid, const struct cunet_place *place, int64_t time_ns);

/* Whether it starts one cycle after the latest packet in that station's frame. */
bool cunet_grid_repeats(const struct cunet_grid *grid, uint32_t sa, int64_t time_ns);

/* Corrects the grid with a packet that is known to come from the frame's station. */
void cunet_grid_follow(struct cunet_grid *grid, const struct cunet_place *place, int64_t time_ns);

#endif
