/*
 * Finds which frame is SA 0, as a rotation of the frame numbers. Timing alone cannot tell, so it uses the
 * expected stations or the packets' bits, or guesses.
 */
#ifndef CUNET_NUMBERING_H
#define CUNET_NUMBERING_H

#include "decoders/cunet/network.h"

/* Which frames held a packet over a stretch of time, counted from an arbitrary frame 0. */
struct cunet_occupancy {
    uint32_t frames;
    uint16_t passes[CUNET_MAX_FRAMES], hits[CUNET_MAX_FRAMES];
    /* By rotation: some bits of each packet then give its frame's number. */
    bool addressed[CUNET_MAX_FRAMES];
};

struct cunet_rotation {
    uint32_t frames; /* add it to the arbitrary numbers, modulo the cycle, for the true ones */
    bool unique;     /* no other rotation fits as well */
};

/*
 * Each packet carries its SA, but with no layout its position is unknown. Sets `addressed` for the rotations
 * under which six consecutive bits number the most frames, and returns how many frames, or 0. With few
 * stations, several rotations fit. Packet i is in frame frames[i].
 */
uint32_t cunet_numbering_find_addresses(struct cunet_occupancy *occupancy,
                                        const struct packet *const *packets, const uint8_t *frames,
                                        uint32_t count);
/* Whether that rotation is the only one that is `addressed`. */
bool cunet_numbering_is_addressed(const struct cunet_occupancy *occupancy, uint32_t rotation);

/* The rotation that best matches the expected stations. In a tie, it prefers an `addressed` one. */
struct cunet_rotation cunet_numbering_match(const struct cunet_occupancy *occupancy, uint64_t expected);

/*
 * The rotation under which packets begin as those of the stations in `before` did, even if stations have
 * joined or left. `packets` has one for each frame, or NULL. The result is not unique if the bits fit
 * several.
 */
struct cunet_rotation cunet_numbering_recognise(const struct packet *const *packets, uint32_t frames,
                                                const struct packet_raw before[CUNET_STATIONS]);

/* A guess from occupancy alone. It is unique only if just one pair of idle frames can be the public ones. */
struct cunet_rotation cunet_numbering_guess(const struct cunet_occupancy *occupancy);

/*
 * Whether all members are present, but shifted by whole frames. One station that leaves during a mail can
 * look the same, so that case also needs a sign of lost samples.
 */
bool cunet_numbering_slipped(const struct cunet_occupancy *occupancy, uint64_t members, bool disturbed);

#endif
