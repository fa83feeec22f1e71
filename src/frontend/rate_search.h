/*
 * Finds a change of baud rate. When a channel has had no packet for longer than is usual, the edges since the
 * last one go to a trial decoder for each of the bus's other rates. The first to read a few packets wins.
 *
 * It asks for no silence between packets, and its result does not depend on how the edges are delivered.
 */
#ifndef FRONTEND_RATE_SEARCH_H
#define FRONTEND_RATE_SEARCH_H

#include "src/frontend/edge_log.h"

#define RATE_TRIALS 3
#define RATE_PROOF_PACKETS 4

struct rate_trial {
    struct line_config config;
    uint32_t count; /* of its packets, up to the proof */
    int64_t packet_ns[RATE_PROOF_PACKETS];
    int64_t proven_ns; /* the end of the last of those */
    struct line_decoder decoder;
};

struct rate_change {
    int64_t time_ns; /* of the first packet at the new rate */
    struct line_config config;
};

struct rate_search {
    struct line_config config; /* as the channel is being decoded */
    uint64_t first_baud;       /* which may be none of the bus's own */
    uint64_t too_fast_baud;    /* one that has shown packets, but has too few samples a pulse; or 0 */
    struct edge_log log;       /* the caller adds to it */
    int64_t packet_ns;         /* the end of the latest packet */
    int64_t usual_ns;          /* the longest recent time between two */
    bool trying;
    int64_t fed_tick;
    uint32_t trial_count;
    struct rate_trial trials[RATE_TRIALS];
};

bool rate_is_standard(uint64_t baud);
/* Whether a burst has code that a signal of another rate, or noise, would not give. */
bool rate_is_packet(const struct line_burst *burst, uint64_t baud);

/* On a search that is all 0, or has been used. */
void rate_search_init(struct rate_search *search, const struct line_config *config);
void rate_search_clear(struct rate_search *search);
/* Comes first, and again after lost samples. */
void rate_search_start(struct rate_search *search, int64_t tick, bool level);

/* The next packet at the present rate. Returns true, and does not take it, if the rate changed before it. */
bool rate_search_packet(struct rate_search *search, const struct line_burst *packet,
                        struct rate_change *change);
/* No further one starts before `settled_ns`, which is INT64_MAX at the end. Returns true for a change. */
bool rate_search_advance(struct rate_search *search, int64_t settled_ns, struct rate_change *change);
/* Goes on at the new rate. The decoder is fresh, and gets all the edges from just before the change. */
void rate_search_follow(struct rate_search *search, const struct rate_change *change,
                        struct line_decoder *decoder);

/* No change can yet be found before this time. */
int64_t rate_search_settled_ns(const struct rate_search *search);
/* Whether a trial has a recent packet, or may be in the middle of one. */
bool rate_search_is_pending(const struct rate_search *search);

#endif
