#include "decoders/survey/tally.h"

#include "decoders/base/bits.h"

void tally_weigh(struct tally_point *point, const struct evidence *evidence)
{
    point->senders = evidence->present;
    point->faults = evidence->intrusions + evidence->silences + evidence->damage_runs;
    for (uint64_t rest = evidence->ever | evidence->present; rest != 0;) {
        const struct evidence_station *const station = &evidence->stations[bits_pop(&rest)];
        point->faults += station->errors + station->partial + station->outages + station->returns;
    }
}

bool tally_is_quiet(const struct tally_point *from, const struct tally_point *to)
{
    const uint64_t cycles = to->tally.of[TALLY_CYCLES] - from->tally.of[TALLY_CYCLES];
    return from->first == to->first && from->senders == to->senders && from->per_cycle == to->per_cycle &&
           from->faults == to->faults && to->packets - from->packets == cycles * to->per_cycle;
}

void tally_add_turns(struct evidence *evidence, uint64_t stations, uint64_t turns, int64_t later_ns)
{
    while (stations != 0) {
        const uint32_t sa = bits_pop(&stations);
        evidence->stations[sa].turns += turns;
        evidence->stations[sa].reports += bits_has(evidence->reporting, sa) ? turns : 0;
        evidence->stations[sa].turn_ns += later_ns;
    }
}
