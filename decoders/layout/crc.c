#include "decoders/layout/crc.h"

#include "decoders/base/bits.h"

/* Bit strings hold their first bit lowest, so the register is kept mirrored and shifts right. */

void crc_init(struct crc *crc, uint32_t width, uint16_t polynomial, uint16_t initial, uint16_t final_xor)
{
    crc->width = width;
    crc->polynomial = polynomial;
    crc->initial = initial;
    crc->final_xor = final_xor;
    const uint32_t mirrored = (uint32_t)bits_mirror(polynomial, width);
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t value = byte;
        for (uint32_t slice = 0; slice < 8; slice++) {
            for (uint32_t bit = 0; bit < 8; bit++)
                value = value >> 1 ^ ((value & 1) != 0 ? mirrored : 0);
            crc->table[slice][byte] = (uint16_t)value;
        }
    }
}

static uint64_t divide_word(const struct crc *crc, uint64_t word)
{
    uint64_t remainder = 0;
#pragma GCC unroll 8
    for (uint32_t byte = 0; byte < 8; byte++)
        remainder ^= crc->table[7 - byte][word >> (8 * byte) & 0xff];
    return remainder;
}

uint16_t crc_compute(const struct crc *crc, const uint64_t *bits, uint32_t count)
{
    uint64_t value = bits_mirror(crc->initial, crc->width);
    for (; count >= 64; count -= 64)
        value = divide_word(crc, value ^ *bits++);
    if (count > 0) /* leading zeros leave an empty register empty */
        value = value >> count ^ divide_word(crc, (value ^ *bits) << (64 - count));
    return (uint16_t)(bits_mirror(value, crc->width) ^ crc->final_xor);
}
