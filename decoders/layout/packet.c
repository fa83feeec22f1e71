#include "decoders/layout/packet.h"

#include "decoders/base/bits.h"

#include <string.h>

const char *packet_verdict_name(enum packet_verdict verdict)
{
    static const char *const names[PACKET_VERDICTS] = {"good", "rz", "format", "crc"};
    return names[verdict];
}

static inline uint64_t swap_words(const struct layout_field *field, uint64_t value)
{
    const uint64_t even_bytes = UINT64_C(0x00ff00ff00ff00ff);
    if (field->swap16)
        value = (value & even_bytes) << 8 | (value >> 8 & even_bytes);
    if (field->swap32)
        value = __builtin_bswap64(value << 32 | value >> 32);
    return value;
}

/*
 * Between a field's bits in wire order and its number. Each step undoes itself, and their order does not
 * matter, so it serves both ways. CUnet's data is a row of bytes, and any other field is one number.
 */
static inline uint64_t reorder(const struct layout_field *field, uint32_t width, bool bytes, uint64_t value)
{
    if (field->inverted)
        value ^= bits_mask(width);
    if (field->last_byte_first)
        value = __builtin_bswap64(value) >> ((64 - width) % 64);
    if (bytes)
        return swap_words(field, field->lsb_first ? value : bits_mirror_bytes(value));
    return field->lsb_first ? value : bits_mirror(value, width);
}

static uint32_t append_bits(uint64_t *to, uint32_t used, const uint64_t *from, uint32_t begin, uint32_t end)
{
    while (begin < end) {
        const uint32_t count = end - begin < 64 ? end - begin : 64;
        bits_put(to, used, count, bits_get(from, begin, count));
        begin += count;
        used += count;
    }
    return used;
}

static uint16_t reordered_crc(const struct crc *crc, enum layout_crc_input order, const uint64_t *covered,
                              uint32_t count)
{
    uint64_t input[LAYOUT_BIT_WORDS] = {0};
    const uint32_t group = order == CRC_INPUT_REVERSED ? 64 : 8;
    for (uint32_t at = 0; at < count; at += group) {
        const uint32_t size = count - at < group ? count - at : group;
        bits_put(input, order == CRC_INPUT_REVERSED ? count - at - size : at, size,
                 bits_mirror(bits_get(covered, at, size), size));
    }
    return crc_compute(crc, input, count);
}

uint16_t packet_crc(const struct crc *crc, enum layout_crc_input order, const uint64_t *bits, uint32_t begin,
                    uint32_t end, uint32_t hole)
{
    const uint32_t hole_end = hole + crc->width;
    if (begin == 0 && hole_end >= end && order == CRC_INPUT_WIRE)
        return crc_compute(crc, bits, hole < end ? hole : end);

    uint64_t covered[LAYOUT_BIT_WORDS] = {0};
    uint32_t count = append_bits(covered, 0, bits, begin, hole < end ? hole : end);
    count = append_bits(covered, count, bits, hole_end > begin ? hole_end : begin, end);
    return order == CRC_INPUT_WIRE ? crc_compute(crc, covered, count)
                                   : reordered_crc(crc, order, covered, count);
}

static uint16_t compute_crc(const struct layout *layout, const struct layout_plan *plan, const uint64_t *bits)
{
    return packet_crc(&layout->crc, layout->crc_input, bits, plan->at[layout->crc_first],
                      plan->at[layout->crc_last + 1], plan->at[layout->by_role[ROLE_CRC]]);
}

uint64_t packet_field(const struct layout_field *field, const uint64_t *bits, uint32_t offset, uint32_t width)
{
    return reorder(field, width, field->role == ROLE_DATA && width == 64, bits_get(bits, offset, width));
}

static uint32_t width_in(const struct layout_plan *plan, uint32_t index)
{
    return (uint32_t)(plan->at[index + 1] - plan->at[index]);
}

/* How many of a field's last bits are data. The simulator may put more before them. */
static uint32_t data_in(const struct layout *layout, const struct layout_plan *plan, uint32_t index)
{
    const struct layout_field *const field = &layout->fields[index];
    const uint32_t width = field->role == ROLE_DATA ? width_in(plan, index) : 0;
    return width < field->width ? width : field->width;
}

