/* Whether a rate differs between two surveys by more than chance. */
#ifndef SURVEY_CHANGE_H
#define SURVEY_CHANGE_H

#include <stddef.h>

struct change_side {
    double count;    /* a whole number */
    double exposure; /* packets or seconds; above 0 */
};

struct change {
    double ratio;     /* after over before: infinite with none before, and NAN with none in either */
    double low, high; /* its 95% bounds */
    double p;         /* two-sided */
};

/*
 * The exact conditional test: if the rate is the same, the later survey's share of all events is binomial,
 * with its share of the exposure. `clump` events count as one.
 */
struct change change_test(struct change_side before, struct change_side after, double clump);

/* How many events come together, from their counts in bins of time; 1 unless they plainly do. */
double change_clump_in_time(const struct change_side *bins, size_t count);
/* The same, from the longest run of losses among `side.exposure` packets. */
double change_clump_in_run(struct change_side side, double longest_run);

#endif
