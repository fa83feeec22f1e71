#include "decoders/learn/gf2.h"

#include "decoders/base/bits.h"

#include <string.h>

int32_t gf2_degree(const struct gf2 *value)
{
    for (uint32_t i = GF2_WORDS; i-- > 0;)
        if (value->words[i] != 0)
            return (int32_t)(64 * i + bits_highest(value->words[i]));
    return -1;
}

uint32_t gf2_lowest(const struct gf2 *value)
{
    uint32_t i = 0;
    while (i + 1 < GF2_WORDS && value->words[i] == 0)
        i++;
    return 64 * i + bits_lowest(value->words[i]);
}

struct gf2 gf2_sum(const struct gf2 *a, const struct gf2 *b)
{
    struct gf2 sum;
    for (uint32_t i = 0; i < GF2_WORDS; i++)
        sum.words[i] = a->words[i] ^ b->words[i];
    return sum;
}

void gf2_add_product(struct gf2 *sum, const struct gf2 *a, uint64_t factor)
{
    while (factor != 0) {
        const uint32_t shift = bits_pop(&factor);
        sum->words[0] ^= a->words[0] << shift;
        for (uint32_t i = 1; i < GF2_WORDS; i++)
            sum->words[i] ^= a->words[i] << shift | a->words[i - 1] >> 1 >> (63 - shift);
    }
}

/* Divides by x as often as it goes. `top` is the highest word in use. False for the zero polynomial. */
static inline bool make_odd(uint64_t *words, uint32_t top)
{
    for (uint32_t moved = 0; words[0] == 0; moved++) {
        if (moved == top)
            return false;
        memmove(words, words + 1, top * sizeof *words);
        words[top] = 0;
    }
    const uint32_t shift = bits_lowest(words[0]);
#pragma GCC unroll 4
    for (uint32_t i = 0; i < top; i++)
        words[i] = words[i] >> shift | words[i + 1] << 1 << (63 - shift);
    words[top] >>= shift;
    return true;
}

/*
 * Replaces the larger of two odd polynomials with their sum, made odd, until both fit in fewer words. It is
 * the search's inner loop, so it has no branch on which is larger. False once the sum is zero, and `a` is the
 * GCD.
 */
static inline __attribute__((always_inline)) bool shorten(uint64_t *restrict a, uint64_t *restrict b,
                                                          uint32_t top)
{
    while ((a[top] | b[top]) != 0) {
        const uint64_t swap = b[top] < a[top] ? UINT64_MAX : 0;
#pragma GCC unroll 4
        for (uint32_t i = 0; i <= top; i++) {
            b[i] ^= a[i];
            a[i] ^= b[i] & swap;
        }
        if (!make_odd(b, top))
            return false;
    }
    return true;
}

struct gf2 gf2_gcd(const struct gf2 *first, const struct gf2 *second)
{
    struct gf2 a = *first;
    struct gf2 b = *second;
    const bool has_first = make_odd(a.words, GF2_WORDS - 1);
    if (!make_odd(b.words, GF2_WORDS - 1) || !has_first)
        return has_first ? a : b;
    for (uint32_t top = GF2_WORDS - 1; top > 3; top--)
        if (!shorten(a.words, b.words, top))
            return a;
    if (shorten(a.words, b.words, 3) && shorten(a.words, b.words, 2) && shorten(a.words, b.words, 1))
        shorten(a.words, b.words, 0);
    return a;
}

struct gf2 gf2_reduce(const struct gf2_basis *basis, struct gf2 vector)
{
    for (uint32_t i = 0; i < basis->rank; i++)
        if (bits_test(vector.words, basis->pivots[i]))
            vector = gf2_sum(&vector, &basis->rows[i]);
    return vector;
}

uint64_t gf2_divide(uint64_t dividend, uint64_t divisor)
{
    uint64_t quotient = 0;
    while (dividend != 0 && bits_lowest(dividend) + bits_highest(divisor) <= bits_highest(dividend)) {
        quotient |= bits_one(bits_lowest(dividend));
        dividend ^= divisor << bits_lowest(dividend);
    }
    return dividend == 0 ? quotient : 0;
}

bool gf2_basis_add(struct gf2_basis *basis, struct gf2 vector)
{
    vector = gf2_reduce(basis, vector);
    if (basis->rank == GF2_MAX_RANK || gf2_degree(&vector) < 0)
        return false;
    basis->pivots[basis->rank] = gf2_lowest(&vector);
    basis->rows[basis->rank++] = vector;
    return true;
}
