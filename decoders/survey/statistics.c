#include "decoders/survey/statistics.h"

#include <math.h>

#define MAX_TERMS 100000
#define TINY 1e-300
#define MANY_TRIALS 1e9
#define TINY_CHANCE 1e-8
#define EACH_SIDE 0.025

/* lgamma() sets a global. */
static double log_gamma(double value)
{
    int sign = 0;
    return lgamma_r(value, &sign);
}

/* The continued fraction of the incomplete beta function, by Lentz's method. */
static double beta_fraction(double a, double b, double x)
{
    double c = 1;
    double d = 0;
    double value = 1;
    for (int32_t term = 1; term < MAX_TERMS; term++) {
        const double m = floor(term / 2.0);
        const double top = term % 2 == 0 ? m * (b - m) * x / ((a + 2 * m - 1) * (a + 2 * m))
                                         : -(a + m) * (a + b + m) * x / ((a + 2 * m) * (a + 2 * m + 1));
        d = 1 + top * d;
        d = 1 / (fabs(d) < TINY ? TINY : d);
        c = 1 + top / c;
        c = fabs(c) < TINY ? TINY : c;
        value *= c * d;
        if (fabs(c * d - 1) < 1e-10)
            break;
    }
    return 1 / value;
}

/* With weeks of packets, lgamma(a + b) - lgamma(b) would cancel away its digits. */
static double log_inverse_beta(double a, double b)
{
    const double small = fmin(a, b);
    const double large = fmax(a, b);
    if (large < 1e6)
        return log_gamma(a + b) - log_gamma(a) - log_gamma(b);
    return (large - 0.5) * log1p(small / large) + small * (log(large + small) - 1) - log_gamma(small);
}

double statistics_log_tail(uint64_t hits, uint64_t trials, double chance)
{
    if (hits == 0 || (chance >= 1 && hits <= trials))
        return 0;
    if (hits > trials || chance <= 0)
        return -INFINITY;
    /* 1 - chance would lose a tiny chance's digits. Such a tail depends only on the expected number. */
    const double scale =
        (double)trials > MANY_TRIALS && chance < TINY_CHANCE && (double)hits < MANY_TRIALS / 1e4
            ? (double)trials / MANY_TRIALS
            : 1;
    const double a = (double)hits;
    const double b = (double)trials / scale - a + 1;
    chance *= scale;
    const double front = log_inverse_beta(a, b) + a * log(chance) + b * log1p(-chance);
    if (chance < (a + 1) / (a + b + 2))
        return front + log(beta_fraction(a, b, chance) / a);
    return log1p(-fmin(exp(front) * beta_fraction(b, a, 1 - chance) / b, 1));
}

/* The rate at which `hits` or more have that chance. */
static double solve(uint64_t hits, uint64_t trials, double tail)
{
    double low = -60;
    double high = 0;
    for (int32_t step = 0; step < 36; step++) {
        const double middle = (low + high) / 2;
        *(statistics_log_tail(hits, trials, exp(middle)) < log(tail) ? &low : &high) = middle;
    }
    return exp(high);
}

struct statistics_bounds statistics_rate_bounds(uint64_t hits, uint64_t trials)
{
    if (hits == 0)
        return (struct statistics_bounds){0, trials > 0 ? -expm1(log(EACH_SIDE) / (double)trials) : 1};
    return (struct statistics_bounds){solve(hits, trials, EACH_SIDE),
                                      hits < trials ? solve(hits + 1, trials, 1 - EACH_SIDE) : 1};
}
