/*
 * The counts of quiet cycles: those in which every station that is present sends, and nothing is lost. They
 * are all alike, so a recording can leave them out and keep their number.
 */
#ifndef SURVEY_TALLY_H
#define SURVEY_TALLY_H

#include "decoders/survey/evidence.h"

/* Recordings hold these in this order, so add only at the end. */
enum tally_count {
    TALLY_CYCLES, /* for HLS, scans */
    TALLY_BURSTS,
    TALLY_GLITCHES,
    TALLY_CHATTER,
    TALLY_POLLS,
    TALLY_PUBLIC0, /* good packets in each public frame */
    TALLY_PUBLIC1,
    TALLY_MAIL, /* mail that succeeded at the first try */
    TALLY_PINGS,
    TALLY_BREAKS,
    TALLY_PAUSES, /* before scans */
    TALLY_COUNTS
};

struct tally {
    uint64_t of[TALLY_COUNTS];
};

/* The totals just after the first packet of a cycle, when the decoder has no decision pending. */
struct tally_point {
    int64_t time_ns;
    struct tally tally;
    uint32_t first;     /* the address of that packet */
    uint64_t senders;   /* the stations that are present */
    uint32_t per_cycle; /* the packets that they should give */
    uint64_t packets;   /* the good ones that they have given */
    uint64_t faults;    /* any sum that grows with every fault */
};

/* Fills `senders` and `faults`. */
void tally_weigh(struct tally_point *point, const struct evidence *evidence);
/* Whether all the cycles between two points were quiet. */
bool tally_is_quiet(const struct tally_point *from, const struct tally_point *to);

/* Each of these stations has had so many more good turns, the latest of them `later_ns` later. */
void tally_add_turns(struct evidence *evidence, uint64_t stations, uint64_t turns, int64_t later_ns);

#endif
