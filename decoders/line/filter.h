/* Takes spikes out of a stretch of edges, by time: ringing beside an edge, and chatter on the idle line. */
#ifndef LINE_FILTER_H
#define LINE_FILTER_H

#include "decoders/line/widths.h"

/* Each removes edges in pairs, in place, and returns how many are left. */

/* Spikes under a quarter of a pulse, wherever they are. */
uint32_t line_filter_glitches(const struct line_widths *widths, int64_t *edges, uint32_t count);

/* Spikes too narrow for a pulse that stand beside a rest. The flags say that there is one beyond that end. */
uint32_t line_filter_chatter(const struct line_widths *widths, int64_t *edges, uint32_t count,
                             bool rest_before, bool rest_after);

#endif
