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
    for (uint32_t i = 0; i < top; i++)
        words[i] = words[i] >> shift | words[i + 1] << 1 << (63 - shift);
    words[top] >>= shift;
    return true;
}

struct gf2 gf2_gcd(const struct gf2 *a, const struct gf2 *b)
{
    struct gf2 pair[2] = {*a, *b};
    uint32_t top = GF2_WORDS - 1;
    const bool has_first = make_odd(pair[0].words, top);
    if (!make_odd(pair[1].words, top) || !has_first)
        return pair[has_first ? 0 : 1];
    for (;;) {
        while ((pair[0].words[top] | pair[1].words[top]) == 0)
            top--;
        const uint32_t larger = pair[1].words[top] > pair[0].words[top];
        for (uint32_t i = 0; i <= top; i++)
            pair[larger].words[i] ^= pair[1 - larger].words[i];
        if (!make_odd(pair[larger].words, top))
            return pair[1 - larger];
    }
}

bool gf2_basis_add(struct gf2_basis *basis, struct gf2 vector)
{
    for (uint32_t i = 0; i < basis->rank; i++)
        if (bits_test(vector.words, basis->pivots[i]))
            vector = gf2_sum(&vector, &basis->rows[i]);
    if (basis->rank == GF2_MAX_RANK || gf2_degree(&vector) < 0)
        return false;
    basis->pivots[basis->rank] = gf2_lowest(&vector);
    basis->rows[basis->rank++] = vector;
    return true;
}
