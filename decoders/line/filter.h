/* Takes spikes out of a stretch of edges, by time: ringing beside an edge, and chatter on the idle line. */
#ifndef LINE_FILTER_H
#define LINE_FILTER_H

#include "decoders/line/widths.h"

#define LINE_GROUP_EDGES 4096 /* the most that are filtered at once */

/* Each removes edges in pairs, in place, and returns how many are left. */

/* Spikes under a quarter of a pulse, wherever they are. */
uint32_t line_filter_glitches(const struct line_widths *widths, int64_t *edges, uint32_t count);

/* Spikes on the idle line. The flags say that there is a rest beyond that end. */
uint32_t line_filter_chatter(const struct line_widths *widths, const struct line_habit *habit, int64_t *edges,
                             uint32_t count, bool rest_before, bool rest_after);

enum line_end {
    LINE_END_PULSE,
    LINE_END_LIKELY_PULSE,
    LINE_END_LIKELY_SPIKE,
};

/* What the first or last of a burst's runs is. A spike that stands where a pulse could is left in by the
 * filter. */
enum line_end line_filter_end(const struct line_widths *widths, const int64_t *edges, uint32_t runs,
                              bool last);

#endif
