/*
 * Each trial takes four packets, hopes that they are sound, and tries every shape on their three differences.
 * With message M and check field C, M x^k = C modulo the polynomial, where k depends on constant bits at the
 * span's edge. M1 C2 + M2 C1 is a multiple of the polynomial whatever k is, so one GCD rules out nearly every
 * wrong shape.
 *
 * Bit strings hold their first bit lowest, so every polynomial here is the mirror image of the usual one.
 */
#include "decoders/learn/crc_search.h"

#include "decoders/base/bits.h"
#include "decoders/learn/crc_shape.h"

#include <stdlib.h>
#include <string.h>

#define SAMPLE_SIZE 512
#define TRIALS 20
#define CHECK_PACKETS 64 /* the commonest packets, which must confirm a result */
#define EVIDENCE_BITS 48 /* far more than it takes to number every shape */

struct distinct {
    struct gf2 bits;
    uint32_t count, order;
};

struct search {
    const struct crc_query *query;
    uint32_t lead, bit_count;
    struct distinct sample[SAMPLE_SIZE]; /* commonest first */
    uint32_t distinct_count, sample_count;
    uint64_t random;
    struct gf2 base, differences[3], varying; /* of this trial */
    struct crc_finding *best;
    uint32_t best_score, best_percent;
};

static uint32_t draw(struct search *search, uint32_t limit)
{
    search->random = search->random * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)((search->random >> 32) * limit >> 32);
}

static int commonest_first(const void *left, const void *right)
{
    const struct distinct *const a = left;
    const struct distinct *const b = right;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return (a->order > b->order) - (a->order < b->order);
}

static void take_sample(struct search *search)
{
    const struct crc_group *const group = &search->query->groups[search->lead];
    for (uint32_t i = 0; i < group->count && search->sample_count < SAMPLE_SIZE; i++) {
        if (crc_is_kept_back(i) || draw(search, group->count) >= 2 * SAMPLE_SIZE)
            continue;
        struct distinct packet = {.order = draw(search, UINT32_MAX)};
        for (uint32_t at = 0; at < group->bit_count; at += 64)
            packet.bits.words[at / 64] =
                crc_group_packet(group, i)[at / 64] & bits_mask(group->bit_count - at);
        uint32_t slot = 0;
        while (slot < search->distinct_count &&
               memcmp(&search->sample[slot].bits, &packet.bits, sizeof packet.bits) != 0)
            slot++;
        if (slot == search->distinct_count)
            search->sample[search->distinct_count++] = packet;
        search->sample[slot].count++;
        search->sample_count++;
    }
    qsort(search->sample, search->distinct_count, sizeof *search->sample, commonest_first);
}

/* Even trials keep to the commonest packets; odd ones take any, as often as it came. */
static const struct gf2 *draw_packet(struct search *search, uint32_t trial, uint32_t attempt)
{
    const uint32_t pool = 4 + trial + attempt / 8;
    if (trial % 2 == 0)
        return &search->sample[draw(search, pool < search->distinct_count ? pool : search->distinct_count)]
                    .bits;
    const struct distinct *packet = search->sample;
    for (uint32_t left = draw(search, search->sample_count); left >= packet->count; packet++)
        left -= packet->count;
    return &packet->bits;
}

static bool draw_differences(struct search *search, uint32_t trial)
{
    struct gf2_basis basis = {0};
    search->base = *draw_packet(search, trial, 0);
    search->varying = (struct gf2){{0}};
    for (uint32_t attempt = 0; attempt < SAMPLE_SIZE && basis.rank < 3; attempt++) {
        const struct gf2 difference = gf2_sum(&search->base, draw_packet(search, trial, attempt));
        if (!gf2_basis_add(&basis, difference))
            continue;
        search->differences[basis.rank - 1] = difference;
        for (uint32_t i = 0; i < GF2_WORDS; i++)
            search->varying.words[i] |= difference.words[i];
    }
    return basis.rank == 3;
}

/* Where the width is open, a chance factor would pass for a wider CRC: each difference halves that chance. */
static uint32_t rank_needed(const struct crc_query *query, uint32_t width)
{
    return query->min_width == query->max_width ? 1 + (EVIDENCE_BITS + width - 1) / width : 10;
}

static struct gf2 codeword(const struct crc_shape *shape, const struct gf2 *difference)
{
    struct gf2 word;
    const uint32_t count = crc_shape_message(shape, difference->words, &word);
    bits_put(word.words, count, shape->width, crc_shape_check(shape, difference->words));
    return word;
}

/* The rank that the commonest packets reach while most of them are multiples of `divisor`, which they whittle
 * down. */
