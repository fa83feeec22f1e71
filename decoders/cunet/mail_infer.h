/*
 * Mail through a layout that has an address and data but no mail fields. It gathers each sender's run of
 * packets in a public frame, and the signs of an answer in the stations' packets, for mail_shape.h to read.
 */
#ifndef CUNET_MAIL_INFER_H
#define CUNET_MAIL_INFER_H

#include "decoders/cunet/mail_shape.h"

struct mail_frame {
    struct mail_run run;
    struct mail_turn latest; /* whether or not a mail is under way */
    bool start_seen;         /* as a run that began now would have these */
    bool start_shared;
    uint32_t damaged;
    uint64_t unexplained; /* stations that seemed to answer while the frame was empty */
    bool overflowed;      /* the run is too long for a mail, and is ignored until the frame is free */
};

/* It starts as zeros. */
struct mail_inference {
    struct mail_frame frames[CUNET_PUBLIC_FRAMES];
    struct mail_kinds kinds;
    struct mail_header latest[CUNET_STATIONS], resting[CUNET_STATIONS];
    uint64_t known;                   /* stations that have a resting header */
    uint64_t heard[CUNET_MAIL_TRIES]; /* in this cycle, and in those before */
    uint64_t answers;                 /* in this cycle */
};

/* Whether mail is inferred with this layout, which may be NULL. */
bool mail_infer_applies(const struct layout *layout);

/* For each good packet in a station's frame. */
void mail_infer_station(struct mail_inference *inference, const struct layout *layout, uint32_t sa,
                        const struct packet *packet);

/* For each public frame, with its packet or NULL. Returns true, and fills `ended`, when a mail is over. */
bool mail_infer_public(struct mail_inference *inference, const struct layout *layout, uint32_t frame,
                       const struct packet *packet, struct cunet_mail *ended);

/* Nothing more will be seen of this frame. Returns true, and fills `ended`, if its mail has ended already. */
bool mail_infer_stop(struct mail_inference *inference, uint32_t frame, struct cunet_mail *ended);

static inline bool mail_infer_is_busy(const struct mail_inference *inference)
{
    return inference->frames[0].run.count > 0 || inference->frames[1].run.count > 0;
}

#endif
