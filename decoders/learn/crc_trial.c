/*
 * A shape is believed by how unlikely chance is to give it. Each independent difference that the polynomial
 * divides is worth the CRC's width in bits, and naming the polynomial costs as much, or less if it is a
 * published one. So four stations whose data never changes are enough, and three with a published polynomial.
 */
#include "decoders/learn/crc_trial.h"

#include "decoders/base/bits.h"

#define CHECK_PACKETS 64 /* the commonest packets, which must confirm a result */
/* Each leaves about 18 bits once the shapes that are tried are paid for. */
#define USUAL_EVIDENCE_BITS 26
#define RARE_EVIDENCE_BITS 32
#define PUBLISHED_BITS 5
#define CONSTANTS_BITS 9 /* what it costs to name conventional constants and the span's edge */
#define CHANCE_BITS 12   /* a common factor that is less likely than this belongs to the polynomial */
#define MAX_CHANCE_DEGREE 6
#define ODD_WIDTH_RANK 10 /* with less, a chance factor would pass for a wider CRC */

static bool is_published(const struct crc *crc)
{
    static const uint32_t published[] = {0x107,   0x131,   0x11D,   0x12F,   0x19B,   0x1D5,   0x180F,
                                         0x180D,  0x1D31,  0x1F13,  0x11021, 0x18005, 0x13D65, 0x18BB7,
                                         0x10589, 0x1A097, 0x1C867, 0x15935, 0x1755B, 0x11DCF};
    for (size_t i = 0; i < sizeof published / sizeof *published; i++)
        if (published[i] == (crc->polynomial | bits_one(crc->width)))
            return true;
    return false;
}

static bool is_proven(const struct search *search, const struct crc_finding *finding)
{
    const uint32_t width = finding->crc.width;
    const uint32_t constants =
        finding->constants != CRC_CONSTANTS_EQUIVALENT && width > CONSTANTS_BITS ? width - CONSTANTS_BITS : 0;
    return width * finding->rank + constants >=
           (is_published(&finding->crc) ? PUBLISHED_BITS : width) +
               (search->many_shapes ? RARE_EVIDENCE_BITS : USUAL_EVIDENCE_BITS);
}

/* Leaves the common factor of `divisor` and a difference's codeword, unless that is too small. */
static bool whittle(const struct crc_shape *shape, const struct gf2 *difference, struct gf2 *divisor,
                    struct gf2 *word)
{
    const uint32_t count = crc_shape_message(shape, difference->words, word);
    bits_put(word->words, count, shape->width, crc_shape_check(shape, difference->words));
    const struct gf2 common = gf2_gcd(divisor, word);
    if (gf2_degree(&common) < (int32_t)shape->width)
        return false;
    *divisor = common;
    return true;
}

/* The rank that the commonest packets reach while enough of them are multiples of `divisor`. */
static uint32_t bear_out(const struct search *search, const struct crc_shape *shape, struct gf2 *divisor)
{
    struct gf2_basis basis = {0};
    uint32_t agreeing = 0;
    uint32_t rank = 0;
    for (uint32_t i = 0; i < search->distinct_count && i < CHECK_PACKETS; i++) {
        const struct gf2 difference = gf2_sum(&search->base, &search->sample[i].bits);
        struct gf2 word;
        if (!whittle(shape, &difference, divisor, &word))
            continue;
        gf2_basis_add(&basis, word);
        if (100 * ++agreeing > MIN_PERCENT * i)
            rank = basis.rank;
    }
    return rank;
}

/* Several shapes can describe one code, as when the bits beside the field never change. The usual one wins.
 */