static uint32_t bear_out(const struct search *search, const struct crc_shape *shape, struct gf2 *divisor)
{
    struct gf2_basis basis = {0};
    uint32_t agreeing = 0;
    uint32_t rank = 0;
    for (uint32_t i = 0; i < search->distinct_count && i < CHECK_PACKETS; i++) {
        const struct gf2 difference = gf2_sum(&search->base, &search->sample[i].bits);
        const struct gf2 word = codeword(shape, &difference);
        const struct gf2 common = gf2_gcd(divisor, &word);
        if (gf2_degree(&common) < (int32_t)shape->width)
            continue;
        *divisor = common;
        gf2_basis_add(&basis, word);
        if (2 * ++agreeing > i)
            rank = basis.rank;
    }
    return rank;
}

/* Several shapes can describe one code, as when the bits beside the field never change. The usual one wins.
 */
static uint32_t plainness(const struct search *search, const struct crc_finding *finding)
{
    const struct crc_place *const place = &finding->groups[search->lead].place;
    const uint32_t width = finding->crc.width;
    uint32_t score = bits_count(bits_get(search->varying.words, place->field, width));
    score += place->field + width == search->bit_count ? 12 : 0;
    score += finding->input == CRC_INPUT_WIRE ? 8 : 0;
    /* A span that leaves bits out lets damage in them pass, which must not count in its favour. */
    const bool inside = place->field >= place->begin && place->field < place->end;
    score += 40 * (place->end - place->begin - (inside ? width : 0)) / search->bit_count;
    score += finding->last_byte_first ? 0 : 2;
    score += place->end == place->field || place->end == search->bit_count ? 2 : 0;
    score += finding->constants == CRC_CONSTANTS_EQUIVALENT ? 0 : 3 * (width - 7);
    for (uint32_t group = 0; group < search->query->group_count; group++)
        score += finding->groups[group].holds ? 20 : 0;
    return score;
}

static void try_exactly(struct search *search, const struct crc_shape *shape, struct gf2 divisor)
{
    for (uint32_t i = 0; i < 3; i++) {
        const struct gf2 word = codeword(shape, &search->differences[i]);
        divisor = gf2_gcd(&divisor, &word);
        if (gf2_degree(&divisor) < (int32_t)shape->width)
            return;
    }
    const uint32_t rank = bear_out(search, shape, &divisor);
    const uint16_t polynomial = (uint16_t)bits_mirror(divisor.words[0] >> 1, shape->width);
    /* A byte or a word that merely stands twice in the packet gives x^16 + x^8 + 1 or x^n + 1. */
    if (gf2_degree(&divisor) != (int32_t)shape->width || rank < rank_needed(search->query, shape->width) ||
        polynomial == 1 || (shape->width == 16 && polynomial == 0x101))
        return;

    struct crc_finding finding = {.input = shape->input,
                                  .lsb_first = shape->lsb_first,
                                  .last_byte_first = shape->last_byte_first,
                                  .rank = rank};
    finding.groups[search->lead].place = shape->place;
    crc_init(&finding.crc, shape->width, polynomial, 0, 0);
    crc_settle_constants(search->query, search->lead, &search->varying, &finding);
    uint32_t passed = 0;
    for (uint32_t i = 0; i < search->distinct_count; i++)
        if (crc_finding_passes(&finding, search->lead, search->sample[i].bits.words))
            passed += search->sample[i].count;
    const uint32_t percent = 100 * passed / search->sample_count;
    const uint32_t score = percent + plainness(search, &finding);
    if (percent > 50 && score > search->best_score) {
        *search->best = finding;
        search->best_score = score;
        search->best_percent = percent;
    }
}

/* Tries the shape, and those that leave out constant bits at the edge of the span that enters last. */
static void try_span(struct search *search, struct crc_shape shape)
{
    struct gf2 messages[3];
    uint64_t checks[3];
    for (uint32_t i = 0; i < 3; i++) {
        crc_shape_message(&shape, search->differences[i].words, &messages[i]);
        checks[i] = crc_shape_check(&shape, search->differences[i].words);
    }
    struct gf2 divisor = {{0}};
    for (uint32_t i = 0; i < 3; i++) {
        struct gf2 cross = {{0}};
        gf2_add_product(&cross, &messages[i], checks[(i + 1) % 3]);
        gf2_add_product(&cross, &messages[(i + 1) % 3], checks[i]);
        divisor = gf2_gcd(&divisor, &cross);
        if (gf2_degree(&divisor) < (int32_t)shape.width)
            return;
    }
    struct crc_place *const place = &shape.place;
    while (place->begin < place->end) {
        const uint32_t edge = shape.input == CRC_INPUT_REVERSED ? place->begin : place->end - 1;
        const bool in_field = edge >= place->field && edge < place->field + shape.width;
        if (!in_field)
            try_exactly(search, &shape, divisor);
        if (!in_field && bits_test(search->varying.words, edge))
            return;
        if (shape.input == CRC_INPUT_REVERSED)
            place->begin++;
        else
            place->end--;
    }
}

static bool varies(const struct search *search, uint32_t from, uint32_t count)
{
    return bits_get(search->varying.words, from, count) != 0;
}

