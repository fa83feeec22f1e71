/* Counts over time in bounded memory: when the table is full, its step doubles. */
#ifndef BASE_TREND_H
#define BASE_TREND_H

#include <stdint.h>

#define TREND_POINTS 512

enum trend_series {
    TREND_GOOD,
    TREND_BAD,
    TREND_LCARE, /* for HLS, CHECK-1 */
    TREND_MCARE, /* and CHECK-2 */
    TREND_GAPS,
    TREND_SERIES
};

struct trend_counts {
    uint64_t of[TREND_SERIES];
};

/* Starts as all 0. */
struct trend {
    uint32_t doublings, count;
    int64_t due_ns;                           /* the next point */
    struct trend_counts points[TREND_POINTS]; /* the totals at the end of each step */
};

/* Call it with the totals so far, whenever `due_ns` has come. */
void trend_note(struct trend *trend, int64_t now_ns, const struct trend_counts *totals);

/*
 * Shares the totals among equal bins from time 0 to now, and returns how many: `most` at most. The last one
 * is not full yet.
 */
uint32_t trend_bins(const struct trend *trend, int64_t now_ns, const struct trend_counts *totals,
                    uint32_t most, struct trend_counts *bins, int64_t *bin_ns);

#endif
