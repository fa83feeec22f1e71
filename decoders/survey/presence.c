/* Findings on stations that leave, return, are missing or are unexpected. */
#include "decoders/survey/diagnosis_state.h"

#include "decoders/base/bits.h"
#include "decoders/survey/evidence.h"

#include <stdlib.h>

#define TOGETHER_CYCLES 2.5
#define LINKLESS_CYCLES 40    /* a chip with no link stops after 32 */
#define LEAST_UNTYPED_GROUP 5 /* fewer addresses in a row are more likely one station's area */

static bool within(const struct diagnosis_state *state, int64_t a_ns, int64_t b_ns, double cycles)
{
    return (double)llabs(a_ns - b_ns) <= cycles * state->facts->cycle_ns;
}

/* The stations whose first or latest outage began at the same moment as that of `sa`. */
static uint64_t silent_together(const struct diagnosis_state *state, uint32_t sa, uint64_t among,
                                double cycles)
{
    const struct evidence_station *const one = &state->stations[sa];
    uint64_t group = 0;
    while (among != 0) {
        const uint32_t other = bits_pop(&among);
        if (within(state, state->stations[other].outage_ns, one->outage_ns, cycles) ||
            within(state, state->stations[other].first_outage_ns, one->first_outage_ns, cycles))
            group |= bits_one(other);
    }
    return group;
}

static bool is_several_chips(const struct diagnosis_state *state, uint64_t group)
{
    uint64_t rest = group;
    diagnosis_take_chip(state, &rest);
    return rest != 0 || bits_count(group & state->facts->maybe_owned) >= LEAST_UNTYPED_GROUP;
}

static void report_outage(struct diagnosis_state *state, uint32_t sa, uint64_t group)
{
    const struct evidence_station *const station = &state->stations[sa];
    const uint64_t stayed = state->facts->evidence->ever & ~group;
    const bool several = is_several_chips(state, group);
    /* A center that carries on alone does not count as one side of a split. */
    const bool split = several && (stayed & ~(state->facts->polled ? bits_one(0) : 0)) != 0;
    const enum finding_kind kind = split                  ? FINDING_SEGMENT
                                   : station->returns > 0 ? FINDING_INTERMITTENT
                                                          : FINDING_MISSING;
    struct finding *const finding = diagnosis_add(state, kind, several ? -1 : (int32_t)bits_lowest(group),
                                                  kind == FINDING_SEGMENT ? stayed : group);
    finding->others = kind == FINDING_SEGMENT ? group : 0;
    finding->unheard = kind == FINDING_SEGMENT;
    finding->whole = several && !split && state->facts->polled;
    finding->count = station->outages;
    finding->time_ns = station->outage_ns;
}

/* The last chip on a line stops because it has no link, which is not its fault. */
static uint64_t is_last_chip(const struct diagnosis_state *state, uint64_t gone)
{
    uint32_t last = bits_lowest(gone);
    for (uint64_t rest = gone; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        last = state->stations[sa].outage_ns > state->stations[last].outage_ns ? sa : last;
    }
    const uint64_t group = silent_together(state, last, gone, TOGETHER_CYCLES);
    const uint64_t before = silent_together(state, last, gone, LINKLESS_CYCLES) & ~group;
    const bool alone =
        (state->facts->evidence->ever & ~gone & ~state->blamed) == 0 && !is_several_chips(state, group);
    return alone && (before != 0 || state->blamed != 0) ? group : 0;
}

static void report_each(struct diagnosis_state *state, enum finding_kind kind, uint64_t set)
{
    while (set != 0) {
        const uint32_t sa = bits_lowest(set);
        const uint64_t chip = diagnosis_chip(state, sa) & set;
        set &= ~chip;
        diagnosis_add(state, kind, (int32_t)sa, chip);
    }
}

static void report_stops(struct diagnosis_state *state)
{
    const struct diagnosis_facts *const facts = state->facts;
    const struct evidence_stops stops = stops_so_far(facts->evidence, facts->now_ns);
    if (stops.count == 0)
        return;
    /* A polled bus is silent when its center is. */
    struct finding *const finding =
        diagnosis_add(state, facts->evidence->stops.count > 0 ? FINDING_INTERMITTENT : FINDING_MISSING,
                      facts->polled ? 0 : -1, facts->polled ? bits_one(0) : stops.stations);
    finding->whole = true;
    finding->count = stops.count;
    finding->time_ns = stops.time_ns;
}

static void report_left_behind(struct diagnosis_state *state)
{
    const struct diagnosis_facts *const facts = state->facts;
    for (uint64_t rest = stops_left_behind(facts->evidence, facts->now_ns) & ~state->blamed; rest != 0;) {
        const uint64_t chip = diagnosis_take_chip(state, &rest);
        struct finding *const finding =
            diagnosis_add(state, FINDING_MISSING, (int32_t)bits_lowest(chip), chip);
        finding->count = 1;
        finding->time_ns = facts->evidence->stop.time_ns;
    }
}

void diagnose_presence(struct diagnosis_state *state)
{
    const struct diagnosis_facts *const facts = state->facts;
    report_stops(state);
    report_left_behind(state);
    uint64_t gone = 0;
    for (uint64_t rest = facts->evidence->ever; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        gone |= state->stations[sa].outages > 0 ? bits_one(sa) : 0;
    }
    uint64_t rest = gone & ~state->blamed & ~(gone != 0 ? is_last_chip(state, gone) : 0);
    while (rest != 0) {
        const uint32_t sa = bits_lowest(rest);
        const uint64_t group =
            silent_together(state, sa, rest, TOGETHER_CYCLES) | (diagnosis_chip(state, sa) & rest);
        report_outage(state, sa, group);
        rest &= ~group;
    }
    if (facts->expected == 0)
        return;
    /* A list may name a station by its first block alone. */
    uint64_t listed = facts->expected;
    for (uint64_t each = facts->expected; each != 0;)
        listed |= diagnosis_chip(state, bits_pop(&each));
    const uint64_t there = facts->evidence->ever | facts->evidence->present;
    report_each(state, FINDING_MISSING, facts->expected & ~there & ~state->blamed);
    report_each(state, FINDING_UNEXPECTED, facts->evidence->ever & ~listed);
}
