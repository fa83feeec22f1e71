/* Follows mail through the two public frames: REQ, blocks, EOT, and the destination's answers. */
#ifndef CUNET_MAIL_H
#define CUNET_MAIL_H

#include "decoders/cunet/network.h"

struct cunet_mail {
    uint8_t src, dst;
    enum cunet_mail_result result;
    uint32_t retries;
    uint32_t cycles;       /* from REQ to the last answer */
    uint32_t blocks;       /* of 8 bytes, as announced */
    uint32_t known_blocks; /* a bit for each block of `data` that the tap read */
    bool partial;          /* the tap missed its start, so `retries` and `cycles` are lower bounds */
    uint8_t data[CUNET_MAIL_BYTES];
};

#endif
