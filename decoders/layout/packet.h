/* Bursts to packets and back, through a layout: the RZ, format and CRC tests, and the fields' values. */
#ifndef LAYOUT_PACKET_H
#define LAYOUT_PACKET_H

#include "decoders/layout/layout.h"
#include "decoders/line/burst.h"

/* A bad packet counts under the first test that it fails, in this order. */
enum packet_verdict {
    PACKET_GOOD,
    PACKET_RZ,
    PACKET_FORMAT,
    PACKET_CRC,
    PACKET_VERDICTS
};

/* How a packet differs from most. It is good only if its sender's packets are always so. */
enum packet_oddity {
    PACKET_ODD_LENGTH = 1,
    PACKET_ODD_HEAD = 2, /* the first pulses of the start pattern */
};

#define PACKET_UNLISTED 255

struct packet {
    enum packet_verdict verdict;
    bool fragment;        /* it has too little code to be sure that a station sent it */
    bool start_only;      /* it may be only the first fragment of a start pattern */
    bool usual_lead;      /* its offset from the burst's time is the usual one */
    uint8_t unusual;      /* enum packet_oddity */
    uint16_t bad_pulse;   /* in the burst, where one pulse is to blame; else LINE_NO_PULSE */
    uint16_t first_pulse; /* the burst's pulse at which `bits` begins */
    uint8_t fs;           /* the FS that its length implies, or 0 */
    uint8_t length;       /* 0 for the usual one, 1 + its index in the layout's, or PACKET_UNLISTED */
    uint8_t if_listed;    /* with PACKET_UNLISTED: its verdict if its sender does not use that length */
    uint16_t absent;      /* a bit for each of the layout's roles that this packet does not give */
    uint16_t bit_count;
    uint64_t beyond; /* the 64 pulses after its burst, as the end is in doubt where there is no layout */
    uint64_t bits[LAYOUT_BIT_WORDS]; /* after the start pattern */
    /*
     * By role, in a good packet; 0 where the layout lacks the field. Coded fields hold their meaning (enum
     * packet_kind and so on). CUnet's data has its first byte lowest, and the status has SA 0 in bit 0.
     */
    uint64_t value[ROLE_COUNT];
};

/* Whether a good packet gives that field. `layout` may be NULL. */
static inline bool packet_has(const struct layout *layout, const struct packet *packet, enum layout_role role)
{
    return layout_has(layout, role) && (packet->absent >> role & 1) == 0;
}

/* The latest good packet of a frame that no layout explains. */
struct packet_raw {
    uint32_t bit_count; /* 0 for none */
    uint64_t bits[LAYOUT_BIT_WORDS];
    uint64_t changing[LAYOUT_BIT_WORDS]; /* bits that have had both values */
};

void packet_raw_keep(struct packet_raw *raw, const struct packet *packet);

/* "good", "rz", "format" or "crc". */
const char *packet_verdict_name(enum packet_verdict verdict);

/* Starts a packet afresh with `count` bits from pulse `from` on. It has no fields yet. */
void packet_read_bits(const struct line_burst *burst, int32_t from, uint32_t count, bool inverted,
                      struct packet *packet);

/*
 * The format and CRC tests on those bits. It sets the fields, and the FS that their number implies. A length
 * can be that of several packets at different FS: `network_fs`, unless 0, is tried first.
 */
enum packet_verdict packet_check_at(const struct layout *layout, uint32_t network_fs, struct packet *packet);

static inline enum packet_verdict packet_check(const struct layout *layout, struct packet *packet)
{
    return packet_check_at(layout, 0, packet);
}

/* The same tests for a length that the layout does not list. Only the fields up to the address are set. */
enum packet_verdict packet_check_unlisted(const struct layout *layout, struct packet *packet);

/* Where its fields stand. `fs` serves for a packet whose length does not fit. */
void packet_plan(const struct layout *layout, const struct packet *packet, uint32_t fs,
                 struct layout_plan *plan);
/* The data from all its pieces, as in `value`, whether or not the packet is good. */
uint64_t packet_data(const struct layout *layout, const struct layout_plan *plan, const uint64_t *bits);

/* The number in the `width` bits from `offset` on, by the field's order and sense. */
uint64_t packet_field(const struct layout_field *field, const uint64_t *bits, uint32_t offset,
                      uint32_t width);

/* The check value of bits `begin` to `end` - 1, less the check field, which begins at `hole`. */
uint16_t packet_crc(const struct crc *crc, enum layout_crc_input order, const uint64_t *bits, uint32_t begin,
                    uint32_t end, uint32_t hole);

/*
 * Fills `bits` from the values by role, with the CRC, and returns their number. Fields with no role are 0.
 * packet_pulses() puts them on the line; a simulator may damage them in between.
 */
uint32_t packet_encode_as(const struct layout *layout, const struct layout_length *length, uint32_t fs,
                          const uint64_t value[ROLE_COUNT], uint64_t bits[LAYOUT_BIT_WORDS]);

static inline uint32_t packet_encode(const struct layout *layout, uint32_t fs,
                                     const uint64_t value[ROLE_COUNT], uint64_t bits[LAYOUT_BIT_WORDS])
{
    return packet_encode_as(layout, NULL, fs, value, bits);
}

/* The start pattern, then two pulses a bit. Returns the number of pulses. */
uint32_t packet_pulses(const struct layout *layout, const uint64_t *bits, uint32_t bit_count,
                       uint64_t pulses[LINE_PULSE_WORDS]);

#endif
