/* Stations that go, come back, are not there or should not be. */
#include "decoders/survey/inquiry.h"

#include "decoders/base/bits.h"
#include "decoders/survey/stops.h"

#include <stdlib.h>

#define TOGETHER_CYCLES 2.5
#define LONELY_CYCLES 40      /* a chip with no link stops after 32 */
#define LEAST_UNTYPED_GROUP 5 /* fewer addresses in a row are more likely one station's area */

static bool within(const struct inquiry *inquiry, int64_t a_ns, int64_t b_ns, double cycles)
{
    return (double)llabs(a_ns - b_ns) <= cycles * inquiry->facts->cycle_ns;
}

/* Those that first fell silent at the same moment as `sa`, or last did. */
static uint64_t companions(const struct inquiry *inquiry, uint32_t sa, uint64_t among, double cycles)
{
    const struct evidence_station *const one = &inquiry->stations[sa];
    uint64_t group = 0;
    while (among != 0) {
        const uint32_t other = bits_pop(&among);
        if (within(inquiry, inquiry->stations[other].outage_ns, one->outage_ns, cycles) ||
            within(inquiry, inquiry->stations[other].first_outage_ns, one->first_outage_ns, cycles))
            group |= bits_one(other);
    }
    return group;
}

static bool is_several_chips(const struct inquiry *inquiry, uint64_t group)
{
    uint64_t rest = group;
    inquiry_take_chip(inquiry, &rest);
    return rest != 0 || bits_count(group & inquiry->facts->maybe_owned) >= LEAST_UNTYPED_GROUP;
}

static void report_outage(struct inquiry *inquiry, uint32_t sa, uint64_t group)
{
    const struct evidence_station *const station = &inquiry->stations[sa];
    const uint64_t stayed = inquiry->facts->evidence->ever & ~group;
    const bool several = is_several_chips(inquiry, group);
    /* A center that goes on alone is no side of a split. */
    const bool split = several && (stayed & ~(inquiry->facts->polled ? bits_one(0) : 0)) != 0;
    const enum finding_kind kind = split                  ? FINDING_SEGMENT
                                   : station->returns > 0 ? FINDING_INTERMITTENT
                                                          : FINDING_MISSING;
    struct finding *const finding = inquiry_add(inquiry, kind, several ? -1 : (int32_t)bits_lowest(group),
                                                kind == FINDING_SEGMENT ? stayed : group);
    finding->others = kind == FINDING_SEGMENT ? group : 0;
    finding->unheard = kind == FINDING_SEGMENT;
    finding->whole = several && !split && inquiry->facts->polled;
    finding->count = station->outages;
    finding->time_ns = station->outage_ns;
}

/* The last chip on a line stops for want of a link, through no fault of its own. */
static uint64_t left_alone(const struct inquiry *inquiry, uint64_t gone)
{
    uint32_t last = bits_lowest(gone);
    for (uint64_t rest = gone; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        last = inquiry->stations[sa].outage_ns > inquiry->stations[last].outage_ns ? sa : last;
    }
    const uint64_t group = companions(inquiry, last, gone, TOGETHER_CYCLES);
    const uint64_t before = companions(inquiry, last, gone, LONELY_CYCLES) & ~group;
    const bool alone =
        (inquiry->facts->evidence->ever & ~gone & ~inquiry->blamed) == 0 && !is_several_chips(inquiry, group);
    return alone && (before != 0 || inquiry->blamed != 0) ? group : 0;
}

static void report_each(struct inquiry *inquiry, enum finding_kind kind, uint64_t set)
{
    while (set != 0) {
        const uint32_t sa = bits_lowest(set);
        const uint64_t chip = inquiry_chip(inquiry, sa) & set;
        set &= ~chip;
        inquiry_add(inquiry, kind, (int32_t)sa, chip);
    }
}

static void report_stops(struct inquiry *inquiry)
{
    const struct diagnosis_facts *const facts = inquiry->facts;
    const struct evidence_stops stops = stops_so_far(facts->evidence, facts->now_ns);
    if (stops.count == 0)
        return;
    /* A polled bus is silent when its center is. */
    struct finding *const finding =
        inquiry_add(inquiry, facts->evidence->stops.count > 0 ? FINDING_INTERMITTENT : FINDING_MISSING,
                    facts->polled ? 0 : -1, facts->polled ? bits_one(0) : stops.stations);
    finding->whole = true;
    finding->count = stops.count;
    finding->time_ns = stops.time_ns;
}

static void report_left_behind(struct inquiry *inquiry)
{
    const struct diagnosis_facts *const facts = inquiry->facts;
    for (uint64_t rest = stops_left_behind(facts->evidence, facts->now_ns) & ~inquiry->blamed; rest != 0;) {
        const uint64_t chip = inquiry_take_chip(inquiry, &rest);
        struct finding *const finding =
            inquiry_add(inquiry, FINDING_MISSING, (int32_t)bits_lowest(chip), chip);
        finding->count = 1;
        finding->time_ns = facts->evidence->stop.time_ns;
    }
}

void inquire_into_presence(struct inquiry *inquiry)
{
    const struct diagnosis_facts *const facts = inquiry->facts;
    report_stops(inquiry);
    report_left_behind(inquiry);
    uint64_t gone = 0;
    for (uint64_t rest = facts->evidence->ever; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        gone |= inquiry->stations[sa].outages > 0 ? bits_one(sa) : 0;
    }
    uint64_t rest = gone & ~inquiry->blamed & ~(gone != 0 ? left_alone(inquiry, gone) : 0);
    while (rest != 0) {
        const uint32_t sa = bits_lowest(rest);
        const uint64_t group =
            companions(inquiry, sa, rest, TOGETHER_CYCLES) | (inquiry_chip(inquiry, sa) & rest);
        report_outage(inquiry, sa, group);
        rest &= ~group;
    }
    if (facts->expected == 0)
        return;
    /* A list may name a station by its first block alone. */
    uint64_t listed = facts->expected;
    for (uint64_t each = facts->expected; each != 0;)
        listed |= inquiry_chip(inquiry, bits_pop(&each));
    const uint64_t there = facts->evidence->ever | facts->evidence->present;
    report_each(inquiry, FINDING_MISSING, facts->expected & ~there & ~inquiry->blamed);
    report_each(inquiry, FINDING_UNEXPECTED, facts->evidence->ever & ~listed);
}
