/*
 * What became of each packet: whether the tap got it, and which stations say that they did. It is gathered
 * for any bus on which stations take turns, and holds no pointer. diagnosis.h draws the conclusions.
 */
#ifndef SURVEY_EVIDENCE_H
#define SURVEY_EVIDENCE_H

#include "decoders/survey/analyser.h"
#include "decoders/survey/coverage.h"
#include "decoders/survey/periodicity.h"

#define EVIDENCE_STATIONS 64
#define EVIDENCE_TAP EVIDENCE_STATIONS /* as a receiver */
#define EVIDENCE_OUTAGE_TURNS 3        /* of silence: the station has gone, and those turns are no losses */

enum evidence_outcome {
    TURN_GOOD,
    TURN_EMPTY,
    TURN_BAD,
    TURN_COLLIDED, /* bad, with the signs of two packets at once */
};

/* How a command's addressee responded. */
enum evidence_answer {
    COMMAND_UNCHECKED,
    COMMAND_ANSWERED,
    COMMAND_UNANSWERED,
};

struct evidence_station {
    /* As a sender. */
    uint64_t turns;  /* in which it sent, as far as can be told */
    uint64_t errors; /* of those, the ones that the tap did not get */
    uint64_t run, longest_run;
    uint64_t common;           /* lost to the tap and to most receivers, */
    uint64_t unchecked;        /* or to the tap, while no receiver could be read */
    uint64_t partial;          /* lost to only some; `missed` says to whom */
    uint64_t collided, unsent; /* among the errors; an unsent packet left no trace on the line */

    /* As a receiver. */
    uint64_t reports;
    uint64_t deaf_reports; /* those that showed a partial loss */
    uint64_t deaf_mark;    /* `reports` at the latest of those */

    uint64_t outages, returns; /* its own */
    uint64_t stops;            /* those that it shared with the whole network */
    int64_t first_outage_ns, earlier_outage_ns, outage_ns;

    /* Its latest turn. It is judged at the next one, when every receiver has reported. */
    enum evidence_outcome outcome;
    enum evidence_answer answer;
    int64_t turn_ns;
    uint64_t missed_by;
    uint64_t chip; /* the addresses that share its receiver */
    uint32_t silent;
    int64_t silent_ns[EVIDENCE_OUTAGE_TURNS];
    uint32_t grace; /* reports that are still to be ignored, just after it appears */
};

/* The latest time that no station was heard. */
struct evidence_stop {
    bool under_way;
    bool unreadable; /* the frames were not empty */
    bool linkless;   /* the last chip stopped for lack of a link, after the others' outage */
    int64_t time_ns;
    uint64_t stations;
    uint64_t unplaced; /* the count of those, when it began */
};

struct evidence_stops {
    uint64_t count;
    uint64_t lapses; /* further ones, in which the traffic went on and was not understood */
    uint64_t stations;
    int64_t time_ns; /* of the latest */
};

struct evidence {
    double cycle_ns;         /* by the equation; 0 without a tap */
    uint64_t present;        /* stations that are sending */
    uint64_t ever;           /* and that have been read by someone */
    uint64_t open;           /* whose latest turn is not judged yet */
    uint64_t reporting;      /* whose latest packet gave a receive status */
    uint64_t listed_by_peer; /* stations that a receive status has listed since their turn */
    struct evidence_station stations[EVIDENCE_STATIONS];
    uint64_t missed[EVIDENCE_STATIONS][EVIDENCE_STATIONS + 1]; /* by sender, then receiver */

    /*
     * Long bursts outside any turn, and how many followed the one before at a caller's interval, or sooner.
     */
    uint64_t intrusions, paced, too_soon;
    int64_t intrusion_ns;

    /* Of a polled bus: runs of damaged commands, and those that began just after a damaged response. */
    uint64_t damage_runs, shared_damage_runs;
    bool response_damaged; /* the latest frame's */

    uint64_t silences; /* of the whole bus, for any reason */
    struct evidence_stop stop;
    struct evidence_stops stops; /* that have ended */
    int64_t restart_ns;
    uint64_t awaited; /* stations that have not come back from one */

    struct coverage_strays strays;
    struct analyser_evidence analyser;
    struct periodicity periodicity;
};

/* `status` is the packet's receive status, or NULL. `chip` has the sender's own addresses. */
void evidence_turn(struct evidence *evidence, uint32_t sa, int64_t time_ns, enum evidence_outcome outcome,
                   const uint64_t *status, uint64_t chip);

/* A frame of a polled bus: the turn of the center, at address 0, and then that of `sa`. */
struct evidence_exchange {
    uint32_t sa;
    int64_t time_ns;
    enum evidence_outcome command, response;
    bool heard; /* a response would have been seen */
};
void evidence_exchange(struct evidence *evidence, const struct evidence_exchange *exchange);

/* A caller sends every 2 to 3 cycles: this network's, or the longest possible if it knows no other. */
void evidence_intrusion(struct evidence *evidence, int64_t time_ns, double longest_cycle_ns);

/* Of a station as a receiver: the others' packets, and those that it missed. */
struct evidence_reception {
    uint64_t packets, missed;
};
struct evidence_reception evidence_reception(const struct evidence *evidence, uint32_t sa);

/* `packets` has the placed ones, by verdict. `misfits` are those of them that suit no known shape. */
struct coverage evidence_coverage(const struct evidence *evidence, const uint64_t packets[PACKET_VERDICTS],
                                  uint64_t misfits);

/* Samples were lost, or the run has ended. */
void evidence_gap(struct evidence *evidence);
/* These have stopped for a known reason, such as a resize. */
void evidence_excuse(struct evidence *evidence, uint64_t stations);
/* Every station has stopped sending. */
void evidence_silence(struct evidence *evidence, int64_t time_ns);
/* For a source that sees no packets: sets the stations that are present now. */
void evidence_presence(struct evidence *evidence, uint64_t present, int64_t time_ns);

/* Stops are times that the whole network stopped. Each counts as one outage, and against no station. */
/* For evidence.c: called when no station is sending any more, and when one sends again. */
void stops_begin(struct evidence *evidence, int64_t time_ns, bool unreadable);
void stops_end(struct evidence *evidence, int64_t time_ns);

/* The stops up to `now_ns`, with the one under way counted too. */
struct evidence_stops stops_so_far(const struct evidence *evidence, int64_t now_ns);
/* The stations that fell silent in a stop, and have not come back with the rest. */
uint64_t stops_left_behind(const struct evidence *evidence, int64_t now_ns);

#endif
