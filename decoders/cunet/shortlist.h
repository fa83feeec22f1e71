/* The values of FS and the long-frame option that best fit the times of a sample of packets. */
#ifndef CUNET_SHORTLIST_H
#define CUNET_SHORTLIST_H

#include "decoders/cunet/acquire.h"
#include "decoders/cunet/run.h"

#define CUNET_SHORTLIST 3

/* The best first. Each grid has its frame time, and no phase yet. */
struct cunet_shortlist {
    uint32_t count;
    struct cunet_grid grids[CUNET_SHORTLIST];
    double scores[CUNET_SHORTLIST];
};

void cunet_shortlist_make(const struct cunet_acquire_input *input, const struct cunet_sample *sample,
                          struct cunet_shortlist *list);

#endif
