/* Bit strings in arrays of 64-bit words. Bit 0 of word 0 comes first, as on the wire. */
#ifndef BASE_BITS_H
#define BASE_BITS_H

#include <stdbool.h>
#include <stdint.h>

#define BITS_EVEN UINT64_C(0x5555555555555555)

static inline uint64_t bits_one(uint32_t index)
{
    return UINT64_C(1) << index;
}

/* The lowest `count` bits, 0 to 64. */
static inline uint64_t bits_mask(uint32_t count)
{
    return count >= 64 ? UINT64_MAX : bits_one(count) - 1;
}

static inline uint32_t bits_count(uint64_t word)
{
    return (uint32_t)__builtin_popcountll(word);
}

/* The index of the lowest or highest set bit of a word that is not 0. */
static inline uint32_t bits_lowest(uint64_t word)
{
    return (uint32_t)__builtin_ctzll(word);
}

static inline uint32_t bits_highest(uint64_t word)
{
    return 63 - (uint32_t)__builtin_clzll(word);
}

/* Removes the lowest set bit and returns its index: `while (set) use(bits_pop(&set));` */
static inline uint32_t bits_pop(uint64_t *word)
{
    const uint32_t index = bits_lowest(*word);
    *word &= *word - 1;
    return index;
}

static inline bool bits_has(uint64_t word, uint32_t index)
{
    return (word >> index & 1) != 0;
}

static inline bool bits_test(const uint64_t *words, uint32_t index)
{
    return bits_has(words[index / 64], index % 64);
}

static inline void bits_flip(uint64_t *words, uint32_t index)
{
    words[index / 64] ^= bits_one(index % 64);
}

/* For a small constant `count`. GCC makes `rep stos` of a memset of this size, which is slow to start. */
static inline void bits_clear(uint64_t *words, uint32_t count)
{
#pragma GCC unroll 32
    for (uint32_t i = 0; i < count; i++)
        words[i] = 0;
}

/* Up to 64 bits from `index` on. Reads only the words that hold them. */
static inline uint64_t bits_get(const uint64_t *words, uint32_t index, uint32_t count)
{
    const uint32_t shift = index % 64;
    uint64_t value = words[index / 64] >> shift;
    if (shift != 0 && shift + count > 64)
        value |= words[index / 64 + 1] << (64 - shift);
    return value & bits_mask(count);
}

/* ORs in the low `count` bits of `value` from `index` on. */
static inline void bits_put(uint64_t *words, uint32_t index, uint32_t count, uint64_t value)
{
    const uint32_t shift = index % 64;
    value &= bits_mask(count);
    words[index / 64] |= value << shift;
    if (shift != 0 && shift + count > 64)
        words[index / 64 + 1] |= value >> (64 - shift);
}

/* ORs in `count` bits of `from`, from its bit `begin` on. */
static inline void bits_copy(uint64_t *words, uint32_t index, const uint64_t *from, uint32_t begin,
                             uint32_t count)
{
    for (uint32_t done = 0; done < count; done += 64) {
        const uint32_t step = count - done < 64 ? count - done : 64;
        bits_put(words, index + done, step, bits_get(from, begin + done, step));
    }
}

/* Each bit becomes the XOR of itself and all below it. */
static inline uint64_t bits_running_xor(uint64_t word)
{
#pragma GCC unroll 6
    for (uint32_t shift = 1; shift < 64; shift *= 2)
        word ^= word << shift;
    return word;
}

/* Mirrors each byte in place. */
static inline uint64_t bits_mirror_bytes(uint64_t word)
{
    word = (word >> 1 & BITS_EVEN) | (word & BITS_EVEN) << 1;
    word = (word >> 2 & UINT64_C(0x3333333333333333)) | (word & UINT64_C(0x3333333333333333)) << 2;
    return (word >> 4 & UINT64_C(0x0f0f0f0f0f0f0f0f)) | (word & UINT64_C(0x0f0f0f0f0f0f0f0f)) << 4;
}

/* Mirrors the low `count` bits, 1 to 64. */
static inline uint64_t bits_mirror(uint64_t word, uint32_t count)
{
    return __builtin_bswap64(bits_mirror_bytes(word)) >> ((64 - count) % 64);
}

/* Bits 0, 2, 4 ... of a word, packed into 32. */
static inline uint64_t bits_pack_even(uint64_t word)
{
    word &= BITS_EVEN;
    word = (word | word >> 1) & UINT64_C(0x3333333333333333);
    word = (word | word >> 2) & UINT64_C(0x0f0f0f0f0f0f0f0f);
    word = (word | word >> 4) & UINT64_C(0x00ff00ff00ff00ff);
    word = (word | word >> 8) & UINT64_C(0x0000ffff0000ffff);
    return (word | word >> 16) & UINT32_MAX;
}

/* The reverse of that. */
static inline uint64_t bits_spread_even(uint64_t word)
{
    word = (word | word << 16) & UINT64_C(0x0000ffff0000ffff);
    word = (word | word << 8) & UINT64_C(0x00ff00ff00ff00ff);
    word = (word | word << 4) & UINT64_C(0x0f0f0f0f0f0f0f0f);
    word = (word | word << 2) & UINT64_C(0x3333333333333333);
    return (word | word << 1) & BITS_EVEN;
}

#endif
