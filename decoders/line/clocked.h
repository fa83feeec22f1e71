/*
 * Reads edges by recovering their sender's clock, as a chip does. This is the slow path, and takes any edges.
 */
#ifndef LINE_CLOCKED_H
#define LINE_CLOCKED_H

#include "decoders/line/widths.h"

/* Edges, by their indexes. */
struct line_range {
    uint32_t first, last;
};

/* Each range lies within the one before. Noise has no code, and then the last two have no runs. */
struct line_extent {
    struct line_range all;
    struct line_range code;  /* from the first valid code to the last */
    struct line_range clean; /* the longest stretch of it */
};

/*
 * Fills a burst but for its flags, glitches and time, and returns the tick of that. edges[0] leads to
 * `level`. The extent spans fewer than LINE_SPLIT_PULSES, and has at most LINE_GROUP_EDGES.
 */
int64_t line_clocked_read(const struct line_widths *widths, const int64_t *edges, bool level,
                          const struct line_extent *extent, struct line_burst *burst);

#endif
