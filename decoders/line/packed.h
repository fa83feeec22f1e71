/*
 * The fast path: the core of a plain group read from packed levels, a word of samples a step, without listing
 * its edges. It gives just what plain.c gives from the edges, or leaves the group to that.
 */
#ifndef LINE_PACKED_H
#define LINE_PACKED_H

#include "decoders/line/plain.h"
#include "decoders/line/samples.h"

#define LINE_PACKED_MAX_PULSE 12 /* samples; above it, edges are so sparse that listing them is as quick */

/* For the group whose first edge is at sample `first`. The core's times are samples of the slice. */
typedef bool line_packed_reader(const struct line_widths *widths, const struct line_slice *slice,
                                uint32_t first, struct line_core *core, struct line_burst *burst);

/* NULL where the path has none, or the capture does not suit it. */
line_packed_reader *line_packed_choose(const struct line_widths *widths, enum line_path path);

line_packed_reader line_packed_read_avx2, line_packed_read_avx512;

#endif
