/* Takes the HLS decoder over quiet scans that a recording has left out. See decoders/cunet/skip.h. */
#ifndef HLS_SKIP_H
#define HLS_SKIP_H

#include "decoders/hls/decoder.h"
#include "decoders/survey/tally.h"

bool hls_skip_point(const struct hls_decoder *decoder, struct tally_point *point);
bool hls_skip_begin(struct hls_decoder *decoder, int64_t time_ns);
void hls_skip_pass(struct hls_decoder *decoder, int64_t length_ns, const struct tally *tally);

#endif
