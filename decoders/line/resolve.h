/*
 * Settles the widths that the analyser's resolution leaves in doubt. At 2 samples a pulse a run of 3 samples
 * is as likely short as long, and only the sender's clock and the line code can tell.
 */
#ifndef LINE_RESOLVE_H
#define LINE_RESOLVE_H

#include "decoders/line/widths.h"

/* Sets each run's `pulses` to itself or its `other`. There are `count` + 1 edges. */
void line_resolve(const int64_t *edges, struct line_width *runs, uint32_t count, double pulse_ticks);

#endif
