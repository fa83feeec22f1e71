/* Whether losses recur at a fixed period, from a fraction of a millisecond to about an hour. */
#ifndef SURVEY_RHYTHM_H
#define SURVEY_RHYTHM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RHYTHM_SCALES 12
#define RHYTHM_MARKS 512

/* The latest losses at each scale of time: a scale passes over those that follow one of its own too closely.
 */
struct rhythm {
    uint64_t counts[RHYTHM_SCALES];
    uint64_t marks[RHYTHM_SCALES][RHYTHM_MARKS]; /* 16 ns units, then 6 bits of SA and 1 of `tap_only` */
};

struct rhythm_query {
    uint64_t senders;
    bool tap_only;
    double cycle_ns;
    uint32_t frames; /* in a cycle */
};

struct rhythm_period {
    double period_ns; /* 0 for none */
    uint32_t hits, intervals;
    double log_chance; /* of so many hits at any period, if losses fell at random */
};

void rhythm_add(struct rhythm *rhythm, int64_t time_ns, uint32_t sa, bool tap_only);
struct rhythm_period rhythm_find(const struct rhythm *rhythm, const struct rhythm_query *query);

#endif
