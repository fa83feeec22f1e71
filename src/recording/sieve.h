/* For a recording that keeps only errors: holds quiet cycles back, and writes their counts in their place. */
#ifndef RECORDING_SIEVE_H
#define RECORDING_SIEVE_H

#include "src/recording/ring.h"

/* A place between two items, where a skip could begin or end. */
struct sieve_point {
    struct tally_point totals;
    uint8_t tests;                      /* as in struct item_skip */
    const struct line_measure *signals; /* the bus's, so far */
    uint32_t signal_count;
};

struct sieve;

/* The ring must outlive it. */
struct sieve *sieve_open(struct ring *ring, int64_t origin_ns);
/* Writes what it holds. */
void sieve_close(struct sieve *sieve);

void sieve_put(struct sieve *sieve, const struct item *item);
void sieve_cut(struct sieve *sieve, const struct sieve_point *point);
/* Something has happened, so the cycles around now are kept. */
void sieve_keep(struct sieve *sieve);
/* Whether it still holds anything back, now that no further item comes before this time. */
bool sieve_advance(struct sieve *sieve, int64_t now_ns);

#endif
