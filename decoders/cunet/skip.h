/* Takes the CUnet decoder over quiet cycles that a recording has left out, as if it had read them. */
#ifndef CUNET_SKIP_H
#define CUNET_SKIP_H

#include "decoders/cunet/decoder.h"
#include "decoders/survey/tally.h"

/* Just after a burst: whether a skip could begin or end here. If so, fills the point's bus totals. */
bool cunet_skip_point(const struct cunet_decoder *decoder, struct tally_point *point);

/* A skip begins after the burst at this time. Returns false if it is not known whose packets it holds. */
bool cunet_skip_begin(struct cunet_decoder *decoder, int64_t time_ns);
/* A part of the skip has passed. */
void cunet_skip_pass(struct cunet_decoder *decoder, int64_t length_ns, const struct tally *tally);

#endif
