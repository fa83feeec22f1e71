#include "decoders/survey/change.h"

#include "decoders/survey/statistics.h"

#include <math.h>

#define PLAIN_CLUMP 2
#define UNLIKELY_RUN 0.001

struct change change_test(struct change_side before, struct change_side after, double clump)
{
    const uint64_t earlier = (uint64_t)ceil(before.count / clump);
    const uint64_t later = (uint64_t)ceil(after.count / clump);
    const uint64_t both = earlier + later;
    if (both == 0)
        return (struct change){NAN, 0, INFINITY, 1};
    const double exposure = before.exposure + after.exposure;
    const double tail = fmin(statistics_log_tail(later, both, after.exposure / exposure),
                             statistics_log_tail(earlier, both, before.exposure / exposure));
    /*
     * Each bound is computed from a lower bound on a share, since subtracting a share near 1 from 1 would
     * lose precision.
     */
    const double least_later = statistics_rate_bounds(later, both).low;
    const double least_earlier = statistics_rate_bounds(earlier, both).low;
    const double scale = before.exposure / after.exposure;
    return (struct change){
        .ratio = earlier > 0 ? scale * after.count / before.count : INFINITY,
        .low = scale * least_later / (1 - least_later),
        .high = earlier > 0 ? scale * (1 - least_earlier) / least_earlier : INFINITY,
        .p = fmin(2 * exp(tail), 1),
    };
}

/* Pearson's dispersion: the variance over the mean, which is 1 for events that fall one by one. */
double change_clump_in_time(const struct change_side *bins, size_t count)
{
    struct change_side all = {0};
    for (size_t i = 0; i < count; i++) {
        all.count += bins[i].count;
        all.exposure += bins[i].exposure;
    }
    if (count < 2 || all.count <= 0)
        return 1;
    double sum = 0;
    for (size_t i = 0; i < count; i++) {
        /* A short last bin is weighted as a full one; otherwise one event in it would look like a cluster. */
        const double excess = bins[i].count - all.count * bins[i].exposure / all.exposure;
        sum += excess * excess / (all.count / (double)count);
    }
    const double dispersion = sum / (double)(count - 1);
    return dispersion > PLAIN_CLUMP ? dispersion : 1;
}

double change_clump_in_run(struct change_side side, double longest_run)
{
    const double runs_by_chance = side.exposure * pow(side.count / side.exposure, longest_run);
    return longest_run > 1 && runs_by_chance < UNLIKELY_RUN ? longest_run : 1;
}
