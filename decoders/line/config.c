#include "decoders/line/config.h"

#include "decoders/base/units.h"
#include "decoders/line/burst.h"

#include <math.h>

#define HISTOGRAM_PULSES 2.75 /* a little past the longest that a receiver accepts */

struct line_config line_config_make(uint64_t tick_hz, double resolution_ticks, uint64_t baud,
                                    enum line_idle idle)
{
    struct line_config config = {
        .tick_hz = tick_hz,
        .resolution_ticks = resolution_ticks,
        .pulse_ticks = (double)tick_hz / (double)baud,
        .baud = baud,
        .idle = idle,
    };
    /* A whole number of samples a row, or the rows would beat against the sample grid. */
    const double span_ticks = HISTOGRAM_PULSES * config.pulse_ticks;
    config.bin_ticks = resolution_ticks * ceil(span_ticks / resolution_ticks / (LINE_WIDTH_BINS - 2));
    config.bin_count = (uint32_t)lround(span_ticks / config.bin_ticks) + 2;
    config.bin_ns = config.bin_ticks * 1e9 / (double)tick_hz;
    return config;
}

double line_samples_per_pulse(const struct line_config *config)
{
    return config->pulse_ticks / config->resolution_ticks;
}

int64_t line_ticks_to_ns(int64_t ticks, uint64_t tick_hz)
{
    const int64_t hz = (int64_t)tick_hz;
    return ticks / hz * NS_PER_S + (int64_t)((double)(ticks % hz) * 1e9 / (double)hz + 0.5);
}
