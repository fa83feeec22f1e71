#include "decoders/base/trend.h"

#define FIRST_STEP_NS INT64_C(125000) /* so that the steps pass through 1 ms */

void trend_note(struct trend *trend, int64_t now_ns, const struct trend_counts *totals)
{
    for (;;) {
        trend->due_ns = (FIRST_STEP_NS << trend->doublings) * (trend->count + 1);
        if (trend->due_ns > now_ns)
            return;
        trend->points[trend->count++] = *totals;
        if (trend->count < TREND_POINTS)
            continue;
        trend->count /= 2;
        trend->doublings++;
        for (uint32_t i = 0; i < trend->count; i++)
            trend->points[i] = trend->points[2 * i + 1];
    }
}

uint32_t trend_bins(const struct trend *trend, int64_t now_ns, const struct trend_counts *totals,
                    uint32_t most, struct trend_counts *bins, int64_t *bin_ns)
{
    const int64_t step_ns = FIRST_STEP_NS << trend->doublings;
    const int64_t last_ns = now_ns > 0 ? now_ns - 1 : 0;
    *bin_ns = step_ns;
    if (most == 0)
        return 0;
    const int64_t steps = last_ns / step_ns / most + 1; /* in a bin */
    *bin_ns = step_ns * steps;
    const uint32_t count = (uint32_t)(last_ns / *bin_ns) + 1;
    struct trend_counts before = {0};
    for (uint32_t i = 0; i < count; i++) {
        const int64_t point = (i + 1) * steps - 1;
        const struct trend_counts after =
            i + 1 < count && point < trend->count ? trend->points[point] : *totals;
        for (uint32_t series = 0; series < TREND_SERIES; series++)
            bins[i].of[series] =
                after.of[series] > before.of[series] ? after.of[series] - before.of[series] : 0;
        before = after;
    }
    return count;
}
