/*
 * For each trial period, the first loss of each burst is kept, and an interval between two of those is a hit
 * if it is nearly a whole number of periods. Only intervals are compared, so a drifting mains frequency is
 * still found.
 */
#include "decoders/survey/periodicity.h"

#include "decoders/base/bits.h"

#include <math.h>

#define FIRST_PAUSE_NS INT64_C(30000) /* and 4 times that at each further scale */
#define LEAST_PAUSES 8                /* a scale tries periods of 8 to 32 pauses */
#define TRIALS 700                    /* 0.2% apart */
#define BURST_SHARE 0.45              /* of a period */
#define MOST_PERIODS 30               /* in an interval; beyond that the trials are too far apart */
#define LEAST_GRAINS 3                /* in a period; below that, a loss in every cycle would fit */
#define LEAST_HITS 6
#define SIGNIFICANCE 1e-3

/* How near to a whole number of periods a hit is. */
static const double tolerances[] = {0.02, 0.06, 0.15};
#define TOLERANCES (sizeof tolerances / sizeof *tolerances)

struct series {
    uint32_t count;
    double times_ns[PERIODICITY_MARKS];
    double grain_ns; /* a loss needs a packet, so the times come in steps of up to this */
};

static int64_t time_of(uint64_t mark)
{
    return (int64_t)(mark >> 7 << 4);
}

void periodicity_add(struct periodicity *periodicity, int64_t time_ns, uint32_t sa, bool tap_only)
{
    for (uint32_t scale = 0; scale < PERIODICITY_SCALES; scale++) {
        uint64_t *const marks = periodicity->marks[scale];
        const uint64_t count = periodicity->counts[scale];
        if (count == 0 || time_ns - time_of(marks[(count - 1) % PERIODICITY_MARKS]) >= FIRST_PAUSE_NS
                                                                                           << 2 * scale)
            marks[periodicity->counts[scale]++ % PERIODICITY_MARKS] =
                (uint64_t)time_ns >> 4 << 7 | sa << 1 | tap_only;
    }
}

static void gather(const struct periodicity *periodicity, uint32_t scale,
                   const struct periodicity_query *query, struct series *series)
{
    const uint64_t count = periodicity->counts[scale];
    uint32_t by_sender[64] = {0};
    double squares = 0;
    series->count = 0;
    for (uint64_t i = count > PERIODICITY_MARKS ? count - PERIODICITY_MARKS : 0; i < count; i++) {
        const uint64_t mark = periodicity->marks[scale][i % PERIODICITY_MARKS];
        const uint32_t sa = (mark >> 1) % 64;
        if (bits_has(query->senders, sa) && (mark & 1) == query->tap_only) {
            series->times_ns[series->count++] = (double)time_of(mark);
            squares += 2 * by_sender[sa]++ + 1;
        }
    }
    /* The part of the cycle in which these senders, in effect, send nothing that could be lost. */
    const double senders = squares > 0 ? (double)series->count * series->count / squares : 0;
    series->grain_ns = query->cycle_ns * (1 - (senders - 1) / query->frames);
}

static struct periodicity_period try_period(const struct series *series, double period_ns)
{
    uint32_t intervals = 0;
    uint32_t hits[TOLERANCES] = {0};
    double spans_ns[TOLERANCES] = {0};
    double turns[TOLERANCES] = {0};
    const double rate = 1 / period_ns;
    for (uint32_t i = 1, last = 0; i < series->count; i++) {
        const double span_ns = series->times_ns[i] - series->times_ns[last];
        const double periods = span_ns * rate;
        last = periods >= BURST_SHARE ? i : last;
        if (periods < BURST_SHARE || periods > MOST_PERIODS)
            continue;
        const double whole = (int32_t)(periods + 0.5);
        intervals++;
        for (uint32_t k = TOLERANCES; k-- > 0 && fabs(periods - whole) < tolerances[k];) {
            hits[k]++;
            spans_ns[k] += span_ns;
            turns[k] += whole;
        }
    }
    struct periodicity_period best = {0};
    for (uint32_t k = 0; k < TOLERANCES; k++) {
        const double chance = 2 * tolerances[k] + series->grain_ns * rate;
        if (hits[k] < LEAST_HITS || hits[k] <= chance * intervals || hits[k] < intervals / 4)
            continue;
        /* Chernoff's bound on the binomial tail. */
        const double share = (double)hits[k] / intervals;
        const double log_chance = hits[k] * log(chance / share) +
                                  (share < 1 ? (intervals - hits[k]) * log((1 - chance) / (1 - share)) : 0);
        if (log_chance < best.log_chance)
            best = (struct periodicity_period){spans_ns[k] / turns[k], hits[k], intervals, log_chance};
    }
    return best;
}

struct periodicity_period periodicity_find(const struct periodicity *periodicity,
                                           const struct periodicity_query *query)
{
    struct periodicity_period best = {0};
    struct series series;
    double trials = 0;
    for (uint32_t scale = 0; scale < PERIODICITY_SCALES; scale++) {
        gather(periodicity, scale, query, &series);
        for (uint32_t trial = 0; trial < TRIALS && series.count > LEAST_HITS; trial++) {
            const double period_ns =
                (double)(FIRST_PAUSE_NS << 2 * scale) * LEAST_PAUSES * pow(4, (double)trial / TRIALS);
            if (period_ns <= LEAST_GRAINS * series.grain_ns ||
                period_ns * LEAST_HITS > 1.1 * (series.times_ns[series.count - 1] - series.times_ns[0]))
                continue;
            const struct periodicity_period found = try_period(&series, period_ns);
            trials++;
            /* Losses that fit a period also fit half of it, so the longer period wins a tie. */
            if (found.hits > 0 && found.log_chance <= best.log_chance)
                best = found;
        }
    }
    best.log_chance += log(fmax(trials, 1));
    return best.log_chance < log(SIGNIFICANCE) ? best : (struct periodicity_period){0};
}
