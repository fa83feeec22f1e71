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
 * run `from` on, since a start pattern can mislead. False if the edges keep no clock.
 */
bool line_resolve(const int64_t *edges, struct line_width *runs, uint32_t count, double pulse_ticks,
                  uint32_t from, struct line_clock *clock);

/* Reads the runs by that clock alone, moved by so many pulses at the first edge and at the last. False if a
 * width rules that reading out. */
bool line_resolve_shifted(const int64_t *edges, struct line_width *runs, uint32_t count, double pulse_ticks,
                          const struct line_clock *clock, const double shift[2]);

#endif