/* Everything before the field and everything but the field; where the field is last, also less at either end.
 */
static void try_spans(struct search *search, struct crc_shape shape)
{
    const uint32_t earliest = search->query->earliest_bit;
    const uint32_t field = shape.place.field;
    const uint32_t step = shape.input == CRC_INPUT_BYTES_MIRRORED ? 8 : 1;
    const bool is_last = field + shape.width == search->bit_count;
    for (uint32_t begin = earliest; begin < earliest + step; begin++) {
        shape.place = (struct crc_place){field, begin, field};
        try_span(search, shape);
        shape.place.end = search->bit_count;
        if (!is_last)
            try_span(search, shape);
        for (shape.place.end = field; is_last && shape.place.end-- > begin;)
            if (varies(search, shape.place.end, 1))
                try_span(search, shape);
    }
    for (uint32_t begin = earliest + step; is_last && begin < field; begin++) {
        shape.place = (struct crc_place){field, begin, field};
        if (varies(search, begin - step, step))
            try_span(search, shape);
    }
}

static void try_field(struct search *search, uint32_t field, uint32_t width, enum layout_crc_input input)
{
    const uint64_t a = bits_get(search->differences[0].words, field, width);
    const uint64_t b = bits_get(search->differences[1].words, field, width);
    const uint64_t c = bits_get(search->differences[2].words, field, width);
    if (a == 0 || b == 0 || c == 0 || a == b || a == c || b == c || (a ^ b) == c)
        return; /* independent messages hardly ever give such check values */
    for (uint32_t order = 0; order < (width == 16 ? 4 : 2); order++)
        try_spans(search, (struct crc_shape){{field, 0, 0}, width, input, order % 2 != 0, order >= 2});
}

/* Mirrored bytes cost eight times the rest and explain no code that the rest does, so they wait their turn.
 */
static void run_trials(struct search *search, enum layout_crc_input first, enum layout_crc_input last)
{
    const struct crc_query *const query = search->query;
    for (uint32_t trial = 0; trial < TRIALS && search->best_percent < 72; trial++) {
        if (!draw_differences(search, trial))
            continue;
        for (uint32_t input = first; input <= last; input++)
            for (uint32_t width = query->min_width; width <= query->max_width; width++)
                for (uint32_t field = query->earliest_bit; field + width <= search->bit_count; field++)
                    if (input != CRC_INPUT_BYTES_MIRRORED || trial < TRIALS / 5 ||
                        field + width == search->bit_count)
                        try_field(search, field, width, (enum layout_crc_input)input);
    }
}

/* Judged on the commonest packets, since damage makes variety of its own. */
static bool varies_enough(const struct search *search)
{
    struct gf2_basis basis = {0};
    uint32_t seen = 0;
    for (uint32_t i = 0; i < search->distinct_count && 4 * seen < 3 * search->sample_count; i++) {
        gf2_basis_add(&basis, gf2_sum(&search->sample[0].bits, &search->sample[i].bits));
        seen += search->sample[i].count;
    }
    return basis.rank >= rank_needed(search->query, search->query->min_width) + 8;
}

static bool check_kept_back(const struct crc_query *query, struct crc_finding *finding)
{
    for (uint32_t index = 0; index < query->group_count; index++) {
        const struct crc_group *const group = &query->groups[index];
        struct crc_group_finding *const found = &finding->groups[index];
        for (uint32_t i = 0; i < group->count && found->holds; i++)
            if (crc_is_kept_back(i)) {
                found->checked++;
                found->passed += crc_finding_passes(finding, index, crc_group_packet(group, i));
            }
        finding->checked += found->checked;
        finding->passed += found->passed;
    }
    return 2 * finding->passed > finding->checked;
}

enum crc_outcome crc_search(const struct crc_query *query, struct crc_finding *finding)
{
    enum crc_outcome outcome = CRC_TOO_LITTLE_VARIATION;
    for (uint64_t left = bits_mask(query->group_count); left != 0;) {
        uint32_t lead = bits_lowest(left);
        for (uint32_t group = lead; group < query->group_count; group++)
            if (bits_has(left, group) && query->groups[group].count > query->groups[lead].count)
                lead = group;
        left ^= bits_one(lead);
        struct search search = {
            .query = query, .lead = lead, .bit_count = query->groups[lead].bit_count, .best = finding};
        take_sample(&search);
        if (search.distinct_count < 4)
            continue;
        run_trials(&search, CRC_INPUT_WIRE, CRC_INPUT_REVERSED);
        run_trials(&search, CRC_INPUT_BYTES_MIRRORED, CRC_INPUT_BYTES_MIRRORED);
        if (search.best_score != 0 && check_kept_back(query, finding))
            return CRC_FOUND;
        if (varies_enough(&search))
            outcome = CRC_NOTHING_FOUND;
    }
    return outcome;
}
