/* Takes spikes out of a stretch of edges, by time: ringing beside an edge, and chatter on the idle line. */
#ifndef LINE_FILTER_H
#define LINE_FILTER_H

#include "decoders/line/widths.h"

#define LINE_GROUP_EDGES 4096 /* the most that are filtered at once */

/* Each removes edges in pairs, in place, and returns how many are left. */

/* Spikes under a quarter of a pulse, wherever they are. */
uint32_t line_filter_glitches(const struct line_widths *widths, int64_t *edges, uint32_t count);

/* Spikes on the idle line. `chatters` says that it has had some, and the other flags that there is a rest
 * beyond that end. */
uint32_t line_filter_chatter(const struct line_widths *widths, bool chatters, int64_t *edges, uint32_t count,
                             bool rest_before, bool rest_after);

/* Whether a burst's first or last run is a spike that the filter left in, because a pulse could stand there.
 */
bool line_filter_ends_in_spike(const struct line_widths *widths, const int64_t *edges, uint32_t runs,
                               bool last);

#endif
