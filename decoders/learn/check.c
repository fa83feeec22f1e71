/* The CRC in a layout's terms: a span that splits no field, and the constants that go with it. */
#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

#define DAMAGED_SHARE 50

/* Commands alone may vary too little, and so may responses. Groups of one length lie end to end. */
static bool search_together(const struct learn_traffic *traffic, struct crc_query query,
                            struct crc_finding *finding)
{
    struct crc_group all = query.groups[0];
    all.count = traffic->packet_count;
    query.groups = &all;
    query.group_count = 1;
    if (learn_lengths_differ(traffic) || crc_search(&query, finding) != CRC_FOUND)
        return false;
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        uint32_t passed = 0;
        for (uint32_t i = 0; i < group->count; i++)
            passed += crc_finding_passes(finding, 0, group->packets[i].bits);
        if (2 * passed <= group->count)
            return false;
        finding->groups[g] = finding->groups[0];
    }
    return true;
}

void learn_check_find(struct learn_traffic *traffic, const struct learn_bus *bus, struct learn_result *result)
{
    struct crc_group groups[LEARN_MAX_GROUPS] = {0};
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        groups[g] =
            (struct crc_group){group->packets->bits, sizeof *group->packets, group->count, group->bit_count};
    }
    const struct crc_query query = {groups, traffic->group_count, bus->min_crc_bits, bus->max_crc_bits, 0};
    struct crc_finding finding;
    result->crc.outcome = bus->command_bits != 0 && search_together(traffic, query, &finding)
                              ? CRC_FOUND
                              : crc_search(&query, &finding);
    if (result->crc.outcome != CRC_FOUND)
        return;
    uint64_t holding = 0;
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        if (!finding.groups[g].holds)
            continue;
        holding |= bits_one(g);
        for (uint32_t i = 0; i < traffic->groups[g].count; i++) {
            struct learn_packet *const packet = &traffic->groups[g].packets[i];
            packet->sound = packet->sound && crc_finding_passes(&finding, g, packet->bits);
        }
    }
    learn_traffic_keep(traffic, holding);
    result->crc.crc = finding.crc;
    result->crc.input = finding.input;
    result->fields.crc =
        (struct learn_field){.outcome = LEARN_FOUND,
                             .field = {.role = ROLE_CRC,
                                       .offset = (uint16_t)finding.groups[bits_lowest(holding)].place.field,
                                       .width = (uint16_t)finding.crc.width,
                                       .lsb_first = finding.lsb_first,
                                       .last_byte_first = finding.last_byte_first},
                             .evidence = {finding.checked, finding.passed}};
}

struct fit {
    const struct learn_traffic *traffic;
    const struct learn_fields *fields;
    struct learn_crc *crc;
    bool flip;
    bool lenient;                      /* a few packets may fail */
    uint32_t probes[LEARN_MAX_GROUPS]; /* a sound packet of each group */
};

/* The final XOR with which a packet would pass. */
static uint16_t residue(const struct fit *fit, uint32_t g, uint32_t index)
{
    const struct learn_group *const group = &fit->traffic->groups[g];
    const struct learn_packet *const packet = &group->packets[index];
    const struct learn_field *const status = &fit->fields->status;
    const struct layout_field *const own = &fit->fields->crc.field;
    const uint32_t hole = learn_place(fit->traffic, group, status, own->offset);
    uint64_t bits[LAYOUT_BIT_WORDS];
    for (uint32_t i = 0; i < LAYOUT_BIT_WORDS; i++)
        bits[i] = fit->flip ? ~packet->bits[i] : packet->bits[i];
    return (uint16_t)(packet_field(own, bits, hole, own->width) ^
                      packet_crc(&fit->crc->crc, fit->crc->input, bits,
                                 learn_place(fit->traffic, group, status, fit->crc->begin),
                                 learn_place(fit->traffic, group, status, fit->crc->end), hole));
}

/* Whatever the constants, the right span leaves one residue in all the packets of a length. */
static bool span_holds(const struct fit *fit)
{
    const struct learn_crc *const crc = fit->crc;
    if (learn_hits_any(fit->fields, crc->begin, 0) || learn_hits_any(fit->fields, crc->end, 0))
        return false;
    for (uint32_t g = 0; g < fit->traffic->group_count; g++) {
        const struct learn_group *const group = &fit->traffic->groups[g];
        const uint16_t expected = residue(fit, g, fit->probes[g]);
        uint32_t allowed = fit->lenient ? 2 + group->count / DAMAGED_SHARE : 0;
        for (uint32_t i = 0; i < group->count; i++)
            if (group->packets[i].sound && residue(fit, g, i) != expected && allowed-- == 0)
                return false;
    }
    return true;
}

