/* Finds whether a channel's edges are Manchester code, and its baud rate and idle level, by trying to decode.
 */
#ifndef LINE_PROBE_H
#define LINE_PROBE_H

#include "decoders/line/config.h"

#include <stddef.h>

#define LINE_MIN_SAMPLES_PER_PULSE 2

struct line_probe_input {
    const int64_t *edges;
    size_t count;
    int64_t start_tick, end_tick;
    bool start_level;
    uint64_t tick_hz;
    double resolution_ticks;
    uint32_t packet_pulses; /* as in line_config: 0 looks for any Manchester signal, and not for packets */
    uint64_t baud;          /* as the user gave it, or 0 */
    enum line_idle idle;    /* likewise */
};

/* From the least promising to the most. */
enum line_probe_verdict {
    LINE_PROBE_FLAT,       /* too few edges to tell anything */
    LINE_PROBE_CLOCK,      /* a square wave */
    LINE_PROBE_UNREADABLE, /* edges, but no Manchester code */
    LINE_PROBE_BLURRED,    /* bursts whose pulses are a sample or two wide */
    LINE_PROBE_TOO_SLOW,   /* Manchester code, sampled too slowly to trust */
    LINE_PROBE_FOUND,
};

struct line_probe_result {
    enum line_probe_verdict verdict;
    double typical_ticks;      /* the median width */
    struct line_config config; /* from LINE_PROBE_TOO_SLOW up */
    uint64_t clean_edges;      /* in bursts that pass the RZ test */
};

struct line_probe_result line_probe(const struct line_probe_input *input);

#endif
