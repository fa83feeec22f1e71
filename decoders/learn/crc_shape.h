/* Inside the CRC search: one idea of where a CRC stands in a packet, and the packets that it is tried on. */
#ifndef LEARN_CRC_SHAPE_H
#define LEARN_CRC_SHAPE_H

#include "decoders/learn/crc_search.h"
#include "decoders/learn/gf2.h"

struct crc_shape {
    struct crc_place place;
    uint32_t width;
    enum layout_crc_input input;
    bool lsb_first, last_byte_first;
};

/* The covered bits in the order in which they enter, and their number. */
uint32_t crc_shape_message(const struct crc_shape *shape, const uint64_t *bits, struct gf2 *message);

/* The check field, highest power first like the message. */
uint64_t crc_shape_check(const struct crc_shape *shape, const uint64_t *bits);

/* The check field XOR what `crc` computes: 0 for a packet that passes. */
uint16_t crc_shape_residue(const struct crc_shape *shape, const struct crc *crc, const uint64_t *bits,
                           bool inverted);

struct crc_shape crc_shape_of(const struct crc_finding *finding, uint32_t group);

static inline const uint64_t *crc_group_packet(const struct crc_group *group, uint32_t index)
{
    return (const void *)((const char *)group->bits + index * group->stride_bytes);
}

/* Scattered, since every second packet might mean every second station. */
static inline bool crc_is_kept_back(uint32_t index)
{
    const uint32_t mixed = index / 2 * UINT32_C(0x9e3779b1);
    return ((mixed ^ mixed >> 15) * UINT32_C(0x85ebca6b)) >> 31 == index % 2;
}

/* A sound packet of one length: how many bits are covered, and the final XOR that suits an initial value of
 * 0. */
struct crc_probe {
    uint32_t count;
    uint16_t residue;
};

/* The constants of `crc` must be 0. */
struct crc_probe crc_shape_probe(const struct crc_shape *shape, const struct crc *crc, const uint64_t *bits,
                                 bool inverted);

#define CRC_MAX_PROBES 16
#define CRC_ANY_XOR (-1)

/* Sets constants that suit all the probes, with the final XOR that is wanted. Fails if there are none. */
bool crc_solve_constants(struct crc *crc, const struct crc_probe *probes, uint32_t count, int32_t wanted_xor);

/*
 * Completes a finding that has its polynomial, its orders and its place in group `lead`: the places in the
 * other groups, the constants, and the edge of the span. The bits of `varying` must stay covered.
 */
void crc_settle_constants(const struct crc_query *query, uint32_t lead, const struct gf2 *varying,
                          struct crc_finding *finding);

#endif
