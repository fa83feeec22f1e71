/*
 * Finds the CRC of packets whose layout is unknown. The difference of two good packets is a multiple of the
 * polynomial, so the GCD of a few differences gives it. Half of the packets are kept back to check the
 * finding.
 */
#ifndef LEARN_CRC_SEARCH_H
#define LEARN_CRC_SEARCH_H

#include "decoders/layout/layout.h"

#include <stddef.h>

#define CRC_SEARCH_MAX_GROUPS 8
#define CRC_SEARCH_TRAILER_BITS 24 /* a check field with no more than this after it is sought first */

/*
 * Packets of one length, up to LAYOUT_MAX_BITS, in wire order. All groups begin at the same place in the
 * start pattern and have the same polarity. Duplicates are welcome: they tell which packets are sound.
 */
struct crc_group {
    const uint64_t *bits; /* of the first packet */
    size_t stride_bytes;  /* from one packet's bits to the next's, so they may lie inside larger records */
    uint32_t count;
    uint32_t bit_count;
};

struct crc_query {
    const struct crc_group *groups;
    uint32_t group_count;          /* 1 to CRC_SEARCH_MAX_GROUPS */
    uint32_t min_width, max_width; /* within 8 to 16 */
    uint32_t earliest_bit;         /* those before it are known to be start pattern, and are not covered */
    uint32_t usual_width;          /* wins where the packets are too few to tell widths apart; may be 0 */
    bool tailed; /* up to CRC_SEARCH_TRAILER_BITS at the end may be a tail that passes for code */
    bool quick;  /* give up after a few milliseconds, and so miss some unusual shapes */
};

enum crc_outcome {
    CRC_FOUND,
    CRC_NOTHING_FOUND,
    CRC_TOO_LITTLE_VARIATION,
};

/* How far `initial`, `final_xor`, `inverted` and the constant bits at the edge of the covered span are known.
 */
enum crc_constants {
    CRC_CONSTANTS_EQUIVALENT,   /* one of many sets that hold at this length; it will fail at another FS */
    CRC_CONSTANTS_CONVENTIONAL, /* each is 0 or all ones. One length cannot prove it, but chance seldom gives
                                   it */
    CRC_CONSTANTS_SOLVED,       /* they hold at two or more lengths, for this `begin` */
};

/* Where the CRC stands in the packets of one group, in bits from their first. */
struct crc_place {
    uint32_t field;      /* the check field's first bit */
    uint32_t begin, end; /* it covers begin to end - 1, less the field itself */
};

struct crc_group_finding {
    bool holds; /* the rest is of no use without it */
    struct crc_place place;
    uint32_t checked, passed; /* of the packets kept back from the search */
};

/* In a layout's terms. An inverted check field shows as a final XOR. */
struct crc_finding {
    struct crc crc;
    enum layout_crc_input input;
    bool lsb_first, last_byte_first; /* of the check field */
    bool inverted;                   /* all this holds once every bit of the packets is inverted */
    enum crc_constants constants;
    uint32_t rank; /* independent differences among the packets that bear it out, counted up to 32 */
    uint32_t checked, passed; /* summed over the groups where it holds */
    struct crc_group_finding groups[CRC_SEARCH_MAX_GROUPS];
};

/* `finding` is of use only after CRC_FOUND. The same packets always give the same answer. */
enum crc_outcome crc_search(const struct crc_query *query, struct crc_finding *finding);

/* Tests a packet of that group, given as it was to the search: this applies `inverted` itself. */
bool crc_finding_passes(const struct crc_finding *finding, uint32_t group, const uint64_t *bits);

#endif
