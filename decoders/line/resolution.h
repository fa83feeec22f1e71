/* Finds the sample period of an analyser from the times of its edges, where a file does not state it. */
#ifndef LINE_RESOLUTION_H
#define LINE_RESOLUTION_H

#include <stddef.h>
#include <stdint.h>

/* In ticks, and at least 1. Where every run is a whole number of pulses, this is the pulse. */
double line_resolution(const int64_t *edges, size_t count, uint64_t tick_hz);

#endif