/* From best to worst. */
enum grade {
    GRADE_CONVENTIONAL,
    GRADE_NO_XOR,
    GRADE_FULL_XOR,
    GRADE_ANY,
    GRADE_NONE
};

struct choice {
    enum grade grade;
    uint32_t begin, end;
    uint16_t initial, final_xor;
    bool flip;
};

static void try_initial(struct fit *fit, uint16_t initial, struct choice *best)
{
    const uint16_t ones = (uint16_t)bits_mask(fit->crc->crc.width);
    fit->crc->crc.initial = initial;
    const uint16_t final_xor = residue(fit, 0, fit->probes[0]);
    enum grade grade = final_xor == 0 ? GRADE_NO_XOR : final_xor == ones ? GRADE_FULL_XOR : GRADE_ANY;
    if (grade != GRADE_ANY && (initial == 0 || initial == ones))
        grade = GRADE_CONVENTIONAL;
    if (grade >= best->grade)
        return;
    for (uint32_t g = 1; g < fit->traffic->group_count; g++)
        if (residue(fit, g, fit->probes[g]) != final_xor)
            return;
    *best = (struct choice){grade, fit->crc->begin, fit->crc->end, initial, final_xor, fit->flip};
}

/*
 * Constant bits at one end of the span can be traded for another initial value. The widest span is the
 * safest, because they may be a field that is not always constant; only conventional constants argue for
 * less.
 */
static struct choice choose(struct fit *fit, bool flip)
{
    struct learn_crc *const crc = fit->crc;
    const uint32_t bit_count = fit->traffic->groups[0].bit_count;
    const uint16_t ones = (uint16_t)bits_mask(crc->crc.width);
    struct choice best = {.grade = GRADE_NONE};
    struct choice other = {.grade = GRADE_NO_XOR}; /* in the other polarity, only the conventional counts */
    for (crc->begin = 0; crc->begin < bit_count && best.grade != GRADE_CONVENTIONAL; crc->begin++) {
        for (crc->end = bit_count; crc->end > crc->begin; crc->end--) {
            if (!span_holds(fit))
                continue;
            const uint32_t step = best.grade == GRADE_NONE ? 1 : ones;
            fit->flip = !flip;
            try_initial(fit, 0, &other);
            try_initial(fit, ones, &other);
            fit->flip = flip;
            for (uint32_t initial = 0; initial <= ones; initial += step)
                try_initial(fit, (uint16_t)initial, &best);
        }
    }
    return other.grade == GRADE_CONVENTIONAL && best.grade != GRADE_CONVENTIONAL ? other : best;
}

bool learn_check_fit(const struct learn_traffic *traffic, struct learn_result *result, bool *flip)
{
    struct learn_crc *const crc = &result->crc;
    struct fit fit = {.traffic = traffic, .fields = &result->fields, .crc = crc};
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        while (!group->packets[fit.probes[g]].sound && fit.probes[g] + 1 < group->count)
            fit.probes[g]++;
    }
    crc->crc.final_xor = 0;
    /* The search's own span may stop short inside a field, and so let damage to the rest of it through. */
    struct choice choice = {.grade = GRADE_NONE};
    for (uint32_t attempt = 0; attempt < 4 && choice.grade == GRADE_NONE; attempt++) {
        fit.lenient = attempt >= 2;
        choice = choose(&fit, *flip != (attempt % 2 != 0));
    }
    if (choice.grade == GRADE_NONE)
        return false;
    *flip = choice.flip;
    crc->begin = choice.begin;
    crc->end = choice.end;
    crc->crc.initial = choice.initial;
    crc->crc.final_xor = choice.final_xor;
    crc->constants = choice.grade == GRADE_CONVENTIONAL ? CRC_CONSTANTS_CONVENTIONAL
                     : learn_lengths_differ(traffic)    ? CRC_CONSTANTS_SOLVED
                                                        : CRC_CONSTANTS_EQUIVALENT;
    return true;
}
