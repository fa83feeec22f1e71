/*
 * Differences cancel the initial value, the final XOR, the polarity and every constant bit. What these add up
 * to is one number for each packet length, and this file looks for the plainest way to explain those numbers.
 */
#include "decoders/base/bits.h"
#include "decoders/learn/crc_shape.h"

#define VOTERS 128 /* packets at the head of a group, of which the half not kept back vote */

struct settling {
    const struct crc_query *query;
    struct crc_finding *finding;
    uint32_t lead;
    uint32_t step, steps; /* how the span can shrink at the edge that enters first */
    const uint64_t *sound[CRC_SEARCH_MAX_GROUPS];
};

/* How many voters share the commonest residue, and one of them. */
static uint32_t vote(const struct crc_group *group, const struct crc_shape *shape, const struct crc *crc,
                     const uint64_t **sound, uint32_t *voters)
{
    uint16_t residues[VOTERS];
    uint32_t best = 0;
    *voters = 0;
    for (uint32_t i = 0; i < group->count && i < VOTERS; i++) {
        if (crc_is_kept_back(i))
            continue;
        const uint16_t residue = crc_shape_residue(shape, crc, crc_group_packet(group, i), false);
        residues[(*voters)++] = residue;
        uint32_t same = 0;
        for (uint32_t other = 0; other < *voters; other++)
            same += residues[other] == residue;
        if (same > best) {
            best = same;
            *sound = crc_group_packet(group, i);
        }
    }
    return best;
}

/* The field and each edge of the span stand before the part that grows with FS, or after it and move. */
static void place_group(struct settling *settling, uint32_t index, struct crc_shape lead)
{
    static const bool moves[][3] = {{1, 0, 1}, {0, 0, 1}, {1, 0, 0}, {0, 0, 0}, {1, 1, 1}, {0, 1, 1}};
    const struct crc_group *const group = &settling->query->groups[index];
    const uint32_t growth = group->bit_count - settling->query->groups[settling->lead].bit_count;
    struct crc_group_finding *const found = &settling->finding->groups[index];
    uint32_t best = 0;
    for (size_t i = 0; i < sizeof moves / sizeof *moves; i++) {
        struct crc_shape shape = lead;
        shape.place.field += moves[i][0] ? growth : 0;
        shape.place.begin += moves[i][1] ? growth : 0;
        shape.place.end += moves[i][2] ? growth : 0;
        if (shape.place.field > group->bit_count || shape.place.field + shape.width > group->bit_count ||
            shape.place.end > group->bit_count || shape.place.begin >= shape.place.end)
            continue;
        const uint64_t *sound = NULL;
        uint32_t voters;
        const uint32_t votes = vote(group, &shape, &settling->finding->crc, &sound, &voters);
        if (votes <= best + best / 4 || (index != settling->lead && (votes < 2 || 2 * votes <= voters)))
            continue;
        best = votes;
        *found = (struct crc_group_finding){.holds = true, .place = shape.place};
        settling->sound[index] = sound;
    }
}

static struct crc_shape shrunk(const struct settling *settling, uint32_t group, uint32_t steps)
{
    struct crc_shape shape = crc_shape_of(settling->finding, group);
    const uint32_t by = steps * settling->step;
    if (shape.input == CRC_INPUT_REVERSED)
        shape.place.end -= by < shape.place.end ? by : shape.place.end;
    else
        shape.place.begin += by;
    return shape;
}

/* The final XOR that goes with this initial value, if it is the same at every length. */
static bool fits(const struct settling *settling, uint32_t steps, bool inverted, uint16_t initial,
                 uint16_t *final_xor)
{
    struct crc *const crc = &settling->finding->crc;
    crc->initial = initial;
    bool first = true;
    for (uint32_t group = 0; group < settling->query->group_count; group++) {
        if (!settling->finding->groups[group].holds)
            continue;
        const struct crc_shape shape = shrunk(settling, group, steps);
        const uint16_t residue = crc_shape_residue(&shape, crc, settling->sound[group], inverted);
        if (!first && residue != *final_xor)
            return false;
        *final_xor = residue;
        first = false;
    }
    return true;
}

static void adopt(const struct settling *settling, uint32_t steps, bool inverted, uint16_t final_xor)
{
    struct crc_finding *const finding = settling->finding;
    for (uint32_t group = 0; group < settling->query->group_count; group++)
        finding->groups[group].place = shrunk(settling, group, steps).place;
    finding->inverted = inverted;
    finding->crc.final_xor = final_xor;
}

static bool try_conventional(const struct settling *settling)
{
    const uint16_t ones = (uint16_t)bits_mask(settling->finding->crc.width);
    for (uint32_t steps = 0; steps <= settling->steps; steps++)
        for (uint32_t choice = 0; choice < 4; choice++) {
            uint16_t final_xor = 0;
            if (fits(settling, steps, choice >= 2, choice % 2 != 0 ? ones : 0, &final_xor) &&
                (final_xor == 0 || final_xor == ones)) {
                adopt(settling, steps, choice >= 2, final_xor);
                return true;
            }
        }
    return false;
}

