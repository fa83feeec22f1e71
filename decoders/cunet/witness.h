/* Tells the survey's evidence what each CUnet frame held. */
#ifndef CUNET_WITNESS_H
#define CUNET_WITNESS_H

#include "decoders/cunet/frames.h"

/* A station's frame. `burst` and `packet` are NULL for an empty one. */
void cunet_witness_frame(struct cunet_frames *frames, uint32_t sa, int64_t time_ns,
                         const struct line_burst *burst, const struct packet *packet);
/* A bad burst, or a `stray` one, which may be a jammer's call. */
void cunet_witness_burst(struct cunet_frames *frames, const struct line_burst *burst, bool stray);
/* A burst in no frame, which is not known to be a call. */
void cunet_witness_stray(struct cunet_frames *frames, const struct line_burst *burst);

#endif
