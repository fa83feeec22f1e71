/* Feeds the content of each CUnet frame to the survey's evidence. */
#ifndef CUNET_EVIDENCE_FEED_H
#define CUNET_EVIDENCE_FEED_H

#include "decoders/cunet/frames.h"

/* A station's frame. `burst` and `packet` are NULL for an empty one. */
void cunet_evidence_feed_frame(struct cunet_frames *frames, uint32_t sa, int64_t time_ns,
                               const struct line_burst *burst, const struct packet *packet);
/* A bad burst, or a `stray` one, which may be a jammer's call. */
void cunet_evidence_feed_burst(struct cunet_frames *frames, const struct line_burst *burst, bool stray);
/* A burst in no frame, which is not known to be a call. */
void cunet_evidence_feed_stray(struct cunet_frames *frames, const struct line_burst *burst);

#endif
