/* Which frame is SA 0. Timing alone cannot tell, so this works from who should be there, or guesses. */
#ifndef CUNET_NUMBERING_H
#define CUNET_NUMBERING_H

#include "decoders/cunet/network.h"

/* Which frames held a packet over a stretch of time, counted from an arbitrary frame 0. */
struct cunet_occupancy {
    uint32_t frames;
    uint16_t passes[CUNET_MAX_FRAMES], hits[CUNET_MAX_FRAMES];
    bool addressed[CUNET_MAX_FRAMES]; /* by turn: some bits of each packet then give its frame's number */
};

struct cunet_turn {
    uint32_t frames; /* add it to the arbitrary numbers, modulo the cycle, for the true ones */
    bool unique;     /* no other turn does as well */
};

/*
 * Each packet carries its SA, though with no layout it is not known where. Sets `addressed` for the turns by
 * which six bits in a row number the most frames, and returns how many, or 0. A few stations fit several.
 * Packet i is in frame frames[i].
 */
uint32_t cunet_numbering_find_addresses(struct cunet_occupancy *occupancy,
                                        const struct packet *const *packets, const uint8_t *frames,
                                        uint32_t count);
/* Whether that turn, and no other, is addressed. */
bool cunet_numbering_is_addressed(const struct cunet_occupancy *occupancy, uint32_t turn);

/* The turn that best matches the expected stations. Of equals, it prefers an addressed one. */
struct cunet_turn cunet_numbering_match(const struct cunet_occupancy *occupancy, uint64_t expected);

/*
 * The turn by which packets begin as those of the stations in `before` did, whoever has come or gone since.
 * `packets` has one for each frame, or NULL. It is not unique where the bits do not tell.
 */
struct cunet_turn cunet_numbering_recognise(const struct packet *const *packets, uint32_t frames,
                                            const struct cunet_raw before[CUNET_STATIONS]);

/* With nothing to go by: unique only where just one pair of idle frames can be the public ones. */
struct cunet_turn cunet_numbering_guess(const struct cunet_occupancy *occupancy);

/* Whether the members are all there, but whole frames away from where they were.
 * One station that leaves while mail runs can look the same, so that case needs a sign of a cut too. */
bool cunet_numbering_slipped(const struct cunet_occupancy *occupancy, uint64_t members, bool disturbed);

#endif
