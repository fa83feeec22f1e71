/*
 * Settles the widths that the analyser's resolution leaves in doubt. At 2 samples a pulse a run of 3 samples
 * is as likely short as long, and only the sender's clock and the line code can tell.
 */
#ifndef LINE_RESOLVE_H
#define LINE_RESOLVE_H

#include "decoders/line/widths.h"

/* The sender's. Times are in pulses from the first edge. Even edges come `skew` late and odd ones as much
 * early. */
struct line_clock {
    double origin, period, skew;
};

/*
 * Sets each run's `pulses` to itself or its `other`. There are `count` + 1 edges. The clock is sought from
 * run `from` on, since a start pattern can mislead.
 */
void line_resolve(const int64_t *edges, struct line_width *runs, uint32_t count, double pulse_ticks,
                  uint32_t from);

/*
 * The clock of `count` runs of valid code, at least 8. It
 * leans to the nominal period where the runs are few. `parity` gets 0 if bits begin at even pulses, else 1.
 */
void line_clock_find(const int64_t *edges, const struct line_width *runs, uint32_t count, double pulse_ticks,
                     struct line_clock *clock, uint32_t *parity);

#endif
