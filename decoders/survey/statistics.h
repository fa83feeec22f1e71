/* The binomial distribution: its tails, and confidence bounds on a rate. */
#ifndef SURVEY_STATISTICS_H
#define SURVEY_STATISTICS_H

#include <stdint.h>

struct statistics_bounds {
    double low, high;
};

/* The natural logarithm of the chance of `hits` or more in `trials`. */
double statistics_log_tail(uint64_t hits, uint64_t trials, double chance);

/* Clopper and Pearson's exact 95% interval, which holds for no hits too. With no trials it is 0 to 1. */
struct statistics_bounds statistics_rate_bounds(uint64_t hits, uint64_t trials);

#endif
