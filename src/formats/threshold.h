/* Finds the two levels of an analog trace, and turns it into logic with hysteresis. NAN is no sample. */
#ifndef FORMATS_THRESHOLD_H
#define FORMATS_THRESHOLD_H

#include <stdbool.h>
#include <stdint.h>

#define THRESHOLD_BINS 1024

struct threshold {
    double least, most;
    double rise, fall;
    uint64_t bins[THRESHOLD_BINS];
};

/* Give every sample to threshold_widen(), then every one to threshold_count(), and then choose. */
void threshold_init(struct threshold *threshold);

static inline void threshold_widen(struct threshold *threshold, double volts)
{
    threshold->least = volts < threshold->least ? volts : threshold->least;
    threshold->most = volts > threshold->most ? volts : threshold->most;
}

static inline void threshold_count(struct threshold *threshold, double volts)
{
    const double place = (volts - threshold->least) / (threshold->most - threshold->least);
    if (place >= 0)
        threshold->bins[(int)(place * (THRESHOLD_BINS - 1) + 0.5)]++;
}

/* False if the trace is flat or only noise. Its level is then always 0. */
bool threshold_choose(struct threshold *threshold);

/* `level` is the one before, or -1 until there is a sample. */
static inline int8_t threshold_level(const struct threshold *threshold, int8_t level, double volts)
{
    if (level < 0)
        return (int8_t)(volts != volts ? -1 : volts > (threshold->rise + threshold->fall) / 2);
    return (int8_t)(level != 0 ? !(volts < threshold->fall) : volts > threshold->rise);
}

#endif
