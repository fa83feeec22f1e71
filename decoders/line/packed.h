/*
 * The fast path: a burst read from packed levels, a word of samples a step, without listing its edges. It
 * takes only bursts for which the edge path would give just the same, and leaves the rest to that.
 */
#ifndef LINE_PACKED_H
#define LINE_PACKED_H

#include "decoders/line/samples.h"
#include "decoders/line/widths.h"

bool line_packed_suits(const struct line_widths *widths, enum line_path path);

/*
 * Fills the pulses, bad_pulse and widths of the burst whose first edge is at sample `first`, and returns the
 * sample of its last edge. Returns 0 for a burst that it leaves.
 */
uint32_t line_packed_read(const struct line_widths *widths, const struct line_slice *slice, uint32_t first,
                          struct line_burst *burst);

#endif
