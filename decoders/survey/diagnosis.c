#include "decoders/survey/diagnosis_state.h"

#include "decoders/base/bits.h"

#include <math.h>

#define LEAST_PACED_CALLS 6
#define LEAST_COLLISION_RUN 6
#define LEAST_REPORTING 0.8 /* of the packets */
#define JITTER_REACH 3      /* of a width, in an edge's RMS */
#define POOR_DUTY 0.27      /* TBPS */
#define POOR_SPREAD 0.2     /* TBPS */

const char *finding_kind_name(enum finding_kind kind)
{
    static const char *const names[FINDING_KINDS] = {
        "coverage", "jammer",       "duplicate", "segment",    "transmitter", "receiver", "periodic",
        "line",     "intermittent", "missing",   "unexpected", "break",       "margin",   "tap"};
    return names[kind];
}

struct finding *diagnosis_add(struct diagnosis_state *state, enum finding_kind kind, int32_t sa,
                              uint64_t stations)
{
    struct diagnosis *const diagnosis = state->diagnosis;
    uint32_t place =
        diagnosis->count < DIAGNOSIS_MAX_FINDINGS ? diagnosis->count++ : DIAGNOSIS_MAX_FINDINGS - 1;
    for (; place > 0 && diagnosis->findings[place - 1].kind > kind; place--)
        diagnosis->findings[place] = diagnosis->findings[place - 1];
    diagnosis->findings[place] =
        (struct finding){.kind = kind, .sa = sa, .stations = stations, .time_ns = -1};
    return &diagnosis->findings[place];
}

uint64_t diagnosis_chip(const struct diagnosis_state *state, uint32_t sa)
{
    while (sa > 0 && bits_has(state->facts->owned, sa))
        sa--;
    uint64_t chip = bits_one(sa);
    while ((chip << 1 & ~chip & state->facts->owned) != 0)
        chip |= chip << 1;
    return chip;
}

uint64_t diagnosis_take_chip(const struct diagnosis_state *state, uint64_t *set)
{
    uint64_t chip = diagnosis_chip(state, bits_lowest(*set));
    while ((chip << 1 & ~chip & *set & state->facts->maybe_owned) != 0)
        chip |= chip << 1;
    *set &= ~chip;
    return chip;
}

bool diagnosis_is_duplicate(const struct diagnosis_state *state, uint32_t sa)
{
    const struct evidence_station *const station = &state->stations[sa];
    return station->longest_run >= LEAST_COLLISION_RUN && 10 * station->collided >= 6 * station->errors;
}

/* On a busy line every call collides, and only their spacing reveals the caller. */
static bool is_paced(const struct evidence *evidence)
{
    return evidence->paced >= LEAST_PACED_CALLS && 10 * evidence->paced >= 3 * evidence->intrusions &&
           10 * evidence->too_soon <= evidence->intrusions;
}

/* A deaf station that restarts calls for ever, but its receiver is the cause. */
static void report_callers(struct diagnosis_state *state)
{
    const struct diagnosis_facts *const facts = state->facts;
    const uint64_t count =
        facts->evidence->intrusions > facts->calls ? facts->evidence->intrusions : facts->calls;
    if (state->jammed && facts->jammers == 0)
        diagnosis_add(state, FINDING_JAMMER, -1, 0)->count = count;
    for (uint64_t rest = facts->jammers & ~state->deaf; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        diagnosis_add(state, FINDING_JAMMER, (int32_t)sa, bits_one(sa))->count = count;
    }
    for (uint64_t rest = facts->breakers; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        diagnosis_add(state, FINDING_BREAK, (int32_t)sa, bits_one(sa))->count = facts->breaks;
    }
    state->blamed |= facts->jammers | facts->breakers;
}

static struct line_quality quality_of(const struct diagnosis_state *state, uint64_t stations)
{
    struct line_measure sum = {0};
    while (stations != 0)
        line_measure_merge(&sum, &state->facts->signals[bits_pop(&stations)]);
    return line_measure_quality(&sum, state->facts->line);
}