/* The residues, less the first where the final XOR is free. They are linear in the initial value. */
static struct gf2 residues_of(const struct crc *crc, const struct crc_probe *probes, uint32_t count,
                              int32_t wanted_xor)
{
    static const uint64_t zeros[LAYOUT_BIT_WORDS];
    struct gf2 residues = {{0}};
    for (uint32_t i = 0; i < count; i++) {
        const uint16_t residue =
            crc->initial != 0 ? crc_compute(crc, zeros, probes[i].count) : probes[i].residue;
        wanted_xor = wanted_xor == CRC_ANY_XOR ? residue : wanted_xor;
        bits_put(residues.words, 16 * i, 16, residue ^ (uint32_t)wanted_xor);
    }
    return residues;
}

bool crc_solve_constants(struct crc *crc, const struct crc_probe *probes, uint32_t count, int32_t wanted_xor)
{
    const uint32_t tag = 16 * CRC_MAX_PROBES; /* from here on, a row holds the initial value that makes it */
    struct gf2_basis basis = {0};
    crc->final_xor = 0;
    for (uint32_t bit = 0; bit < crc->width; bit++) {
        crc->initial = (uint16_t)bits_one(bit);
        struct gf2 row = residues_of(crc, probes, count, wanted_xor == CRC_ANY_XOR ? CRC_ANY_XOR : 0);
        bits_put(row.words, tag, 16, crc->initial);
        gf2_basis_add(&basis, row);
    }
    crc->initial = 0;
    const struct gf2 rest = gf2_reduce(&basis, residues_of(crc, probes, count, wanted_xor));
    crc->initial = (uint16_t)bits_get(rest.words, tag, 16);
    const uint16_t effect = crc->initial != 0 ? (uint16_t)residues_of(crc, probes, 1, 0).words[0] : 0;
    crc->final_xor = probes[0].residue ^ effect;
    return gf2_degree(&rest) < 0 || gf2_lowest(&rest) >= tag;
}

static bool try_any_constants(const struct settling *settling)
{
    struct crc *const crc = &settling->finding->crc;
    for (uint32_t inverted = 0; inverted < 2; inverted++) {
        struct crc_probe probes[CRC_SEARCH_MAX_GROUPS] = {0};
        uint32_t count = 0;
        crc->initial = crc->final_xor = 0;
        for (uint32_t group = 0; group < settling->query->group_count; group++) {
            const struct crc_shape shape = crc_shape_of(settling->finding, group);
            if (settling->finding->groups[group].holds)
                probes[count++] = crc_shape_probe(&shape, crc, settling->sound[group], inverted != 0);
        }
        settling->finding->inverted = inverted != 0;
        if (crc_solve_constants(crc, probes, count, CRC_ANY_XOR))
            return true;
    }
    return false;
}

static uint32_t constant_edge(const struct crc_shape *shape, const struct gf2 *varying)
{
    struct crc_shape wire = *shape;
    wire.input = CRC_INPUT_WIRE;
    struct gf2 covered;
    const uint32_t count = crc_shape_message(&wire, varying->words, &covered);
    return shape->input == CRC_INPUT_REVERSED ? count - 1 - (uint32_t)gf2_degree(&covered)
                                              : gf2_lowest(&covered);
}

void crc_settle_constants(const struct crc_query *query, uint32_t lead, const struct gf2 *varying,
                          struct crc_finding *finding)
{
    const struct crc_shape shape = crc_shape_of(finding, lead);
    struct settling settling = {query, finding, lead, shape.input == CRC_INPUT_BYTES_MIRRORED ? 8 : 1,
                                0,     {NULL}};
    settling.steps = constant_edge(&shape, varying) / settling.step;
    bool lengths_differ = false;
    for (uint32_t group = 0; group < query->group_count; group++) {
        place_group(&settling, group, shape);
        lengths_differ |=
            finding->groups[group].holds && query->groups[group].bit_count != query->groups[lead].bit_count;
    }
    if (try_conventional(&settling)) {
        finding->constants = lengths_differ ? CRC_CONSTANTS_SOLVED : CRC_CONSTANTS_CONVENTIONAL;
        return;
    }
    finding->constants = lengths_differ ? CRC_CONSTANTS_SOLVED : CRC_CONSTANTS_EQUIVALENT;
    if (try_any_constants(&settling))
        return;
    for (uint32_t group = 0; group < query->group_count; group++)
        finding->groups[group].holds = group == lead;
    finding->constants = CRC_CONSTANTS_EQUIVALENT;
    try_any_constants(&settling);
}
