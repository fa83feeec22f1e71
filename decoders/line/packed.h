/*
 * The fast path: a burst read from packed levels, a word of samples a step, without listing its edges. It
 * takes only bursts for which the edge path would give just the same, and leaves the rest to that.
 */
#ifndef LINE_PACKED_H
#define LINE_PACKED_H

#include "decoders/line/samples.h"
#include "decoders/line/widths.h"

#define LINE_PACKED_MAX_PULSE 12 /* samples; above it, edges are so sparse that listing them is as quick */

/*
 * Fills the pulses, bad_pulse and widths of the burst whose first edge is at sample `first`, and returns the
 * sample of its last edge. Returns 0 for a burst that it leaves.
 */
typedef uint32_t line_packed_reader(const struct line_widths *widths, const struct line_slice *slice,
                                    uint32_t first, struct line_burst *burst);

/* NULL where the path has none, or the capture does not suit it. */
line_packed_reader *line_packed_choose(const struct line_widths *widths, enum line_path path);

line_packed_reader line_packed_read_avx2, line_packed_read_avx512;

#endif
