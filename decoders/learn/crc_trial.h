/* Inside the CRC search: the packets that it draws from, and the verdict on one shape. */
#ifndef LEARN_CRC_TRIAL_H
#define LEARN_CRC_TRIAL_H

#include "decoders/learn/crc_shape.h"

#define SAMPLE_SIZE 512
#define MIN_PERCENT 33 /* of the packets must pass; the rest may be damaged, or of another length */

struct distinct {
    struct gf2 bits;
    uint32_t count, order;
};

struct search {
    const struct crc_query *query;
    uint32_t lead, bit_count;
    struct distinct sample[SAMPLE_SIZE]; /* commonest first */
    uint32_t distinct_count, sample_count;
    uint64_t random;
    struct gf2 base, differences[3], varying; /* of this trial */
    uint32_t difference_count;
    bool many_shapes; /* so many are tried that one may more easily fit by chance */
    struct crc_finding *best;
    uint32_t best_score, best_percent;
    bool tied; /* another polynomial or place does as well as the best */
};

/* Keeps the shape if it is the best so far. The polynomial must divide `divisor`, which may be 0. */
void crc_trial_judge(struct search *search, const struct crc_shape *shape, struct gf2 divisor);

#endif