static uint32_t plainness(const struct search *search, const struct crc_finding *finding, uint64_t varying)
{
    const struct crc_place *const place = &finding->groups[search->lead].place;
    const uint32_t width = finding->crc.width;
    uint32_t score = 2 * bits_count(varying);
    score += !search->query->tailed && place->field + width == search->bit_count ? 1 : 0;
    score += finding->input == CRC_INPUT_WIRE ? 8 : 0;
    /* A span that leaves bits out lets damage in them pass, which must not count in its favour. */
    const uint32_t trailer = search->bit_count - place->field - width;
    const bool is_last = place->end <= place->field && trailer <= CRC_SEARCH_TRAILER_BITS;
    const uint32_t inside = place->field >= place->begin && place->field < place->end ? width : 0;
    score += 40 * (place->end - place->begin - inside + (is_last ? trailer : 0)) / search->bit_count;
    score += finding->last_byte_first ? 0 : 2;
    score += place->end == place->field || place->end == search->bit_count ? 2 : 0;
    score += finding->constants == CRC_CONSTANTS_EQUIVALENT ? 0 : 3 * (width - 7);
    score += is_published(&finding->crc) ? width : 0;
    for (uint32_t group = 0; group < search->query->group_count; group++)
        score += finding->groups[group].holds ? 20 : 0;
    return score;
}

static void weigh(struct search *search, const struct crc_shape *shape, uint16_t polynomial, uint32_t rank)
{
    /* A byte or a word that merely stands twice in the packet gives x^16 + x^8 + 1 or x^n + 1. */
    if (polynomial == 1 || (shape->width == 16 && polynomial == 0x101))
        return;
    struct crc_finding finding = {.input = shape->input,
                                  .lsb_first = shape->lsb_first,
                                  .last_byte_first = shape->last_byte_first,
                                  .rank = rank};
    finding.groups[search->lead].place = shape->place;
    crc_init(&finding.crc, shape->width, polynomial, 0, 0);
    crc_settle_constants(search->query, search->lead, &search->varying, &finding);
    const uint64_t base = bits_get(search->base.words, shape->place.field, shape->width);
    uint64_t varying = 0;
    uint32_t passed = 0;
    for (const struct distinct *packet = search->sample; packet < search->sample + search->distinct_count;
         packet++) {
        if (!crc_finding_passes(&finding, search->lead, packet->bits.words))
            continue;
        passed += packet->count;
        varying |= bits_get(packet->bits.words, shape->place.field, shape->width) ^ base;
    }
    const uint32_t percent = 100 * passed / search->sample_count;
    const uint32_t score = percent + plainness(search, &finding, varying);
    if (percent <= MIN_PERCENT || score < search->best_score || !is_proven(search, &finding))
        return;
    if (score == search->best_score) {
        /* The field may end in a constant bit, or be followed by one, as a stop pattern's. */
        const bool next = shape->place.field == search->best->groups[search->lead].place.field + 1;
        search->tied |= polynomial != search->best->crc.polynomial ? rank < ODD_WIDTH_RANK : next;
        return;
    }
    *search->best = finding;
    search->best_score = score;
    search->best_percent = percent;
    search->tied = false;
}

void crc_trial_judge(struct search *search, const struct crc_shape *shape, struct gf2 divisor)
{
    const struct crc_query *const query = search->query;
    struct gf2 word;
    for (uint32_t i = 0; i < search->difference_count; i++)
        if (!whittle(shape, &search->differences[i], &divisor, &word))
            return;
    const uint32_t rank = bear_out(search, shape, &divisor);
    const uint32_t spare = (uint32_t)gf2_degree(&divisor) - shape->width;
    const bool usual = query->min_width == query->max_width || shape->width == query->usual_width;
    if (rank < (usual ? 2 : ODD_WIDTH_RANK) || spare > MAX_CHANCE_DEGREE || spare * (rank - 1) > CHANCE_BITS)
        return;
    /* A few differences may share a small factor by chance. */
    for (uint64_t factor = bits_one(spare) | 1; factor < bits_one(spare + 1); factor += 2) {
        const uint64_t quotient = gf2_divide(divisor.words[0], factor);
        if (quotient != 0)
            weigh(search, shape, (uint16_t)bits_mirror(quotient >> 1, shape->width), rank);
    }
}
