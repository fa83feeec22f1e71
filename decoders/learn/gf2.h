/* Polynomials and vectors over GF(2), as bit strings: bit i is the coefficient of x^i. */
#ifndef LEARN_GF2_H
#define LEARN_GF2_H

#include "decoders/layout/layout.h"

#define GF2_WORDS LAYOUT_BIT_WORDS
#define GF2_MAX_RANK 32

struct gf2 {
    uint64_t words[GF2_WORDS];
};

struct gf2_basis {
    uint32_t rank;
    uint32_t pivots[GF2_MAX_RANK];
    struct gf2 rows[GF2_MAX_RANK];
};

/* -1 for the zero polynomial. */
int32_t gf2_degree(const struct gf2 *value);

/* The lowest power in a polynomial that is not zero. */
uint32_t gf2_lowest(const struct gf2 *value);

struct gf2 gf2_sum(const struct gf2 *a, const struct gf2 *b);

/* sum += a × factor, where the factor has a degree below 32. */
void gf2_add_product(struct gf2 *sum, const struct gf2 *a, uint64_t factor);

/* The GCD, less its factors of x. */
struct gf2 gf2_gcd(const struct gf2 *first, const struct gf2 *second);

/* What is left of the vector once the basis has cleared its pivots. */
struct gf2 gf2_reduce(const struct gf2_basis *basis, struct gf2 vector);

/* The quotient of two small polynomials with a constant term, or 0 if there is a remainder. */
uint64_t gf2_divide(uint64_t dividend, uint64_t divisor);

/* False if the basis already spans the vector, or is full. */
bool gf2_basis_add(struct gf2_basis *basis, struct gf2 vector);

#endif
