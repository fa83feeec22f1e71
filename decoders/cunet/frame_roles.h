/*
 * Decides which frames are stations' and which carry mail, while the numbering may be wrong. The public
 * frames can then have any two adjacent numbers. A mail differs from a station only in that it never fills a
 * frame for long.
 */
#ifndef CUNET_FRAME_ROLES_H
#define CUNET_FRAME_ROLES_H

#include "decoders/cunet/frames.h"

#define CUNET_FRAME_ROLES_CYCLES 48 /* the longest mail takes 35, and each repeated packet one more */

struct cunet_frame_roles {
    uint64_t doubtful; /* frames that may be public ones */
    /* Of those, the ones that count as stations for now, because they were filled from the start. */
    uint64_t listed;
    uint64_t lapsed;              /* of those, the ones that have been empty since */
    uint64_t mailed;              /* frames that have been filled for a short time */
    uint32_t age[CUNET_STATIONS]; /* cycles since the start if it is listed, else filled ones in a row */
    uint64_t packets[CUNET_STATIONS][PACKET_VERDICTS]; /* of those cycles, which were counted as public */
};

/* At a new grid, on which the frames of `senders` are filled. `addressed` is the grid's. */
void cunet_frame_roles_start(struct cunet_frame_roles *roles, const struct cunet_network *network,
                             uint64_t senders, bool addressed);

/* cunet_frames_close() for a doubtful frame. `readable` says that the last cycle had a good packet. */
void cunet_frame_roles_close(struct cunet_frame_roles *roles, struct cunet_frames *frames, uint32_t frame,
                             int64_t time_ns, const struct line_burst *burst, const struct packet *packet,
                             bool readable);

#endif
