/* For recordings that keep only errors: finds where cycles may be left out, and counts them on replay. */
#ifndef SESSION_SKIPS_H
#define SESSION_SKIPS_H

#include "src/recording/item.h"

struct session;

/* The latest skip of the recording that is being read. */
struct skips {
    bool passing;
    bool followed;  /* the decoder knows whose packets it holds */
    uint32_t first; /* the address of the packet before it, or UINT32_MAX */
    int64_t start_ns;
    struct item_skip whole, passed;
    bool told;
};

/* Tells the recorder that something has happened, so the cycles around now are kept. */
void skips_keep(struct session *session);
/* Call it after each burst or poll is decoded. */
void skips_offer_point(struct session *session, int64_t time_ns);

void skips_begin(struct session *session, const struct item *item);
/* Counts its cycles up to this time, as if they came evenly. */
void skips_pass(struct session *session, int64_t time_ns);
void skips_take_signal(struct session *session, const struct item_signal *signal);

#endif
