/* For a recording that keeps only errors: holds quiet cycles back, and writes their counts in their place. */
#ifndef RECORDING_QUIET_FILTER_H
#define RECORDING_QUIET_FILTER_H

#include "src/recording/ring.h"

/* A place between two items, where a skip could begin or end. */
struct quiet_filter_point {
    struct tally_point totals;
    uint8_t tests;                      /* as in struct item_skip */
    const struct line_measure *signals; /* the bus's, so far */
    uint32_t signal_count;
};

struct quiet_filter;

/* The ring must outlive it. */
struct quiet_filter *quiet_filter_open(struct ring *ring, int64_t origin_ns);
/* Writes what it holds. */
void quiet_filter_close(struct quiet_filter *filter);

void quiet_filter_put(struct quiet_filter *filter, const struct item *item);
void quiet_filter_cut(struct quiet_filter *filter, const struct quiet_filter_point *point);
/* Something has happened, so the cycles around now are kept. */
void quiet_filter_keep(struct quiet_filter *filter);
/* Whether it still holds anything back, now that no further item comes before this time. */
bool quiet_filter_advance(struct quiet_filter *filter, int64_t now_ns);

#endif