/* Spikes and collisions make odd widths too, so the mean widths and their spread must also be poor. */
static bool is_marginal(const struct diagnosis_state *state, uint32_t sa)
{
    const struct line_quality quality = quality_of(state, bits_one(sa));
    const double pulse_ns = 1e9 / (double)state->facts->line->baud;
    const double spread_ns = fabs(quality.duty_ns) + (state->jammed ? 0 : JITTER_REACH * quality.jitter_ns);
    const bool one_sender = quality.grade != LINE_UNMEASURED &&
                            fabs(quality.duty_ns) > fmax(POOR_DUTY * pulse_ns, 1.1 * quality.resolution_ns);
    return (one_sender || (quality.grade >= LINE_MARGINAL && spread_ns > POOR_SPREAD * pulse_ns)) &&
           !diagnosis_is_duplicate(state, sa);
}

static void report_margins(struct diagnosis_state *state)
{
    uint64_t rest = state->marginal & ~state->blamed;
    if (bits_count(rest) > 1 && 2 * bits_count(rest) > bits_count(state->sending) &&
        diagnosis_chip(state, bits_lowest(rest)) != rest) {
        diagnosis_add(state, FINDING_MARGIN, -1, rest)->quality = quality_of(state, rest);
        return;
    }
    while (rest != 0) {
        const uint64_t chip = diagnosis_take_chip(state, &rest);
        diagnosis_add(state, FINDING_MARGIN, (int32_t)bits_lowest(chip), chip)->quality =
            quality_of(state, chip);
    }
}

/* The stations' receive statuses separate the tap's losses from the line's, if enough of them can be read. */
static bool has_receive_statuses(const struct diagnosis_state *state)
{
    uint64_t reports = 0;
    uint64_t turns = 0;
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS; sa++) {
        reports += state->stations[sa].reports;
        turns += state->stations[sa].turns;
    }
    return (double)reports > LEAST_REPORTING * (double)turns && !coverage_is_poor(&state->facts->coverage);
}

/* Returns true if the capture is too poor for any verdict on the site. */
static bool report_capture(struct diagnosis_state *state)
{
    const struct diagnosis_facts *const facts = state->facts;
    if (facts->signals == NULL)
        return false;
    const struct analyser_fault fault =
        analyser_find_fault(&facts->evidence->analyser, 1e9 / (double)facts->line->baud, facts->sample_ns);
    if (fault.damaged > 0 && !has_receive_statuses(state)) {
        struct finding *const finding = diagnosis_add(state, FINDING_TAP, -1, 0);
        finding->analyser = fault;
        finding->count = fault.damaged;
        finding->chances = coverage_total(&facts->coverage) - facts->coverage.unplaced;
    } else if (coverage_is_poor(&facts->coverage)) {
        struct finding *const finding = diagnosis_add(state, FINDING_COVERAGE, -1, 0);
        finding->count = facts->coverage.unplaced + facts->coverage.unread;
        finding->chances = coverage_total(&facts->coverage);
    }
    return state->diagnosis->count > 0;
}

void diagnosis_run(const struct diagnosis_facts *facts, struct diagnosis *diagnosis)
{
    struct diagnosis_state state = {.facts = facts,
                                    .stations = facts->evidence->stations,
                                    .diagnosis = diagnosis,
                                    .jammed = facts->jammers != 0 || is_paced(facts->evidence)};
    diagnosis->count = 0;
    diagnosis->withheld = report_capture(&state);
    if (diagnosis->withheld || !facts->heard)
        return;
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS; sa++) {
        state.sending |= state.stations[sa].turns > 0 ? bits_one(sa) : 0;
        if (facts->signals != NULL && state.stations[sa].turns > 0 && is_marginal(&state, sa))
            state.marginal |= bits_one(sa);
    }
    diagnose_losses(&state);
    report_callers(&state);
    report_margins(&state);
    diagnose_presence(&state);
}
