#include "decoders/layout/packet.h"

#include "decoders/base/bits.h"

#include <string.h>

const char *packet_verdict_name(enum packet_verdict verdict)
{
    static const char *const names[PACKET_VERDICTS] = {"good", "rz", "format", "crc"};
    return names[verdict];
}

/* Between a field's bits in wire order and its number. Each step undoes itself, so it serves both ways. */
static inline uint64_t reorder(const struct layout_field *field, uint32_t width, uint64_t value)
{
    if (field->inverted)
        value ^= bits_mask(width);
    if (field->last_byte_first)
        value = __builtin_bswap64(value) >> ((64 - width) % 64);
    if (field->lsb_first)
        return value;
    return field->role == ROLE_DATA && width == 64 ? bits_mirror_bytes(value) : bits_mirror(value, width);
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

static uint16_t compute_crc(const struct layout *layout, uint32_t fs, const uint64_t *bits)
{
    const struct layout_field *const last = &layout->fields[layout->crc_last];
    return packet_crc(&layout->crc, layout->crc_input, bits,
                      layout_field_offset(&layout->fields[layout->crc_first], fs),
                      layout_field_offset(last, fs) + layout_field_width(last, fs),
                      layout_field_offset(&layout->fields[layout->by_role[ROLE_CRC]], fs));
}

uint64_t packet_field(const struct layout_field *field, const uint64_t *bits, uint32_t offset, uint32_t width)
{
    return reorder(field, width, bits_get(bits, offset, width));
}

static uint64_t meaning_of(const struct layout_field *field, uint64_t code)
{
    for (uint32_t meaning = 0; meaning < field->code_count; meaning++)
        if (field->codes[meaning] == (int32_t)code)
            return meaning;
    return CODE_OTHER;
}

static void read_fields(const struct layout *layout, struct packet *packet)
{
    for (uint32_t i = 0; i < layout->field_count; i++) {
        const struct layout_field *const field = &layout->fields[i];
        if (field->role == ROLE_UNKNOWN)
            continue;
        const uint32_t width = layout_field_width(field, packet->fs);
        uint64_t value = bits_get(packet->bits, layout_field_offset(field, packet->fs), width);
        if (value != 0 || field->inverted)
            value = reorder(field, width, value);
        packet->value[field->role] = field->code_count != 0 ? meaning_of(field, value) : value;
    }
}

void packet_read_bits(const struct line_burst *burst, int32_t from, uint32_t count, bool inverted,
                      struct packet *packet)
{
    /* A bit is the inverse of its first pulse. */
    const uint64_t flip = inverted ? 0 : UINT64_MAX;
    bits_clear(packet->bits, LAYOUT_BIT_WORDS);
    bits_clear(packet->value, ROLE_COUNT);
    packet->fs = 0;
    packet->bit_count = (uint16_t)(count < LAYOUT_MAX_BITS ? count : LAYOUT_MAX_BITS);
    for (uint32_t at = 0; at < packet->bit_count; at += 32) {
        const uint64_t levels = line_burst_levels(burst, from + 2 * (int32_t)at) ^ flip;
        packet->bits[at / 64] |= (bits_pack_even(levels) & bits_mask(packet->bit_count - at)) << at % 64;
    }
}

enum packet_verdict packet_check(const struct layout *layout, struct packet *packet)
{
    const int32_t fs = layout_fs_of(layout, packet->bit_count);
    if (fs < 0)
        return PACKET_FORMAT;
    packet->fs = (uint8_t)fs;
    read_fields(layout, packet);
    if (layout_has(layout, ROLE_CRC) &&
        packet->value[ROLE_CRC] != compute_crc(layout, packet->fs, packet->bits))
        return PACKET_CRC;
    return packet->value[ROLE_SA] < 64 ? PACKET_GOOD : PACKET_FORMAT;
}

static void write_field(const struct layout_field *field, uint32_t fs, uint64_t value, uint64_t *bits)
{
    const uint32_t width = layout_field_width(field, fs);
    if (field->code_count != 0)
        value = value < field->code_count && field->codes[value] >= 0 ? (uint64_t)field->codes[value] : 0;
    bits_put(bits, layout_field_offset(field, fs), width, reorder(field, width, value & bits_mask(width)));
}

uint32_t packet_encode(const struct layout *layout, uint32_t fs, const uint64_t value[ROLE_COUNT],
                       uint64_t bits[LAYOUT_BIT_WORDS])
{
    memset(bits, 0, LAYOUT_BIT_WORDS * sizeof *bits);
    for (uint32_t i = 0; i < layout->field_count; i++) {
        const struct layout_field *const field = &layout->fields[i];
        if (field->role != ROLE_UNKNOWN && field->role != ROLE_CRC)
            write_field(field, fs, value[field->role], bits);
    }
    if (layout_has(layout, ROLE_CRC))
        write_field(&layout->fields[layout->by_role[ROLE_CRC]], fs, compute_crc(layout, fs, bits), bits);
    return layout_bits(layout, fs);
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
