/* Follows mail through the two public frames: REQ, blocks, EOT, and the destination's answers. */
#ifndef CUNET_MAIL_H
#define CUNET_MAIL_H

#include "decoders/cunet/network.h"

#define CUNET_MAIL_UNKNOWN UINT32_MAX   /* as `retries` or `cycles` */
#define CUNET_MAIL_NO_STATION UINT8_MAX /* as `src` or `dst` */
#define CUNET_MAIL_TRIES (CUNET_MAIL_REPEATS + 1)
#define CUNET_MAIL_BLOCKS (CUNET_MAIL_BYTES / CUNET_BLOCK_BYTES)

struct cunet_mail {
    uint8_t src, dst;
    enum cunet_mail_result result;
    uint32_t retries;
    uint32_t cycles;       /* from REQ to the last answer */
    uint32_t blocks;       /* of 8 bytes, as announced */
    uint32_t known_blocks; /* a bit for each block of `data` that the tap read */
    bool partial;          /* the tap missed its start, so `retries` and `cycles` are lower bounds */
    bool inferred;         /* from the shape of the traffic, not read from mail fields */
    uint8_t data[CUNET_MAIL_BYTES];
};

enum cunet_mail_answer {
    ANSWER_AWAITED,
    ANSWER_NONE,
    ANSWER_ACK,
    ANSWER_NAK,
    ANSWER_UNREADABLE, /* to the tap; the sender may have read it */
};

/* The mail in one public frame. A step is a packet of the mail: 0 for REQ, then the blocks, then EOT. */
struct cunet_mail_transfer {
    bool active;
    bool sized; /* `mail.blocks` is known */
    struct cunet_mail mail;
    uint32_t step;      /* that the sender is at */
    uint32_t read_step; /* the latest that the tap read */
    uint32_t tries;     /* of this step */
    enum cunet_mail_answer answer;
    uint32_t unreadable; /* packets in a row while no mail was under way: maybe a REQ */
    bool just_ended;     /* so an EOT can be a late repeat */
};

void cunet_mail_count(struct cunet_network *network, const struct cunet_mail *mail);

/* Whether the layout has every field that mail needs. */
bool cunet_mail_readable(const struct layout *layout);

/*
 * Call it for each public frame, with its packet or NULL. A mail is known to be over only when its sender
 * does not repeat; this then returns true and fills `ended`.
 */
bool cunet_mail_public_frame(struct cunet_mail_transfer *transfer, const struct layout *layout,
                             const struct packet *packet, struct cunet_mail *ended);

/* At the frame of the mail's destination, with its packet or NULL. */
void cunet_mail_answer(struct cunet_mail_transfer *transfer, const struct packet *packet,
                       enum layout_role reply);

/* Nothing more will be seen. Returns true, and fills `ended`, if the result is known already. */
bool cunet_mail_stop(struct cunet_mail_transfer *transfer, struct cunet_mail *ended);

#endif
