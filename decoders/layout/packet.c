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

/* The pulses of the start pattern that show: those at its head with the idle level do not. */
static uint32_t visible_start(const struct layout *layout, const struct line_burst *burst, uint64_t flip)
{
    const bool first_level = ((burst->pulses[0] ^ flip) & 1) != 0;
    uint32_t hidden = 0;
    while (bits_test(layout->start, hidden) != first_level)
        hidden++;
    return layout->start_pulses - hidden;
}

static uint16_t start_mismatch(const struct layout *layout, const struct line_burst *burst, uint64_t flip,
                               uint32_t from, uint32_t visible)
{
    for (uint32_t at = from; at < visible; at += 64) {
        const uint32_t count = visible - at < 64 ? visible - at : 64;
        const uint64_t wrong = (bits_get(burst->pulses, at, count) ^ flip ^
                                bits_get(layout->start, layout->start_pulses - visible + at, count)) &
                               bits_mask(count);
        if (wrong != 0)
            return (uint16_t)(at + bits_lowest(wrong));
    }
    return visible <= burst->pulse_count ? LINE_NO_PULSE : burst->pulse_count;
}

/*
 * A start pattern that was read off one line may lack pulses at its head, which show on a line that idles at
 * the other level. Returns its length with them, or 0 if the burst does not begin so.
 */
static uint32_t longer_start(const struct layout *layout, const struct line_burst *burst, uint64_t flip)
{
    const uint64_t idle = layout->start_idle == LINE_IDLE_HIGH ? UINT64_MAX : 0;
    const uint32_t run = bits_lowest((burst->pulses[0] ^ flip ^ idle) | bits_one(LINE_IDLE_PULSES));
    uint32_t written = 0;
    while (bits_test(layout->start, written) == (idle != 0))
        written++;
    const uint32_t visible = layout->start_pulses - written + run;
    return run > written && start_mismatch(layout, burst, flip, run, visible) == LINE_NO_PULSE ? visible : 0;
}

uint16_t packet_read_bits(const struct line_burst *burst, uint32_t from, bool inverted, struct packet *packet)
{
    /* A bit is the inverse of its first pulse. That one always shows, where the second may merge with idle.
     */
    const uint32_t pulses = burst->pulse_count - from;
    const uint64_t flip = inverted ? 0 : UINT64_MAX;
    uint16_t violation = LINE_NO_PULSE;
    for (uint32_t at = 0; at < pulses; at += 64) {
        const uint64_t word = bits_get(burst->pulses, from + at, 64);
        const uint64_t equal = ~(word ^ word >> 1) & BITS_EVEN & bits_mask(pulses - at - 1);
        if (equal != 0 && violation == LINE_NO_PULSE)
            violation = (uint16_t)(from + at + bits_lowest(equal) + 1);
        if (at / 2 < LAYOUT_MAX_BITS)
            packet->bits[at / 128] |= bits_pack_even((word ^ flip) & bits_mask(pulses - at)) << (at / 2 % 64);
    }
    const uint32_t count = (pulses + 1) / 2;
    packet->bit_count = (uint16_t)(count < LAYOUT_MAX_BITS ? count : LAYOUT_MAX_BITS);
    packet->first_pulse = (uint16_t)from;
    return violation;
}

static bool length_fits(const struct layout *layout, struct packet *packet)
{
    if (!layout_has(layout, ROLE_STATUS)) {
        packet->fs = (uint8_t)layout->only_fs;
        return packet->bit_count == layout->fixed_bits;
    }
    if (packet->bit_count < layout_bits(layout, 1) || packet->bit_count > layout_bits(layout, 63))
        return false;
    packet->fs = (uint8_t)(packet->bit_count - layout->fixed_bits - 1);
    return layout->only_fs == 0 || packet->fs == layout->only_fs;
}

static enum packet_verdict judge(const struct layout *layout, const struct line_burst *burst, bool inverted,
                                 struct packet *packet)
{
    const uint64_t flip = inverted ? UINT64_MAX : 0;
    uint32_t visible = visible_start(layout, burst, flip);
    uint16_t mismatch = start_mismatch(layout, burst, flip, 0, visible);
    if (mismatch != LINE_NO_PULSE && layout->start_idle != LINE_IDLE_AUTO) {
        const uint32_t longer = longer_start(layout, burst, flip);
        visible = longer != 0 ? longer : visible;
        mismatch = longer != 0 ? LINE_NO_PULSE : mismatch;
    }
    const uint16_t violation = mismatch == LINE_NO_PULSE
                                   ? packet_read_bits(burst, visible, inverted, packet)
                                   : line_burst_violation(burst, layout->start_is_clean ? 0 : visible);
    packet->bad_pulse = violation < burst->bad_pulse ? violation : burst->bad_pulse;
    if (packet->bad_pulse != LINE_NO_PULSE)
        return PACKET_RZ;
    packet->bad_pulse = mismatch;
    if (mismatch != LINE_NO_PULSE || !length_fits(layout, packet))
        return PACKET_FORMAT;
    read_fields(layout, packet);
    if (layout_has(layout, ROLE_CRC) &&
        packet->value[ROLE_CRC] != compute_crc(layout, packet->fs, packet->bits))
        return PACKET_CRC;
    return packet->value[ROLE_SA] < 64 ? PACKET_GOOD : PACKET_FORMAT;
}

void packet_decode(const struct layout *layout, const struct line_burst *burst, bool inverted,
                   struct packet *packet)
{
    bits_clear(packet->bits, LAYOUT_BIT_WORDS);
    bits_clear(packet->value, ROLE_COUNT);
    packet->first_pulse = 0;
    packet->bit_count = 0;
    packet->fs = 0;
    packet->verdict = judge(layout, burst, inverted, packet);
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
