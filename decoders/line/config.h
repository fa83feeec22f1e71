/* What the line decoder must know of a signal, and what a user may say of it beforehand. */
#ifndef LINE_CONFIG_H
#define LINE_CONFIG_H

#include <stdbool.h>
#include <stdint.h>

enum line_idle {
    LINE_IDLE_AUTO, /* as a result: the line rests at either level */
    LINE_IDLE_LOW,
    LINE_IDLE_HIGH,
};

enum line_polarity {
    LINE_POLARITY_AUTO, /* as a result: the polarity is unknown */
    LINE_POLARITY_NORMAL,
    LINE_POLARITY_INVERTED,
};

struct line_config {
    uint64_t tick_hz;        /* the unit of edge times: the sample rate, where there are samples */
    double resolution_ticks; /* the analyser's sample period */
    double pulse_ticks;      /* TBPS */
    uint64_t baud;           /* the nominal rate, in pulses a second */
    enum line_idle idle;
    uint32_t
        packet_pulses; /* the longest packet of the bus; 0 for any signal whose bursts lie between rests */
    /* The initial assumption: the receiver makes noise while nobody drives the line. */
    bool idle_toggles;
    uint32_t bin_count; /* of line_burst.widths */
    double bin_ticks;   /* row i holds widths near i * bin_ticks */
    double bin_ns;
};

/* With no `packet_pulses`. */
struct line_config line_config_make(uint64_t tick_hz, double resolution_ticks, uint64_t baud,
                                    enum line_idle idle);

double line_samples_per_pulse(const struct line_config *config);

static inline int64_t line_ticks_to_ps(double ticks, uint64_t tick_hz)
{
    return (int64_t)(ticks * 1e12 / (double)tick_hz + 0.5);
}

/* Exact to the nanosecond however long the capture. */
int64_t line_ticks_to_ns(int64_t ticks, uint64_t tick_hz);

#endif
