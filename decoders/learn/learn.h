/* Learns a layout from traffic: what was found, how, and how well the packets kept back bear it out. */
#ifndef LEARN_LEARN_H
#define LEARN_LEARN_H

#include "decoders/learn/traffic.h"

/* What is published about a bus's packets. */
struct learn_bus {
    enum bus name;
    uint32_t sa_bits;
    uint32_t data_bits; /* whole bytes, up to 64 bits */
    uint32_t min_crc_bits, max_crc_bits, usual_crc_bits;
    bool has_status;
    uint32_t command_bits; /* 0 where no center sends commands */
};

struct learn_known {
    uint64_t stations; /* those whose data is known, with SA 0 in bit 0 */
    uint64_t data[64]; /* by SA, as in a packet's values */
};

struct learn_query {
    struct learn_bus bus;
    struct learn_known known[LEARN_SENDERS];
    /* Nobody will read the evidence, or wait: fields whose place is a guess are left out, and rare CRCs
     * missed. */
    bool unattended;
};

enum learn_outcome {
    LEARN_NOT_FOUND,
    LEARN_AMBIGUOUS, /* it fits in several places, so it is left out */
    LEARN_FOUND
};

/* Offsets count from the end of the shortest start pattern, in the packets of the first group. */
struct learn_field {
    enum learn_outcome outcome;
    struct layout_field field; /* its width is never 0 */
    bool order_open;           /* another order or sense fits as well, so this one is a guess */
    struct learn_evidence evidence;
};

struct learn_start {
    uint64_t pulses[LAYOUT_MAX_START_PULSES / 64];
    uint32_t pulse_count;
    enum line_idle idle; /* the level that may hide more of its head, unless the captures idle at both */
    struct learn_evidence evidence;
};

enum learn_data_basis {
    DATA_KNOWN,       /* the known data stands there */
    DATA_ELIMINATION, /* it has no room elsewhere */
    DATA_VARIATION,   /* no other place takes in as many of the bits that vary */
    DATA_BYTE_EDGES,  /* some do, but here moving and still bits meet at the edges of bytes */
};

struct learn_fields {
    struct learn_field sa, status, data, crc;
    struct learn_field sa_copy;
    struct learn_field pieces[LAYOUT_MAX_PIECES - 1]; /* of the data, after its first */
    struct learn_field direction, command, dreq;      /* where there is a center */
    bool command_counts;                              /* it was seen to step upwards */
    uint32_t turns[LEARN_MAX_GROUPS]; /* added to a group's frame numbers, they give the addresses */
    uint32_t losses_followed;         /* times that the status reported a packet that the tap missed too */
    enum learn_data_basis data_basis;
    bool data_placed;                    /* its place is beyond reasonable doubt */
    bool data_counts;                    /* its order is from values that step, or from text */
    uint64_t data_orders;                /* a bit for each order that the known data allows */
    uint64_t known_found[LEARN_SENDERS]; /* the stations whose known data is in place */
};

struct learn_crc {
    enum crc_outcome outcome;
    struct crc crc;
    enum layout_crc_input input;
    enum crc_constants constants;
    uint32_t begin, end; /* the bits covered */
    bool inverted;       /* the constants are for the other polarity than the first group's */
};

enum learn_verdict {
    LEARN_TOO_LITTLE, /* more traffic may do */
    LEARN_NOTHING,    /* there is enough, and it is not this bus's packets */
    LEARN_PARTLY,     /* the CRC or the address is missing, so the layout is for a person to judge */
    LEARN_LEARNT,     /* the start, the CRC and the address are proven; `fields` tells of the rest */
};

struct learn_result {
    struct learn_start start;
    struct learn_fields fields;
    struct learn_crc crc;
    uint32_t packet_count;
    bool senders[LEARN_SENDERS];    /* whose packets were learnt from */
    uint64_t fs_seen;               /* a bit for each FS that was learnt from */
    uint64_t captures_used;         /* and for each capture */
    uint32_t constant_bits;         /* those after the layout's start pattern that never changed */
    struct layout layout;           /* ready for a decoder, with the data in its likeliest order */
    const char *proofs[ROLE_COUNT]; /* what known mail or an experiment showed of a field, or NULL */
    uint32_t order_count; /* in which the data may be read: 1 once that is settled, and 0 with no data */
    uint8_t orders[LAYOUT_MAX_ORDERS]; /* for layout_set_order(), likeliest first */
    uint64_t unread; /* stations whose packets have a length that the layout does not explain */
};

/* The layout with its data in another order. They are ranked, and 0 is the likeliest. */
void learn_layout_in_order(const struct learn_result *result, uint32_t order, struct layout *layout);

/* It uses up the traffic. With LEARN_TOO_LITTLE or LEARN_NOTHING, `error` says why. */
enum learn_verdict learn_layout(struct learn_traffic *traffic, const struct learn_query *query,
                                struct learn_result *result, struct error *error);

#endif
