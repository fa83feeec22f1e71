/*
 * If a peer is no worse than the rest, its share of their joint losses is binomial, with its share of the
 * chances. Several bad peers would hide each other, so the worst half are tried against those below them too.
 */
#include "decoders/survey/outliers.h"

#include "decoders/survey/statistics.h"

#include <math.h>

#define SIGNIFICANCE 1e-3 /* for all peers together */
#define LEAST_RATIO 3

static double rate_of(const struct outlier *peer)
{
    return (double)peer->losses / peer->chances;
}

/* `allowance` is how many times the others' rate still counts as no worse. */
static double test(const struct outlier *peer, const struct outlier *rest, double allowance, uint32_t count)
{
    if (peer->events < OUTLIERS_LEAST_EVENTS || rest->chances <= 0 ||
        rate_of(peer) < LEAST_RATIO * rate_of(rest))
        return 0;
    const double share = allowance * peer->chances / (allowance * peer->chances + rest->chances);
    const double log_chance =
        statistics_log_tail(peer->losses, peer->losses + rest->losses, share) + log(count);
    return log_chance < log(SIGNIFICANCE) ? log_chance : 0;
}

double outliers_find(struct outlier peers[OUTLIERS_PEERS])
{
    struct outlier *worst[OUTLIERS_PEERS];
    struct outlier rest = {0};
    uint32_t count = 0;
    for (struct outlier *peer = peers; peer < peers + OUTLIERS_PEERS; peer++) {
        peer->log_chance = 0;
        if (peer->chances <= 0)
            continue;
        uint32_t place = count++;
        for (; place > 0 && rate_of(worst[place - 1]) < rate_of(peer); place--)
            worst[place] = worst[place - 1];
        worst[place] = peer;
        rest.losses += peer->losses;
        rest.chances += peer->chances;
    }
    double lowest = 0;
    for (uint32_t last = 0; last < count / 2; last++) {
        rest.losses -= worst[last]->losses;
        rest.chances -= worst[last]->chances;
        /*
         * Comparing with only the best peers underestimates the normal rate; the allowance corrects for that.
         */
        const double allowance = last == 0 ? 1 : 2;
        if (test(worst[last], &rest, allowance, count) == 0)
            continue;
        for (uint32_t i = 0; i <= last; i++) {
            worst[i]->log_chance = fmin(worst[i]->log_chance, test(worst[i], &rest, allowance, count));
            worst[i]->others_rate = rate_of(&rest);
            lowest = fmin(lowest, worst[i]->log_chance);
        }
    }
    return lowest;
}
