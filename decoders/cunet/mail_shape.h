/*
 * Reads one mail from the shape of a sender's packets in a public frame, with no mail fields. By the
 * published rules they are REQ, the blocks and EOT, one a cycle, and each is repeated at most 3 times.
 */
#ifndef CUNET_MAIL_SHAPE_H
#define CUNET_MAIL_SHAPE_H

#include "decoders/cunet/mail.h"

#define MAIL_HEADER_WORDS 2
#define MAIL_MAX_TURNS ((CUNET_MAIL_BLOCKS + 4) * CUNET_MAIL_TRIES)

/* A packet's bits other than its address, data, status and CRC. */
struct mail_header {
    uint64_t words[MAIL_HEADER_WORDS];
};

enum mail_sight {
    SIGHT_EMPTY,
    SIGHT_DAMAGED,
    SIGHT_GOOD
};

/* A public frame in one cycle, and what the stations did in the next. */
struct mail_turn {
    enum mail_sight sight;
    uint8_t dst;
    struct mail_header header;
    bool has_data; /* a packet of another length may not */
    uint64_t data;
    uint64_t answers; /* stations whose header left its resting value */
    uint64_t unread;  /* stations that the tap missed, which may have answered too */
    bool answered;    /* there are more answers than the other public frame explains */
};

/* One sender's turns. The first is good. */
struct mail_run {
    uint32_t count; /* 0 while no mail is under way */
    uint8_t src;
    bool start_seen;             /* no earlier packet of this mail can have been answered */
    bool start_shared;           /* the damaged packets before it may or may not be its own */
    uint32_t damaged_before;     /* unanswered tries of the first packet */
    bool sender_stayed;          /* it has sent in its own frame since its latest good turn */
    struct mail_header unsteady; /* bits that may be a receive status which the layout lacks */
    struct mail_turn turns[MAIL_MAX_TURNS];
};

/* The header bits that tell REQ, a block and EOT apart, as whole mails have shown them. 0 until then. */
struct mail_kinds {
    struct mail_header mask, request, block, eot;
};

/* Whether the sender's next good packet belongs to this mail, and not to a new one. */
bool mail_shape_continues(const struct mail_run *run, const struct mail_kinds *kinds,
                          const struct mail_turn *next);

/* Whether no more of the mail can come. */
bool mail_shape_is_over(const struct mail_run *run, const struct mail_kinds *kinds);

/* Returns false if the run does not have the shape of a mail. A flawless one refines `kinds`. */
bool mail_shape_read(const struct mail_run *run, struct mail_kinds *kinds, struct cunet_mail *mail);

#endif
