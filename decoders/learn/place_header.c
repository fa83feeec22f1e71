/* Finds the destination, type and op fields among a layout's unknown bits. */
#include "decoders/base/bits.h"
#include "decoders/learn/place.h"

#include <string.h>

#define ADDRESS_BITS 6
#define ORDERS 4        /* either bit first, plain or inverted */
#define MAX_CODE_BITS 5 /* bits that lie further apart are not one small field */

static bool is_unknown(const uint64_t *unknown, uint32_t offset, uint32_t width)
{
    return bits_get(unknown, offset, width) == bits_mask(width);
}

static uint64_t value_in(const struct layout_field *field, const struct place_packet *packet)
{
    return packet_field(field, packet->bits, field->offset, field->width);
}

/*
 * Each source's mail must hold its destinations, and its data packets must not, as its receive status would.
 * A tenth of the packets may be strays.
 */
static bool holds_destinations(const struct layout_field *field, const struct place_traffic *traffic,
                               const uint64_t sent_to[CUNET_STATIONS])
{
    uint64_t seen[CUNET_STATIONS] = {0};
    uint32_t counts[2] = {0}, matches[2] = {0};
    for (const struct place_packet *packet = traffic->packets; packet < traffic->packets + traffic->count;
         packet++) {
        if (sent_to[packet->sa] == 0)
            continue;
        const uint64_t match = sent_to[packet->sa] & bits_one((uint32_t)value_in(field, packet));
        seen[packet->sa] |= packet->is_public ? match : 0;
        counts[packet->is_public]++;
        matches[packet->is_public] += (packet->is_public ? match : match & ~bits_one(0)) != 0;
    }
    return memcmp(seen, sent_to, sizeof seen) == 0 && matches[true] * 10 >= counts[true] * 9 &&
           matches[false] * 2 <= counts[false];
}

/*
 * A bit that is set in all mail, beside one that varies in it, may be the kind of packet. With zeros around
 * it, it passes for a destination such as 1.
 */
static bool may_be_kind(const struct layout_field *field, const struct place_traffic *traffic,
                        const uint64_t sent_to[CUNET_STATIONS], const uint64_t *unknown)
{
    const struct place_packet *examples[2] = {0};
    uint64_t varying[LAYOUT_BIT_WORDS] = {0};
    for (const struct place_packet *packet = traffic->packets; packet < traffic->packets + traffic->count;
         packet++) {
        if (sent_to[packet->sa] == 0)
            continue;
        examples[packet->is_public] =
            examples[packet->is_public] != NULL ? examples[packet->is_public] : packet;
        for (uint32_t i = 0; i < LAYOUT_BIT_WORDS && packet->is_public; i++)
            varying[i] |= (packet->bits[i] ^ examples[true]->bits[i]) & unknown[i];
    }
    for (uint32_t bit = field->offset;
         bit < field->offset + field->width && examples[false] != NULL && examples[true] != NULL; bit++)
        if (bits_test(examples[true]->bits, bit) != bits_test(examples[false]->bits, bit) &&
            !(bit > 0 && bits_test(varying, bit - 1)) && !bits_test(varying, bit + 1))
            return false;
    return true;
}

enum learn_outcome place_destination(struct layout *layout, const struct place_traffic *traffic,
                                     const uint64_t sent_to[CUNET_STATIONS])
{
    const struct layout_field *const sa = &layout->fields[layout->by_role[ROLE_SA]];
    uint64_t unknown[LAYOUT_BIT_WORDS];
    place_unknown_bits(layout, traffic->fs, unknown);
    struct layout_field found = {0};
    uint32_t fits = 0, best_fits = 0, least_doubt = UINT32_MAX;
    for (uint32_t order = 0; order < ORDERS; order++) {
        struct layout_field field = {.role = ROLE_ARG,
                                     .width = ADDRESS_BITS,
                                     .lsb_first = sa->lsb_first != (order & 1),
                                     .inverted = sa->inverted != (order >> 1)};
        for (; field.offset + ADDRESS_BITS <= LAYOUT_MAX_BITS; field.offset++) {
            if (!is_unknown(unknown, field.offset, ADDRESS_BITS) ||
                !holds_destinations(&field, traffic, sent_to))
                continue;
            /* The address's own order is the likeliest. */
            const uint32_t doubt = (order > 0 ? 2U : 0U) + may_be_kind(&field, traffic, sent_to, unknown);
            fits++;
            best_fits = doubt < least_doubt ? 1 : best_fits + (doubt == least_doubt);
            found = doubt < least_doubt ? field : found;
            least_doubt = doubt < least_doubt ? doubt : least_doubt;
        }
    }
    if (best_fits != 1)
        return best_fits == 0 ? LEARN_NOT_FOUND : LEARN_AMBIGUOUS;
    if (!place_field(layout, traffic->fs, &found))
        return LEARN_NOT_FOUND;
    layout->guessed |= (uint32_t)(fits > 1) << ROLE_ARG;
    return LEARN_FOUND;
}

