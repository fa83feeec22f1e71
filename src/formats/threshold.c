#include "src/formats/threshold.h"

#include <math.h>

#define HYSTERESIS 0.1 /* of the swing, on each side of the middle */
#define MIN_SWING_V 0.1
#define MIN_SEPARATION 3.5 /* the swing over the sum of the levels' mean deviations; for noise it is 1.7 */
#define MIN_SINE_SEPARATION 2.2

struct side {
    double count, mean, median, deviation; /* in bins */
};

void threshold_init(struct threshold *threshold)
{
    *threshold = (struct threshold){.least = INFINITY, .most = -INFINITY};
}

static struct side measure(const uint64_t *bins, int from, int to)
{
    struct side side = {0};
    for (int i = from; i < to; i++) {
        side.count += (double)bins[i];
        side.mean += (double)bins[i] * i;
    }
    side.mean /= side.count;
    double below = 0;
    for (int i = from; i < to; i++) {
        side.median = below * 2 < side.count ? i : side.median;
        below += (double)bins[i];
        side.deviation += (double)bins[i] * fabs(i - side.mean) / side.count;
    }
    return side;
}

/* Otsu's method: the cut that leaves the two sides furthest apart, weighted by their sizes. */
static int widest_cut(const uint64_t *bins)
{
    const struct side all = measure(bins, 0, THRESHOLD_BINS);
    double count = 0, moment = 0, best = 0;
    int cut = 1;
    for (int i = 1; i < THRESHOLD_BINS; i++) {
        count += (double)bins[i - 1];
        moment += (double)bins[i - 1] * (i - 1 - all.mean);
        const double apart = moment * moment / (count * (all.count - count));
        cut = apart > best ? i : cut;
        best = fmax(best, apart);
    }
    return cut;
}

static bool try_cut(struct threshold *threshold, int cut, double separation)
{
    const struct side low = measure(threshold->bins, 0, cut),
                      high = measure(threshold->bins, cut, THRESHOLD_BINS);
    const double bin_v = (threshold->most - threshold->least) / (THRESHOLD_BINS - 1);
    const double swing = high.median - low.median, middle = (high.median + low.median) / 2;
    if (swing * bin_v < MIN_SWING_V || high.mean - low.mean < separation * (low.deviation + high.deviation))
        return false;
    threshold->rise = threshold->least + (middle + HYSTERESIS * swing) * bin_v;
    threshold->fall = threshold->least + (middle - HYSTERESIS * swing) * bin_v;
    return true;
}

/* One short burst in a long, noisy rest is too light for the first cut. The middle of the range finds it. */
bool threshold_choose(struct threshold *threshold)
{
    threshold->rise = threshold->fall = INFINITY;
    return threshold->most > threshold->least &&
           (try_cut(threshold, widest_cut(threshold->bins), MIN_SINE_SEPARATION) ||
            try_cut(threshold, THRESHOLD_BINS / 2, MIN_SEPARATION));
}