uint64_t packet_data(const struct layout *layout, const struct layout_plan *plan, const uint64_t *bits)
{
    const uint32_t first = (uint32_t)layout->by_role[ROLE_DATA];
    if (width_in(plan, first) == 64 && layout->fields[first].width == 64)
        return reorder(&layout->fields[first], 64, true, bits_get(bits, plan->at[first], 64));
    uint64_t joined = 0;
    uint32_t count = 0;
    for (uint32_t i = first; i < layout->field_count && count < 64; i++) {
        const uint32_t width = data_in(layout, plan, i);
        joined |= width != 0 ? bits_get(bits, plan->at[i + 1] - width, width) << count : 0;
        count += width;
    }
    return count != 0 ? reorder(&layout->fields[first], count, layout->bus != BUS_HLS, joined) : 0;
}

static uint64_t meaning_of(const struct layout_field *field, uint64_t code)
{
    for (uint32_t meaning = 0; meaning < field->code_count; meaning++)
        if (field->codes[meaning] == (int32_t)code)
            return meaning;
    return CODE_OTHER;
}

/* A copy that is left out, or whose place is not known, agrees with any address. */
static bool copy_agrees(const struct layout_field *copy, uint32_t at, uint32_t width,
                        const struct packet *packet)
{
    if (width != copy->width || bits_has(packet->absent, ROLE_SA) ||
        (packet->length == PACKET_UNLISTED && at != copy->offset))
        return true;
    return packet_field(copy, packet->bits, at, width) == (packet->value[ROLE_SA] & bits_mask(width));
}

/* Returns whether the address agrees with its copy. */
static bool read_fields(const struct layout *layout, const struct layout_plan *plan, struct packet *packet)
{
    uint32_t done = plan->absent | 1U << ROLE_DATA | 1U << ROLE_UNKNOWN;
    bool agreed = true;
    packet->absent = plan->absent;
    for (uint32_t i = 0, count = layout->field_count; i < count; i++) {
        const struct layout_field *const field = &layout->fields[i];
        const uint32_t width = width_in(plan, i);
        if (bits_has(done, field->role)) {
            agreed &= field->role != ROLE_SA || copy_agrees(field, plan->at[i], width, packet);
            continue;
        }
        done |= 1U << field->role;
        uint64_t value = bits_get(packet->bits, plan->at[i], width);
        if (value != 0 || field->inverted)
            value = reorder(field, width, false, value);
        packet->value[field->role] = field->code_count != 0 ? meaning_of(field, value) : value;
    }
    if (packet_has(layout, packet, ROLE_DATA))
        packet->value[ROLE_DATA] = packet_data(layout, plan, packet->bits);
    for (uint64_t absent = plan->absent; absent != 0;)
        packet->value[bits_pop(&absent)] = 0;
    return agreed;
}

void packet_read_bits(const struct line_burst *burst, int32_t from, uint32_t count, bool inverted,
                      struct packet *packet)
{
    /* A bit is the inverse of its first pulse. */
    const uint64_t flip = inverted ? 0 : UINT64_MAX;
    bits_clear(packet->bits, LAYOUT_BIT_WORDS);
    bits_clear(packet->value, ROLE_COUNT);
    packet->fs = packet->length = 0;
    packet->absent = 0;
    packet->bit_count = (uint16_t)(count < LAYOUT_MAX_BITS ? count : LAYOUT_MAX_BITS);
    for (uint32_t at = 0; at < packet->bit_count; at += 32) {
        const uint64_t levels = line_burst_levels(burst, from + 2 * (int32_t)at) ^ flip;
        packet->bits[at / 64] |= (bits_pack_even(levels) & bits_mask(packet->bit_count - at)) << at % 64;
    }
}

static enum packet_verdict check_plan(const struct layout *layout, const struct layout_plan *plan,
                                      struct packet *packet)
{
    const bool agreed = read_fields(layout, plan, packet);
    if (layout_has(layout, ROLE_CRC) && packet->value[ROLE_CRC] != compute_crc(layout, plan, packet->bits))
        return PACKET_CRC;
    return agreed && packet->value[ROLE_SA] < 64 ? PACKET_GOOD : PACKET_FORMAT;
}

static const struct layout_length *length_at(const struct layout *layout, uint32_t number)
{
    return number != 0 ? &layout->lengths[number - 1] : NULL;
}

enum packet_verdict packet_check_at(const struct layout *layout, uint32_t network_fs, struct packet *packet)
{
    int32_t fs = -1;
    for (uint32_t number = 0; number <= layout->length_count && fs != 0 && fs != (int32_t)network_fs;
         number++) {
        const int32_t implied = layout_length_fs(layout, length_at(layout, number), packet->bit_count);
        if (implied >= 0 && (fs < 0 || implied == 0 || implied == (int32_t)network_fs)) {
            fs = implied;
            packet->length = (uint8_t)number;
        }
    }
    if (fs < 0)
        return PACKET_FORMAT;
    packet->fs = (uint8_t)fs;
    struct layout_plan plan;
    layout_plan(layout, length_at(layout, packet->length), packet->fs, &plan);
    return check_plan(layout, &plan, packet);
}

