/* Recognises clocks, strobes and UARTs by their edges alone. */
#ifndef LINE_KINDS_H
#define LINE_KINDS_H

#include "decoders/line/probe.h"

/* The mean period in ticks of a square wave that does not pause, or 0. */
double line_clock_period(const struct line_probe_input *input);

/* The median period in ticks of narrow pulses that are all alike, or 0. */
double line_strobe_period(const struct line_probe_input *input, double *width_ticks, bool *level);

/* The bit rate at which the edges read as characters with a start and a stop bit, or 0. */
double line_uart_baud(const struct line_probe_input *input);

#endif
