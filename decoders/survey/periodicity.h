/* Whether losses recur at a fixed period, from a fraction of a millisecond to about an hour. */
#ifndef SURVEY_PERIODICITY_H
#define SURVEY_PERIODICITY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PERIODICITY_SCALES 12
#define PERIODICITY_MARKS 512

/* The latest losses at each time scale. A scale ignores a loss that follows its previous one too closely. */
struct periodicity {
    uint64_t counts[PERIODICITY_SCALES];
    uint64_t marks[PERIODICITY_SCALES]
                  [PERIODICITY_MARKS]; /* 16 ns units, then 6 bits of SA and 1 of `tap_only` */
};

struct periodicity_query {
    uint64_t senders;
    bool tap_only;
    double cycle_ns;
    uint32_t frames; /* in a cycle */
};

struct periodicity_period {
    double period_ns; /* 0 for none */
    uint32_t hits, intervals;
    double log_chance; /* of so many hits at any period, if losses fell at random */
};

void periodicity_add(struct periodicity *periodicity, int64_t time_ns, uint32_t sa, bool tap_only);
struct periodicity_period periodicity_find(const struct periodicity *periodicity,
                                           const struct periodicity_query *query);

#endif
