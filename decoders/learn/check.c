/* The CRC in a layout's terms: a span that splits no field, and the constants that go with it. */
#include "decoders/base/bits.h"
#include "decoders/layout/shape.h"
#include "decoders/learn/crc_shape.h"
#include "decoders/learn/steps.h"

#include <string.h>

#define DAMAGED_SHARE 50
#define FITTED_PACKETS 96

/* Copies some packets that may have the usual length. */
static struct crc_group pick_packets(const struct learn_group *group, bool tailed,
                                     uint64_t (*to)[LAYOUT_BIT_WORDS])
{
    const uint32_t doubt = tailed ? SHAPE_TAIL_BITS : 0;
    uint32_t count = 0;
    for (uint32_t i = 0; i < group->count && count < LEARN_SEARCHED_PACKETS; i++) {
        const struct learn_packet *const packet = &group->packets[i];
        const uint32_t bits = group->profiles[packet->frame].valid_bits;
        if (bits + doubt >= group->bit_count && bits <= group->bit_count + doubt &&
            learn_picks(i, group->count, LEARN_SEARCHED_PACKETS))
            memcpy(to[count++], packet->bits, sizeof *to);
    }
    return (struct crc_group){*to, sizeof *to, count, group->bit_count};
}

/* Commands alone may vary too little, and so may responses. Groups of one length lie end to end. */
static bool search_together(const struct learn_traffic *traffic, struct crc_query query,
                            struct crc_finding *finding)
{
    const struct crc_group *const groups = query.groups;
    struct crc_group all = groups[0];
    for (uint32_t g = 1; g < traffic->group_count; g++)
        all.count += groups[g].count;
    query.groups = &all;
    query.group_count = 1;
    if (learn_lengths_differ(traffic) || crc_search(&query, finding) != CRC_FOUND)
        return false;
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        uint32_t passed = 0;
        for (uint32_t i = 0; i < groups[g].count; i++)
            passed += crc_finding_passes(finding, 0, crc_group_packet(&groups[g], i));
        if (2 * passed <= groups[g].count)
            return false;
        finding->groups[g] = finding->groups[0];
    }
    return true;
}

static enum crc_outcome search(struct learn_traffic *traffic, const struct learn_query *asked,
                               struct crc_finding *finding)
{
    const bool tailed = traffic->groups[0].tailed;
    struct crc_group groups[LEARN_MAX_GROUPS] = {0};
    for (uint32_t g = 0, used = 0; g < traffic->group_count; used += groups[g++].count)
        groups[g] = pick_packets(&traffic->groups[g], tailed, &traffic->searched[used]);
    const struct crc_query query = {.groups = groups,
                                    .group_count = traffic->group_count,
                                    .min_width = asked->bus.min_crc_bits,
                                    .max_width = asked->bus.max_crc_bits,
                                    .usual_width = asked->bus.usual_crc_bits,
                                    .tailed = tailed,
                                    .quick = asked->unattended};
    const bool centered = asked->bus.command_bits != 0;
    if (centered && search_together(traffic, query, finding))
        return CRC_FOUND;
    /* A CRC that holds one way only would fail every packet that goes the other. */
    return centered && asked->unattended ? CRC_TOO_LITTLE_VARIATION : crc_search(&query, finding);
}

void learn_check_find(struct learn_traffic *traffic, const struct learn_query *query,
                      struct learn_result *result)
{
    struct crc_finding finding;
    result->crc.outcome = search(traffic, query, &finding);
    if (result->crc.outcome != CRC_FOUND)
        return;
    uint64_t holding = 0;
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        holding |= finding.groups[g].holds ? bits_one(g) : 0;
        if (finding.groups[g].holds)
            learn_lengths_find(&traffic->groups[g], &finding, g);
    }
    learn_traffic_keep(traffic, holding);
    result->crc.begin = finding.groups[bits_lowest(holding)].place.begin;
    result->crc.end = finding.groups[bits_lowest(holding)].place.end;
    result->crc.inverted = finding.inverted;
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
    struct learn_crc crc; /* with constants of 0 */
    bool lenient;         /* a few packets may fail */
    uint32_t probe_count; /* a sound packet of each group, and of another length in it */
    const struct learn_group *groups[CRC_MAX_PROBES];
    const struct learn_packet *packets[CRC_MAX_PROBES];
};

static struct crc_probe probe(const struct fit *fit, const struct learn_group *group,
                              const struct learn_packet *packet, bool flip)
{
    const struct learn_field *const status = &fit->fields->status;
    const struct layout_field *const own = &fit->fields->crc.field;
    const uint32_t extra = (uint32_t)group->profiles[packet->frame].extra;
    const struct crc_shape shape = {{learn_place(fit->traffic, group, status, own->offset) + extra,
                                     learn_place(fit->traffic, group, status, fit->crc.begin),
                                     learn_place(fit->traffic, group, status, fit->crc.end) + extra},
                                    own->width,
                                    fit->crc.input,
                                    own->lsb_first,
                                    own->last_byte_first};
    return crc_shape_probe(&shape, &fit->crc.crc, packet->bits, flip);
}