/* A coded field that reaches from the first of these bits to the last, with no codes yet. */
static enum learn_outcome span(const uint64_t *bits, enum layout_role role, uint32_t meanings,
                               struct layout_field *field)
{
    *field = (struct layout_field){.role = role, .code_count = (uint8_t)meanings};
    memset(field->codes, -1, sizeof field->codes);
    for (uint32_t bit = 0; bit < LAYOUT_MAX_BITS; bit++) {
        if (!bits_test(bits, bit))
            continue;
        field->offset = field->width == 0 ? (uint16_t)bit : field->offset;
        field->width = (uint16_t)(bit + 1 - field->offset);
    }
    return field->width == 0 ? LEARN_NOT_FOUND : field->width > MAX_CODE_BITS ? LEARN_AMBIGUOUS : LEARN_FOUND;
}

static int32_t code_in(const struct layout_field *field, const struct place_packet *packet)
{
    const struct layout_field plain = {.role = ROLE_UNKNOWN, .offset = field->offset, .width = field->width};
    return (int32_t)value_in(&plain, packet);
}

/* Codes that were not seen may differ in bits beside the field, so it stays a guess. */
static enum learn_outcome place_codes(struct layout *layout, uint32_t fs, const struct layout_field *field)
{
    if (!place_field(layout, fs, field))
        return LEARN_AMBIGUOUS;
    layout->guessed |= UINT32_C(1) << field->role;
    return LEARN_FOUND;
}

enum learn_outcome place_type(struct layout *layout, const struct place_traffic *traffic,
                              const uint8_t types[CUNET_STATIONS])
{
    const struct place_packet *examples[TYPE_OWNED + 1] = {0}, *first = NULL;
    uint64_t steady[LAYOUT_BIT_WORDS], telling[LAYOUT_BIT_WORDS] = {0};
    place_unknown_bits(layout, traffic->fs, steady);
    for (const struct place_packet *packet = traffic->packets; packet < traffic->packets + traffic->count;
         packet++) {
        const uint32_t type = types[packet->sa];
        if (packet->is_public || type > TYPE_OWNED)
            continue;
        first = first != NULL ? first : packet;
        examples[type] = examples[type] != NULL ? examples[type] : packet;
        for (uint32_t i = 0; i < LAYOUT_BIT_WORDS; i++) {
            steady[i] &= ~(packet->bits[i] ^ examples[type]->bits[i]);
            telling[i] = (telling[i] | (packet->bits[i] ^ first->bits[i])) & steady[i];
        }
    }
    struct layout_field field;
    const enum learn_outcome outcome = span(telling, ROLE_TYPE, TYPE_OWNED + 1, &field);
    if (outcome != LEARN_FOUND)
        return outcome;
    uint64_t codes = 0;
    for (uint32_t type = 0; type <= TYPE_OWNED; type++) {
        if (examples[type] == NULL)
            continue;
        field.codes[type] = code_in(&field, examples[type]);
        if (bits_has(codes, (uint32_t)field.codes[type]) || !is_unknown(steady, field.offset, field.width))
            return LEARN_AMBIGUOUS;
        codes |= bits_one((uint32_t)field.codes[type]);
    }
    return place_codes(layout, traffic->fs, &field);
}

enum learn_outcome place_ping(struct layout *layout, const struct place_traffic *traffic, uint32_t sa,
                              uint32_t target)
{
    const uint32_t index = (uint32_t)layout->by_role[ROLE_ARG];
    struct layout_plan plan;
    layout_plan(layout, NULL, traffic->fs, &plan);
    struct layout_field arg = layout->fields[index];
    arg.offset = plan.at[index];
    uint64_t unknown[LAYOUT_BIT_WORDS];
    place_unknown_bits(layout, traffic->fs, unknown);
    const struct place_packet *before = NULL, *middle = NULL;
    struct layout_field found = {0};
    uint32_t fits = 0;
    for (const struct place_packet *after = traffic->packets; after < traffic->packets + traffic->count;
         after++) {
        if (after->sa != sa || after->is_public)
            continue;
        uint64_t lone[LAYOUT_BIT_WORDS] = {0};
        for (uint32_t i = 0; i < LAYOUT_BIT_WORDS && before != NULL && value_in(&arg, middle) == target; i++)
            lone[i] = (middle->bits[i] ^ before->bits[i]) & (middle->bits[i] ^ after->bits[i]) & unknown[i];
        struct layout_field field;
        if (span(lone, ROLE_OP, OP_RESIZE + 1, &field) == LEARN_FOUND && before != NULL) {
            field.codes[OP_NONE] = code_in(&field, before);
            field.codes[OP_PING] = code_in(&field, middle);
            found = field;
            fits++;
        }
        before = middle;
        middle = after;
    }
    return fits == 1   ? place_codes(layout, traffic->fs, &found)
           : fits == 0 ? LEARN_NOT_FOUND
                       : LEARN_AMBIGUOUS;
}
