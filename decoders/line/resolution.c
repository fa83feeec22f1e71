#include "decoders/line/resolution.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

#define MAX_WIDTHS 8192
#define MAX_CLUSTERS 256
#define LONGEST_MEDIANS 4 /* longer runs are rests */
#define MIN_QUANTA 3      /* a finer grid cannot be told from the rounding of the times */
#define MAX_DIVISOR 200

/* Widths that differ only by the rounding of their edges. */
struct cluster {
    double sum, count;
};

static int compare(const void *a, const void *b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

static int64_t common_divisor(int64_t a, int64_t b)
{
    while (b != 0) {
        const int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Returns 0 if the widths are spread evenly, as they are where nothing sampled them. */
static uint32_t gather(const int64_t *widths, size_t count, int64_t slack, struct cluster *clusters)
{
    uint32_t used = 0;
    for (size_t i = 0, first = 0; i < count; i++) {
        if (i == 0 || widths[i] - widths[i - 1] > slack) {
            if (used == MAX_CLUSTERS)
                return 0;
            clusters[used++] = (struct cluster){0};
            first = i;
        }
        if (widths[i] - widths[first] > 2 * slack)
            return 0;
        clusters[used - 1].sum += (double)widths[i];
        clusters[used - 1].count++;
    }
    return used;
}

/* Refines the period by each cluster in turn. Returns 0 if one lies off the grid. */
static double fit(const struct cluster *clusters, uint32_t count, double period, double slack)
{
    double ticks = 0;
    double samples = 0;
    for (uint32_t i = 0; i < count; i++) {
        const double width = clusters[i].sum / clusters[i].count;
        const double steps = round(width / period);
        /* An early cluster of few widths leaves the period rough. */
        if (fabs(width - steps * period) > fmin(slack * (1 + steps / fmax(samples, 1)), 0.3 * period))
            return 0;
        ticks += clusters[i].sum;
        samples += steps * clusters[i].count;
        period = samples > 0 ? ticks / samples : period;
    }
    return period;
}

/* Analysers run at round rates. */
static double snap(double period, uint64_t tick_hz)
{
    const double hz = (double)tick_hz / period;
    for (int32_t digits = 1; digits <= 3; digits++) {
        const double unit = pow(10, floor(log10(hz)) - digits);
        const double round_hz = round(hz / unit) * unit;
        if (fabs(round_hz / hz - 1) < (digits == 1 ? 1e-3 : 1e-4))
            return (double)tick_hz / round_hz;
    }
    return period;
}

double line_resolution(const int64_t *edges, size_t count, uint64_t tick_hz)
{
    int64_t widths[MAX_WIDTHS];
    struct cluster clusters[MAX_CLUSTERS];
    size_t used = 0;
    int64_t quantum = 0;
    for (size_t i = 1; i < count && used < MAX_WIDTHS; i++) {
        if (edges[i] > edges[i - 1])
            widths[used++] = edges[i] - edges[i - 1];
        quantum = common_divisor(edges[i] - edges[i - 1], quantum);
    }
    if (used == 0)
        return 1;
    qsort(widths, used, sizeof *widths, compare);
    const int64_t median = widths[used / 2];
    while (widths[used - 1] / LONGEST_MEDIANS > median)
        used--;
    /* Times are rounded to the quantum. Those that went through floating point err a little more. */
    const int64_t slack = quantum > median / 2000 ? quantum : median / 2000;
    const uint32_t cluster_count = gather(widths, used, slack, clusters);
    for (uint32_t divisor = 1; cluster_count > 0 && divisor <= MAX_DIVISOR; divisor++) {
        const double guess = clusters[0].sum / clusters[0].count / divisor;
        if (guess < (double)(MIN_QUANTA * slack))
            break;
        const double period = fit(clusters, cluster_count, guess, (double)slack);
        if (period > 0)
            return snap(period, tick_hz);
    }
    return (double)quantum;
}
