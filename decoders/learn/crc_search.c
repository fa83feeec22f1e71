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
#include "decoders/learn/crc_trial.h"

#include <stdlib.h>
#include <string.h>

/* The kinds of shape, from the usual and cheap to the rare and dear. */
enum reach {
    REACH_USUAL,    /* near the end, over all before it, in wire order */
    REACH_ORDERS,   /* the same in the other orders */
    REACH_ANYWHERE, /* anywhere, over all before it or all the rest */
    REACH_PARTS,    /* over less than that, before a tail, or anywhere with mirrored bytes */
};

struct stage {
    enum reach reach;
    uint32_t trials;
};

#define QUICK_STAGES 4
static const struct stage stages[] = {
    {REACH_USUAL, 8},   {REACH_ORDERS, 1},    {REACH_ANYWHERE, 1}, {REACH_USUAL, 12},
    {REACH_ORDERS, 20}, {REACH_ANYWHERE, 20}, {REACH_PARTS, 20},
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

/* Even trials keep to the `pool` commonest packets; odd ones take any, as often as it came. */
static const struct gf2 *draw_packet(struct search *search, uint32_t trial, uint32_t pool)
{
    if (trial % 2 == 0)
        return &search->sample[draw(search, pool < search->distinct_count ? pool : search->distinct_count)]
                    .bits;
    const struct distinct *packet = search->sample;
    for (uint32_t left = draw(search, search->sample_count); left >= packet->count; packet++)
        left -= packet->count;
    return &packet->bits;
}

/* Two differences are all that three still stations have. Half of the trials do not count a tail's as one. */
static bool draw_differences(struct search *search, uint32_t trial, uint32_t wanted)
{
    const uint32_t pool = wanted + 1 + (wanted == 3 ? trial : 0);
    const uint32_t tail = search->query->tailed && trial % 4 < 2 ? CRC_SEARCH_TRAILER_BITS / 2 : 0;
    struct gf2_basis basis = {0};
    search->base = *draw_packet(search, trial, pool);
    search->varying = (struct gf2){{0}};
    for (uint32_t attempt = 0; attempt < SAMPLE_SIZE && basis.rank < wanted; attempt++) {
        const struct gf2 difference = gf2_sum(&search->base, draw_packet(search, trial, pool + attempt / 8));
        struct gf2 body = {{0}};
        bits_copy(body.words, 0, difference.words, 0,
                  search->bit_count > tail ? search->bit_count - tail : 0);
        if (!gf2_basis_add(&basis, body))
            continue;
        search->differences[basis.rank - 1] = difference;
        for (uint32_t i = 0; i < GF2_WORDS; i++)
            search->varying.words[i] |= difference.words[i];
    }
    search->difference_count = basis.rank;
    return basis.rank >= 2;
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
            crc_trial_judge(search, &shape, divisor);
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

static void try_usual(struct search *search, struct crc_shape shape)
{
    const uint32_t earliest = search->query->earliest_bit;
    const uint32_t field = shape.place.field;
    shape.place = (struct crc_place){field, earliest, field};
    if (shape.input == CRC_INPUT_REVERSED)
        try_span(search, shape);
    else
        crc_trial_judge(search, &shape, (struct gf2){{0}});
    while (shape.input == CRC_INPUT_BYTES_MIRRORED && ++shape.place.begin < earliest + 8)
        crc_trial_judge(search, &shape, (struct gf2){{0}});
}

static void try_whole(struct search *search, struct crc_shape shape, uint32_t begin)
{
    const uint32_t field = shape.place.field;
    shape.place = (struct crc_place){field, begin, field};
    try_span(search, shape);
    shape.place.end = search->bit_count;
    if (field + shape.width < search->bit_count)
        try_span(search, shape);
}

/* Spans that leave out bits that vary: at either end where the field is last, and otherwise a tail. */
static void try_parts(struct search *search, struct crc_shape shape, uint32_t trial)
{
    const uint32_t earliest = search->query->earliest_bit;
    const uint32_t field = shape.place.field;
    const uint32_t step = shape.input == CRC_INPUT_BYTES_MIRRORED ? 8 : 1;
    const uint32_t tail = search->query->tailed ? CRC_SEARCH_TRAILER_BITS / 2 : 0;
    const bool is_last = field + shape.width + tail >= search->bit_count;
    const uint32_t least_end = is_last ? earliest + step : search->bit_count - tail;
    for (uint32_t begin = earliest; begin < earliest + step && (is_last || trial % 5 == 0); begin++) {
        if (step > 1)
            try_whole(search, shape, begin);
        shape.place = (struct crc_place){field, begin, is_last ? field : search->bit_count};
        while (shape.place.end-- > least_end)
            if (varies(search, shape.place.end, 1))
                try_span(search, shape);
    }
    for (uint32_t begin = earliest + step; is_last && begin < field; begin++) {
        shape.place = (struct crc_place){field, begin, field};
        if (varies(search, begin - step, step))
            try_span(search, shape);
    }
}

/* Independent messages hardly ever give dependent check values. */
static bool may_be_check(const struct search *search, uint32_t field, uint32_t width)
{
    const uint64_t a = bits_get(search->differences[0].words, field, width);
    const uint64_t b = bits_get(search->differences[1].words, field, width);
    const uint64_t c = bits_get(search->differences[2].words, field, width);
    return a != 0 && b != 0 && a != b &&
           (search->difference_count < 3 || (c != 0 && a != c && b != c && (a ^ b) != c));
}

static void try_field(struct search *search, struct crc_shape shape, enum reach reach, uint32_t trial)
{
    static const uint8_t inputs[][2] = {[REACH_USUAL] = {CRC_INPUT_WIRE, CRC_INPUT_WIRE},
                                        [REACH_ORDERS] = {CRC_INPUT_REVERSED, CRC_INPUT_BYTES_MIRRORED},
                                        [REACH_ANYWHERE] = {CRC_INPUT_WIRE, CRC_INPUT_REVERSED},
                                        [REACH_PARTS] = {CRC_INPUT_WIRE, CRC_INPUT_BYTES_MIRRORED}};
    const bool swaps = shape.width == 16 && !(search->query->quick && reach == REACH_ANYWHERE);
    for (uint32_t input = inputs[reach][0]; input <= inputs[reach][1]; input++) {
        for (uint32_t order = 0; order < (swaps ? 4 : 2); order++) {
            shape.input = (enum layout_crc_input)input;
            shape.lsb_first = order % 2 != 0;
            shape.last_byte_first = order >= 2;
            if (reach == REACH_PARTS)
                try_parts(search, shape, trial);
            else if (reach == REACH_ANYWHERE)
                try_whole(search, shape, search->query->earliest_bit);
            else
                try_usual(search, shape);
        }
    }
}

static void run_trial(struct search *search, enum reach reach, uint32_t trial)
{
    const struct crc_query *const query = search->query;
    if (!draw_differences(search, trial, reach == REACH_USUAL && trial == 6 ? 2 : 3) ||
        (search->difference_count < 3 && reach != REACH_USUAL))
        return;
    search->many_shapes = reach != REACH_USUAL;
    for (uint32_t width = query->min_width; width <= query->max_width; width++) {
        for (uint32_t field = query->earliest_bit; field + width <= search->bit_count; field++) {
            const bool near_end = field + width + CRC_SEARCH_TRAILER_BITS >= search->bit_count;
            if ((reach >= REACH_ANYWHERE || (near_end && field >= query->earliest_bit + 8)) &&
                may_be_check(search, field, width))
                try_field(search, (struct crc_shape){.place.field = field, .width = width}, reach, trial);
        }
    }
}

/* A result that most packets pass ends the search. A poorer one ends it with its stage. */
static void run_stages(struct search *search)
{
    const size_t count = search->query->quick ? QUICK_STAGES : sizeof stages / sizeof *stages;
    uint32_t trials[REACH_PARTS + 1] = {0};
    for (const struct stage *stage = stages; stage < stages + count && search->best_score == 0; stage++)
        for (uint32_t i = 0; i < stage->trials && (search->best_percent < 90 || (i < 2 && stage == stages));
             i++)
            run_trial(search, stage->reach, trials[stage->reach]++);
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
    return basis.rank >= 12;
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
    return 100 * finding->passed > MIN_PERCENT * finding->checked;
}

enum crc_outcome crc_search(const struct crc_query *query, struct crc_finding *finding)
{
    enum crc_outcome outcome = CRC_TOO_LITTLE_VARIATION;
    for (uint64_t left = bits_mask(query->group_count); left != 0;) {
        uint32_t lead = bits_lowest(left);
        for (uint32_t group = lead; group < query->group_count; group++)
            if (bits_has(left, group) && query->groups[group].count > query->groups[lead].count)
                lead = group;
        left = query->quick ? 0 : left ^ bits_one(lead);
        struct search search = {
            .query = query, .lead = lead, .bit_count = query->groups[lead].bit_count, .best = finding};
        take_sample(&search);
        if (search.distinct_count < 3)
            continue;
        run_stages(&search);
        if (search.best_score != 0 && !search.tied && check_kept_back(query, finding))
            return CRC_FOUND;
        if (varies_enough(&search))
            outcome = CRC_NOTHING_FOUND;
    }
    return outcome;
}