static void choose_probes(struct fit *fit, const struct learn_group *group)
{
    uint32_t seen = 0;
    for (const struct learn_packet *packet = group->packets; packet < group->packets + group->count;
         packet++) {
        const uint32_t kind = group->profiles[packet->frame].extra == 0 ? 1 : 2;
        if (!packet->sound || (seen & kind) != 0)
            continue;
        seen |= kind;
        fit->groups[fit->probe_count] = group;
        fit->packets[fit->probe_count++] = packet;
    }
}

/* Whatever the constants, the right span leaves one residue in all the packets of a length. */
static bool span_holds(const struct fit *fit)
{
    if (learn_hits_any(fit->fields, fit->crc.begin, 0) || learn_hits_any(fit->fields, fit->crc.end, 0))
        return false;
    for (uint32_t p = 0; p < fit->probe_count; p++) {
        const struct learn_group *const group = fit->groups[p];
        const int32_t extra = group->profiles[fit->packets[p]->frame].extra;
        const uint16_t expected = probe(fit, group, fit->packets[p], false).residue;
        uint32_t allowed = fit->lenient ? 2 + FITTED_PACKETS / DAMAGED_SHARE : 0;
        for (uint32_t i = 0; i < group->count; i++) {
            const struct learn_packet *const packet = &group->packets[i];
            if (learn_picks(i, group->count, FITTED_PACKETS) && packet->sound &&
                group->profiles[packet->frame].extra == extra &&
                probe(fit, group, packet, false).residue != expected && allowed-- == 0)
                return false;
        }
    }
    return true;
}

/* Sets constants that suit this span: each 0 or all ones, or else any, with a plain final XOR if that can be.
 */
static bool find_constants(const struct fit *fit, bool flip, bool conventional, struct learn_crc *found)
{
    static const uint64_t zeros[LAYOUT_BIT_WORDS];
    const uint16_t ones = (uint16_t)bits_mask(fit->crc.crc.width);
    struct crc_probe probes[CRC_MAX_PROBES] = {0};
    for (uint32_t p = 0; p < fit->probe_count; p++)
        probes[p] = probe(fit, fit->groups[p], fit->packets[p], flip);
    *found = fit->crc;
    found->inverted = flip;
    struct crc *const crc = &found->crc;
    found->constants = conventional                         ? CRC_CONSTANTS_CONVENTIONAL
                       : learn_lengths_differ(fit->traffic) ? CRC_CONSTANTS_SOLVED
                                                            : CRC_CONSTANTS_EQUIVALENT;
    if (!conventional)
        return crc_solve_constants(crc, probes, fit->probe_count, 0) ||
               crc_solve_constants(crc, probes, fit->probe_count, ones) ||
               crc_solve_constants(crc, probes, fit->probe_count, CRC_ANY_XOR);
    for (uint32_t choice = 0; choice < 4; choice++) {
        crc->initial = choice / 2 != 0 ? ones : 0;
        crc->final_xor = choice % 2 != 0 ? ones : 0;
        uint32_t p = 0;
        while (p < fit->probe_count && crc_compute(crc, zeros, probes[p].count) == probes[p].residue)
            p++;
        if (p == fit->probe_count)
            return true;
    }
    return false;
}

/*
 * Constant bits at the end of the span that enters first can be traded for another initial value. The widest
 * span is the safest, because they may be a field that is not always constant; only conventional constants
 * argue for less.
 */
static bool choose(struct fit *fit, uint32_t least_begin, bool flip, bool conventional,
                   struct learn_crc *found)
{
    const bool reversed = fit->crc.input == CRC_INPUT_REVERSED;
    const uint32_t bit_count = fit->traffic->groups[0].bit_count;
    for (uint32_t step = reversed ? 0 : least_begin; step < bit_count; step++) {
        *(reversed ? &fit->crc.end : &fit->crc.begin) = reversed ? bit_count - step : step;
        if (fit->crc.begin < fit->crc.end && find_constants(fit, flip, conventional, found) &&
            span_holds(fit))
            return true;
    }
    return false;
}

bool learn_check_fit(const struct learn_traffic *traffic, uint32_t likely_begin, uint32_t usual_begin,
                     struct learn_result *result, bool *flip)
{
    struct fit fit = {.traffic = traffic, .fields = &result->fields, .crc = result->crc};
    fit.crc.crc.initial = fit.crc.crc.final_xor = 0;
    for (uint32_t g = 0; g < traffic->group_count; g++)
        choose_probes(&fit, &traffic->groups[g]);
    /* The search's own span may stop short inside a field, and so let damage to the rest of it through. */
    for (uint32_t attempt = likely_begin > 0 ? 0 : 4; attempt < 12; attempt++) {
        const bool conventional = attempt < 8;
        const uint32_t begins[] = {likely_begin, 0, usual_begin};
        fit.lenient = attempt % 4 >= 2;
        if (choose(&fit, begins[attempt / 4], *flip != (attempt % 2 != 0), conventional, &result->crc)) {
            *flip = result->crc.inverted;
            return true;
        }
    }
    return false;
}
