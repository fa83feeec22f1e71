#include "decoders/line/burst.h"

#include "decoders/base/bits.h"

#include <string.h>

void line_burst_copy(struct line_burst *to, const struct line_burst *from)
{
    memcpy(to, from, line_burst_size(from));
}

/* Bit i is set where pulses i and i + 1 of a word have one level, which only a bit boundary may part. */
static uint64_t equal_neighbours(const struct line_burst *burst, uint32_t word, uint32_t from)
{
    const uint32_t base = word * 64;
    const uint64_t next = burst->pulses[word] >> 1 | burst->pulses[word + 1] << 63;
    const uint64_t equal = ~(burst->pulses[word] ^ next) & bits_mask(burst->pulse_count - base - 1);
    return from > base ? equal & ~bits_mask(from - base) : equal;
}

int32_t line_burst_pairing(const struct line_burst *burst, uint32_t from)
{
    for (uint32_t word = from / 64; word * 64 < burst->pulse_count; word++) {
        const uint64_t equal = equal_neighbours(burst, word, from);
        if (equal != 0)
            return (int32_t)((bits_lowest(equal) + 1) % 2);
    }
    return -1;
}

uint16_t line_burst_violation(const struct line_burst *burst, uint32_t from)
{
    const uint64_t inside_bits = line_burst_pairing(burst, from) == 0 ? BITS_EVEN : ~BITS_EVEN;
    for (uint32_t word = from / 64; word * 64 < burst->pulse_count; word++) {
        const uint64_t wrong = equal_neighbours(burst, word, from) & inside_bits;
        if (wrong != 0)
            return (uint16_t)(word * 64 + bits_lowest(wrong) + 1);
    }
    return LINE_NO_PULSE;
}

uint16_t line_burst_unclean_head(const struct line_burst *burst)
{
    uint64_t inside_bits = 0;
    for (uint32_t word = (burst->pulse_count + 63U) / 64; word-- > 0;) {
        const uint64_t equal = equal_neighbours(burst, word, 0);
        if (equal != 0 && inside_bits == 0)
            inside_bits = bits_highest(equal) % 2 != 0 ? BITS_EVEN : ~BITS_EVEN;
        if ((equal & inside_bits) != 0)
            return (uint16_t)(word * 64 + bits_highest(equal & inside_bits) + 1);
    }
    return 0;
}
