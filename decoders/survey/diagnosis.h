/* From evidence to causes. docs/survey.md gives the tests and their thresholds. */
#ifndef SURVEY_DIAGNOSIS_H
#define SURVEY_DIAGNOSIS_H

#include "decoders/line/measure.h"
#include "decoders/survey/evidence.h"

#define DIAGNOSIS_MAX_FINDINGS 160

/* In the order of a report: what can cause the others comes first. */
enum finding_kind {
    FINDING_COVERAGE,
    FINDING_JAMMER,
    FINDING_DUPLICATE,
    FINDING_SEGMENT,
    FINDING_TRANSMITTER,
    FINDING_RECEIVER,
    FINDING_PERIODIC,
    FINDING_LINE,
    FINDING_INTERMITTENT,
    FINDING_MISSING,
    FINDING_UNEXPECTED,
    FINDING_BREAK,
    FINDING_MARGIN,
    FINDING_TAP,
    FINDING_KINDS
};

/* What does not apply is 0. */
struct finding {
    enum finding_kind kind;
    int32_t sa;        /* the station at fault, or -1 */
    uint64_t stations; /* every address concerned; one side of a segment */
    uint64_t others;   /* the other side */
    bool unheard;      /* `others` fell silent at the tap, rather than going on apart */
    bool whole;        /* the outage is the whole network's */
    uint64_t count;    /* packets lost, outages, calls or break packets */
    uint64_t chances;  /* packets that could have been lost */
    double others_rate;
    double log_chance; /* the natural logarithm of the probability of this evidence without this cause */
    struct periodicity_period period;
    uint64_t outages; /* of a station that is blamed for something else */
    int64_t time_ns;  /* of the latest outage; -1 for none */
    struct line_quality quality;
    struct analyser_fault analyser;
};

struct diagnosis {
    bool withheld; /* the capture does not allow a verdict on the site; the one finding says why */
    uint32_t count;
    struct finding findings[DIAGNOSIS_MAX_FINDINGS];
};

/* What the bus's decoder knows besides the evidence. Masks have SA 0 in bit 0. */
struct diagnosis_facts {
    const struct evidence *evidence;
    bool polled;       /* stations answer a center at address 0, so silence means that they did not hear it */
    bool heard;        /* there is a network to judge */
    uint64_t expected; /* or 0 */
    uint64_t owned;    /* addresses that are further blocks of the station before, */
    uint64_t maybe_owned; /* and those that could be */
    uint64_t jammers, calls, breakers, breaks;
    struct coverage coverage;
    int64_t now_ns;
    double sample_ns; /* or 0 */
    double cycle_ns;
    uint32_t frames;                    /* in a cycle */
    const struct line_measure *signals; /* by SA; NULL without a tap */
    const struct line_config *line;
};

/* Takes up to about 10 ms where there are many losses. */
void diagnosis_run(const struct diagnosis_facts *facts, struct diagnosis *diagnosis);

const char *finding_kind_name(enum finding_kind kind);

#endif
