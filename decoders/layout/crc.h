/* A CRC of up to 16 bits over a bit string of any length, taken in wire order. */
#ifndef LAYOUT_CRC_H
#define LAYOUT_CRC_H

#include <stdint.h>

struct crc {
    uint32_t width;
    uint16_t polynomial; /* without its top term */
    uint16_t initial, final_xor;
    uint16_t table[8][256];
};

void crc_init(struct crc *crc, uint32_t width, uint16_t polynomial, uint16_t initial, uint16_t final_xor);

/* The check value of the first `count` bits, with the highest power in its top bit. */
uint16_t crc_compute(const struct crc *crc, const uint64_t *bits, uint32_t count);

#endif
