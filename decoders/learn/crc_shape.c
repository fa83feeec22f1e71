#include "decoders/learn/crc_shape.h"

#include "decoders/base/bits.h"

static uint32_t smaller(uint32_t a, uint32_t b)
{
    return a < b ? a : b;
}

uint32_t crc_shape_message(const struct crc_shape *shape, const uint64_t *bits, struct gf2 *message)
{
    const struct crc_place *const place = &shape->place;
    const uint32_t after = place->field + shape->width;
    const uint32_t parts[2][2] = {{place->begin, smaller(place->field, place->end)},
                                  {after > place->begin ? after : place->begin, place->end}};
    struct gf2 wire = {{0}};
    uint32_t count = 0;
    for (uint32_t part = 0; part < 2; part++)
        for (uint32_t at = parts[part][0]; at < parts[part][1]; at += 64) {
            const uint32_t size = smaller(parts[part][1] - at, 64);
            bits_put(wire.words, count, size, bits_get(bits, at, size));
            count += size;
        }
    *message = shape->input == CRC_INPUT_WIRE ? wire : (struct gf2){{0}};
    for (uint32_t at = 0; at < count && shape->input != CRC_INPUT_WIRE; at += 64) {
        const uint32_t size = smaller(count - at, 64);
        const uint64_t word = wire.words[at / 64];
        const uint32_t whole = size / 8 * 8;
        if (shape->input == CRC_INPUT_REVERSED) {
            bits_put(message->words, count - at - size, size, bits_mirror(word, size));
            continue;
        }
        bits_put(message->words, at, whole, bits_mirror_bytes(word));
        if (whole != size)
            bits_put(message->words, at + whole, size - whole, bits_mirror(word >> whole, size - whole));
    }
    return count;
}

uint64_t crc_shape_check(const struct crc_shape *shape, const uint64_t *bits)
{
    uint64_t value = bits_get(bits, shape->place.field, shape->width);
    if (shape->last_byte_first)
        value = __builtin_bswap16((uint16_t)value);
    return shape->lsb_first ? bits_mirror(value, shape->width) : value;
}

uint16_t crc_shape_residue(const struct crc_shape *shape, const struct crc *crc, const uint64_t *bits,
                           bool inverted)
{
    struct gf2 message;
    const uint32_t count = crc_shape_message(shape, bits, &message);
    const uint64_t flip = inverted ? UINT64_MAX : 0;
    for (uint32_t at = 0; at < count; at += 64)
        message.words[at / 64] ^= flip & bits_mask(count - at);
    return (uint16_t)bits_mirror(crc_shape_check(shape, bits) ^ flip, shape->width) ^
           crc_compute(crc, message.words, count);
}

struct crc_probe crc_shape_probe(const struct crc_shape *shape, const struct crc *crc, const uint64_t *bits,
                                 bool inverted)
{
    struct gf2 message;
    return (struct crc_probe){crc_shape_message(shape, bits, &message),
                              crc_shape_residue(shape, crc, bits, inverted)};
}

struct crc_shape crc_shape_of(const struct crc_finding *finding, uint32_t group)
{
    return (struct crc_shape){finding->groups[group].place, finding->crc.width, finding->input,
                              finding->lsb_first, finding->last_byte_first};
}

bool crc_finding_passes(const struct crc_finding *finding, uint32_t group, const uint64_t *bits)
{
    const struct crc_shape shape = crc_shape_of(finding, group);
    return finding->groups[group].holds &&
           crc_shape_residue(&shape, &finding->crc, bits, finding->inverted) == 0;
}
