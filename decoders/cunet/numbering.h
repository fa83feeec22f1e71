/* Which frame is SA 0. Timing alone cannot tell, so this works from who should be there, or guesses. */
#ifndef CUNET_NUMBERING_H
#define CUNET_NUMBERING_H

#include "decoders/cunet/network.h"

/* Which frames held a packet over a stretch of time, counted from an arbitrary frame 0. */
struct cunet_occupancy {
    uint32_t frames;
    uint16_t passes[CUNET_MAX_FRAMES], hits[CUNET_MAX_FRAMES];
};

struct cunet_turn {
    uint32_t frames; /* add it to the arbitrary numbers, modulo the cycle, for the true ones */
    bool unique;     /* no other turn does as well */
};

/* The turn that best matches the expected stations. Of equals, it takes the one nearest to 0. */
struct cunet_turn cunet_numbering_match(const struct cunet_occupancy *occupancy, uint64_t expected);

/* With nothing to go by: unique only where just one pair of idle frames can be the public ones. */
struct cunet_turn cunet_numbering_guess(const struct cunet_occupancy *occupancy);

/* Whether the members are all there, but whole frames away from where they were.
 * One station that leaves while mail runs can look the same, so that case needs a sign of a cut too. */
bool cunet_numbering_slipped(const struct cunet_occupancy *occupancy, uint64_t members, bool disturbed);

#endif
