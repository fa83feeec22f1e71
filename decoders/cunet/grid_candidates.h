/* The values of FS and the long-frame option that best fit the times of a sample of packets. */
#ifndef CUNET_GRID_CANDIDATES_H
#define CUNET_GRID_CANDIDATES_H

#include "decoders/cunet/acquire.h"
#include "decoders/cunet/run.h"

#define CUNET_GRID_CANDIDATES 3

/* The best first. Each grid has its frame time, and no phase yet. */
struct cunet_grid_candidates {
    uint32_t count;
    struct cunet_grid grids[CUNET_GRID_CANDIDATES];
    double scores[CUNET_GRID_CANDIDATES];
};

void cunet_grid_candidates_make(const struct cunet_acquire_input *input, const struct cunet_sample *sample,
                                struct cunet_grid_candidates *list);

#endif
