/*
 * The quality of a signal, from the widths of its pulses. Gathering is a few additions a burst, which cannot
 * overflow in a year; the figures are worked out when they are read.
 */
#ifndef LINE_MEASURE_H
#define LINE_MEASURE_H

#include "decoders/line/burst.h"
#include "decoders/line/config.h"

/* In TBPS. A perfect signal has LINE_LONG_MAX - 2, and one with less than half of that is marginal. */
#define LINE_LEAST_MARGIN 0.2
#define LINE_WIDEST_PULSE 2.501 /* a wider run is nearer to 3 TBPS than to 2 */

enum line_margin_sum {
    LINE_LEAD_PULSES,
    LINE_TAIL_PULSES,
    LINE_RESTED_HIGH,
    LINE_BUSY_BEFORE,
    LINE_MARGIN_SUMS
};

/* Starts as all 0, and holds no pointer. */
struct line_measure {
    uint64_t timed, pulses;             /* good packets, and their pulses */
    uint64_t length[2];                 /* of those, in ps: the sums of the low 20 bits and of the rest */
    int64_t extra_highs;                /* their high runs less their low ones */
    uint64_t margins[LINE_MARGIN_SUMS]; /* what the line did around them */
    uint64_t widths[LINE_WIDTH_BINS][2];
};

enum line_grade {
    LINE_UNMEASURED, /* too few pulses; of the figures, only the counts and the resolution hold */
    LINE_SOUND,
    LINE_MARGINAL,
    LINE_OUT_OF_LIMITS,
};

/*
 * A measured width is off by up to `resolution_ns`. The margin and `outside` give the signal the benefit of
 * that doubt. The rest are averages, which resolve finer as long as the edges drift against the samples.
 */
struct line_quality {
    enum line_grade grade;
    uint64_t runs;    /* short and long pulses; a wider one is a code violation, as in a start pattern */
    uint64_t outside; /* those that are certainly beyond a limit */
    double resolution_ns;
    double margin_ns; /* to the nearest limit, without the outermost 0.1%; at most one resolution too high */
    double jitter_ns; /* RMS, of an edge, less what sampling adds */
    double duty_ns;   /* high pulses, as captured, are wider by this much and low ones narrower */
    /* Means over good packets: for how long the driver is on before one, and the line is active after it. */
    double lead_ns, tail_ns;
    double rested_high; /* the share of them before which the line was high */
    double busy_before; /* and before which it was active for longer than an early driver explains */
    bool clock_known;
    double clock_ppm;       /* against the analyser's clock; above 0 is fast */
    double clock_error_ppm; /* three standard errors */
};

/* Only a `good` burst is trusted to have the right number of pulses. */
void line_measure_add(struct line_measure *measure, const struct line_burst *burst, bool good);
void line_measure_merge(struct line_measure *sum, const struct line_measure *part);
/* Subtracts `earlier`, a copy of the same measure. A measure that has been reset since is left unchanged. */
void line_measure_remove(struct line_measure *sum, const struct line_measure *earlier);

struct line_quality line_measure_quality(const struct line_measure *measure,
                                         const struct line_config *config);

/* The width, in TBPS, of a row of `widths`. */
static inline double line_measure_width(const struct line_config *config, uint32_t row)
{
    return row * config->bin_ticks / config->pulse_ticks;
}

/* Whether the pulses in a row are certainly beyond a limit, and no code violation. */
bool line_measure_outside(const struct line_config *config, uint32_t row);

#endif
