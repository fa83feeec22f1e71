/* Which of some peers have far more losses than the rest, by more than chance. */
#ifndef SURVEY_OUTLIERS_H
#define SURVEY_OUTLIERS_H

#include <stdint.h>

#define OUTLIERS_PEERS 65
#define OUTLIERS_LEAST_EVENTS 5

struct outlier {
    uint64_t losses;
    double chances;  /* 0 leaves it out */
    uint64_t events; /* separate occasions among the losses */

    /* The result: below 0 for an outlier. */
    double log_chance;
    double others_rate;
};

/* Returns the lowest `log_chance`. */
double outliers_find(struct outlier peers[OUTLIERS_PEERS]);

#endif
