/*
 * Ranks the orders of the data by how natural its values look in each: counts and readings take small steps
 * in little-endian words, blocks are filled from the start, and text reads as text. None of that is proof.
 */
#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

#include <string.h>

#define STEPS 12       /* changes of each station's data that are looked at */
#define RANDOM_BITS 20 /* a change in more than this many is no step */
#define MIN_TEXT_BYTES 5
/* Points are eighths of a bit of evidence. */
#define BIT 8

struct history {
    uint32_t count;
    uint64_t values[STEPS + 1]; /* as they were sent, each unlike the one before */
};

static uint32_t step_bits(uint64_t before, uint64_t after, uint32_t width)
{
    uint32_t cost = 0;
    for (uint32_t at = 0; at < width; at += 16) {
        const uint16_t up = (uint16_t)((after >> at) - (before >> at));
        if (up != 0)
            cost += up < 0x8000 ? 1 + bits_highest(up) : 2 + bits_highest((uint16_t)-up);
    }
    return cost;
}

static int32_t step_points(const struct history *history, const struct learn_bus *bus, uint32_t order)
{
    uint32_t cost = 0;
    for (uint32_t i = 1; i < history->count; i++) {
        if (bits_count(history->values[i - 1] ^ history->values[i]) > RANDOM_BITS * bus->data_bits / 64)
            continue;
        cost += step_bits(learn_reorder(bus, order, history->values[i - 1]),
                          learn_reorder(bus, order, history->values[i]), bus->data_bits);
    }
    /* Switches change one bit at a time and anywhere, so their few changes must count for little. */
    return -(int32_t)(BIT * cost / STEPS);
}

enum character {
    PADDING,
    CAPITAL,
    LETTER,
    DIGIT,
    MARK,
    NO_TEXT
};

static enum character class_of(uint8_t byte)
{
    if (byte == 0)
        return PADDING;
    if (byte >= '0' && byte <= '9')
        return DIGIT;
    if ((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z')
        return byte < 'a' ? CAPITAL : LETTER;
    return strchr(" .-_:/", byte) != NULL ? MARK : NO_TEXT;
}

static bool is_common_pair(uint8_t first, uint8_t second)
{
    static const char pairs[] =
        "thheineranreonatenndtiesorteofedisitalarsttontngseouiolevecomedehiriroicneearace"
        "llbemaompupempchckokopnoloadunssutdy";
    for (size_t i = 0; i + 1 < sizeof pairs; i += 2)
        if (pairs[i] == (first | 0x20) && pairs[i + 1] == (second | 0x20))
            return true;
    return false;
}

/* A name begins with a capital, and ends with its number and then its padding. */
static int32_t text_points(uint64_t value)
{
    int32_t points = 32 * BIT;
    uint32_t length = 0;
    for (uint32_t i = 0; i < 8; i++) {
        const uint8_t byte = (uint8_t)(value >> 8 * i);
        const uint8_t before = (uint8_t)(i > 0 ? value >> 8 * (i - 1) : 'A');
        const enum character now = class_of(byte);
        const enum character last = class_of(before);
        if (now == NO_TEXT)
            return 0;
        length += now != PADDING;
        points -= now != PADDING && (last == PADDING || (now < last && last != MARK)) ? 3 * BIT : 0;
        points += i > 0 && is_common_pair(before, byte) ? 2 * BIT : 0;
    }
    return length >= MIN_TEXT_BYTES ? points : 0;
}

/* Unused bytes are 0, and come last. */
static int32_t fill_points(uint64_t value, uint32_t width)
{
    const uint32_t unused = value != 0 ? (width - 1 - bits_highest(value)) / 8 : width / 8;
    return (int32_t)(unused < 2 ? unused : 2) * BIT / 4;
}

static void read_group(const struct learn_traffic *traffic, uint32_t g, const struct learn_fields *fields,
                       struct history histories[LEARN_MAX_FRAMES])
{
    const struct learn_group *const group = &traffic->groups[g];
    for (uint32_t frame = 0; frame < group->grid.frames; frame++)
        histories[frame].count = learn_is_usual(group, fields->turns[g], frame) ? 0 : UINT32_MAX;
    for (const struct learn_packet *packet = group->packets; packet < group->packets + group->count;
         packet++) {
        struct history *const history = &histories[packet->frame];
        if (!packet->sound || history->count > STEPS)
            continue;
        history->values[history->count] = learn_data_read(traffic, group, fields, packet->bits);
        history->count +=
            history->count == 0 || history->values[history->count] != history->values[history->count - 1];
    }
}

static void weigh_traffic(const struct learn_traffic *traffic, const struct learn_bus *bus,
                          const struct learn_fields *fields, int32_t points[LAYOUT_MAX_ORDERS])
{
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        struct history histories[LEARN_MAX_FRAMES];
        read_group(traffic, g, fields, histories);
        for (const struct history *history = histories; history < histories + traffic->groups[g].grid.frames;
             history++) {
            for (uint32_t order = 0;
                 history->count <= STEPS + 1 && history->count > 0 && order < learn_order_count(bus);
                 order++) {
                const uint64_t value = learn_reorder(bus, order, history->values[0]);
                points[order] += step_points(history, bus, order) + fill_points(value, bus->data_bits) +
                                 (bus->data_bits == 64 ? text_points(value) : 0);
            }
        }
    }
}

/* Without evidence, the data is sent like the address, in one of the commoner byte orders. */
static int32_t prior_points(const struct learn_bus *bus, uint32_t order, bool lsb_first, bool inverted)
{
    struct layout_field field;
    layout_field_set_order(&field, bus->name, order);
    const int32_t rarity = (int32_t)(order % (learn_order_count(bus) / 2) / 2);
    return (field.lsb_first == lsb_first ? 4 * BIT : 0) + (field.inverted == inverted ? 12 * BIT : 0) -
           (rarity > 0 ? (bus->data_bits == 64 ? 3 : 8) * BIT + rarity * BIT / 2 : 0);
}

void learn_order_rank(const struct learn_traffic *traffic, const struct learn_bus *bus, bool inverted,
                      struct learn_result *result)
{
    struct learn_fields *const fields = &result->fields;
    const uint32_t count = learn_order_count(bus);
    int32_t evidence[LAYOUT_MAX_ORDERS] = {0};
    int32_t points[LAYOUT_MAX_ORDERS] = {0};
    weigh_traffic(traffic, bus, fields, evidence);
    for (uint64_t rest = fields->data_basis == DATA_KNOWN ? fields->data_orders : bits_mask(count);
         rest != 0;) {
        const uint32_t order = bits_pop(&rest);
        points[order] = evidence[order] + prior_points(bus, order, fields->sa.field.lsb_first, inverted);
        uint32_t at = result->order_count++;
        for (; at > 0 && points[result->orders[at - 1]] < points[order]; at--)
            result->orders[at] = result->orders[at - 1];
        result->orders[at] = (uint8_t)order;
    }
    layout_field_set_order(&fields->data.field, bus->name, result->orders[0]);
    fields->data.order_open = result->order_count > 1;
    fields->data_counts = evidence[result->orders[0]] > evidence[result->orders[0] ^ 1] + 2 * BIT;
}