enum packet_verdict packet_check_unlisted(const struct layout *layout, struct packet *packet)
{
    struct layout_plan plan;
    if (!layout_plan_unlisted(layout, packet->bit_count, &plan))
        return PACKET_FORMAT;
    packet->fs = 0;
    packet->length = PACKET_UNLISTED;
    return check_plan(layout, &plan, packet);
}

void packet_plan(const struct layout *layout, const struct packet *packet, uint32_t fs,
                 struct layout_plan *plan)
{
    const bool fits = packet->verdict == PACKET_GOOD ||
                      (packet->verdict != PACKET_FORMAT && (packet->fs != 0 || packet->length != 0));
    if (fits && packet->length != PACKET_UNLISTED)
        layout_plan(layout, length_at(layout, packet->length), packet->fs, plan);
    else if (!fits || !layout_plan_unlisted(layout, packet->bit_count, plan))
        layout_plan(layout, NULL, layout_follows_fs(layout) ? fs : 0, plan);
}

static void write_field(const struct layout *layout, const struct layout_plan *plan, uint32_t index,
                        uint64_t value, uint64_t *bits)
{
    const struct layout_field *const field = &layout->fields[index];
    const uint32_t width = width_in(plan, index);
    if (field->code_count != 0)
        value = value < field->code_count && field->codes[value] >= 0 ? (uint64_t)field->codes[value] : 0;
    if (width != 0)
        bits_put(bits, plan->at[index], width, reorder(field, width, false, value & bits_mask(width)));
}

static void write_data(const struct layout *layout, const struct layout_plan *plan, uint64_t data,
                       uint64_t *bits)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < layout->field_count; i++)
        count += data_in(layout, plan, i);
    if (count == 0)
        return;
    data = reorder(&layout->fields[layout->by_role[ROLE_DATA]], count, layout->bus != BUS_HLS,
                   data & bits_mask(count));
    for (uint32_t i = 0, done = 0; done < count; i++) {
        const uint32_t width = data_in(layout, plan, i);
        if (width != 0)
            bits_put(bits, plan->at[i + 1] - width, width, data >> done & bits_mask(width));
        done += width;
    }
}

uint32_t packet_encode_as(const struct layout *layout, const struct layout_length *length, uint32_t fs,
                          const uint64_t value[ROLE_COUNT], uint64_t bits[LAYOUT_BIT_WORDS])
{
    struct layout_plan plan;
    layout_plan(layout, length, fs, &plan);
    memset(bits, 0, LAYOUT_BIT_WORDS * sizeof *bits);
    for (uint32_t i = 0; i < layout->field_count; i++) {
        const enum layout_role role = layout->fields[i].role;
        if (role != ROLE_UNKNOWN && role != ROLE_CRC && role != ROLE_DATA)
            write_field(layout, &plan, i, value[role], bits);
    }
    write_data(layout, &plan, value[ROLE_DATA], bits);
    if (layout_has(layout, ROLE_CRC))
        write_field(layout, &plan, (uint32_t)layout->by_role[ROLE_CRC], compute_crc(layout, &plan, bits),
                    bits);
    return plan.at[layout->field_count];
}

uint32_t packet_pulses(const struct layout *layout, const uint64_t *bits, uint32_t bit_count,
                       uint64_t pulses[LINE_PULSE_WORDS])
{
    memset(pulses, 0, LINE_PULSE_WORDS * sizeof *pulses);
    memcpy(pulses, layout->start, sizeof layout->start);
    for (uint32_t at = 0; at < bit_count; at += 32) {
        const uint32_t count = bit_count - at < 32 ? bit_count - at : 32;
        const uint64_t spread = bits_spread_even(bits_get(bits, at, count));
        bits_put(pulses, layout->start_pulses + 2 * at, 2 * count, spread << 1 | (spread ^ BITS_EVEN));
    }
    return layout->start_pulses + 2 * bit_count;
}

void packet_raw_keep(struct packet_raw *raw, const struct packet *packet)
{
    const bool comparable = raw->bit_count == packet->bit_count;
    for (uint32_t i = 0; i < LAYOUT_BIT_WORDS; i++) {
        raw->changing[i] = comparable ? raw->changing[i] | (raw->bits[i] ^ packet->bits[i]) : 0;
        raw->bits[i] = packet->bits[i];
    }
    raw->bit_count = packet->bit_count;
}
