/* Guesses where the counters, switches and readings lie in memory, from how its bytes change. */
#ifndef MAP_PROFILE_H
#define MAP_PROFILE_H

#include "decoders/map/map.h"

#define PROFILE_SHAPES 5 /* a byte, and 2 and 4 bytes in either order */

enum profile_kind {
    PROFILE_FIXED,
    PROFILE_SWITCHES,
    PROFILE_COUNTER,
    PROFILE_READING,
    PROFILE_OTHER /* it changes with no pattern */
};

/* How some bytes have moved, taken as one number. */
struct profile_track {
    uint64_t changes;
    uint64_t rises, repeats; /* steps up, and steps as large as the one before */
    uint64_t flips;          /* changes of a single bit */
    uint64_t step_bits;      /* the lengths of the steps, summed */
    uint32_t last, step;
    uint32_t moved; /* the bits that have changed */
    int32_t low, high;
    bool no_float; /* it has held what is no likely float */
};

struct profile {
    enum bus bus; /* CUnet or HLS */
    struct map_memory last;
    struct profile_track tracks[MAP_MEMORY_BYTES][PROFILE_SHAPES];
};

struct profile_guess {
    enum profile_kind kind;
    struct map_value value; /* its place and type, with no name */
    const struct profile_track *track;
};

void profile_start(struct profile *profile, enum bus bus);
/* These blocks of `memory` were just read. */
void profile_add(struct profile *profile, const struct map_memory *memory, uint64_t blocks);
/* The byte order that most numbers seem to have. */
enum map_order profile_order(const struct profile *profile);
/* Cuts a block into values, and returns how many. Where the bytes do not tell their order, it is `usual`. */
uint32_t profile_guess(const struct profile *profile, uint32_t area, uint32_t sa, enum map_order usual,
                       struct profile_guess guesses[CUNET_BLOCK_BYTES]);

#endif
