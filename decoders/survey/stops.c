#include "decoders/survey/evidence.h"

#include "decoders/base/bits.h"

#include <math.h>

#define SPREAD_NS 5e7 /* supplies that are switched together do not fall or rise at the same moment */
#define TOGETHER_CYCLES 2.5
#define LEAST_LINKLESS_CYCLES 28 /* a chip with no link stops after 32 */
#define MOST_LINKLESS_CYCLES 40
#define LEAST_UNPLACED 32

static double spread_ns(const struct evidence *evidence)
{
    return fmax(SPREAD_NS, MOST_LINKLESS_CYCLES * evidence->cycle_ns);
}

/* Those whose outage began at most `span_ns` before `time_ns`, and has not ended. */
static uint64_t recent_outages(const struct evidence *evidence, int64_t time_ns, double span_ns)
{
    uint64_t found = 0;
    for (uint64_t rest = evidence->ever; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        const struct evidence_station *const station = &evidence->stations[sa];
        if (station->outages > station->returns && (double)(time_ns - station->outage_ns) <= span_ns)
            found |= bits_one(sa);
    }
    return found;
}

/*
 * The others left together, and the last chip then stopped for lack of a link. Their outage is then the
 * cause.
 */
static bool is_linkless_stop(const struct evidence *evidence, int64_t time_ns, uint64_t all)
{
    const uint64_t last = recent_outages(evidence, time_ns, TOGETHER_CYCLES * evidence->cycle_ns);
    return last != all &&
           recent_outages(evidence, time_ns, LEAST_LINKLESS_CYCLES * evidence->cycle_ns) == last &&
           recent_outages(evidence, time_ns, MOST_LINKLESS_CYCLES * evidence->cycle_ns) == all;
}

void stops_begin(struct evidence *evidence, int64_t time_ns, bool unreadable)
{
    const uint64_t all = recent_outages(evidence, time_ns, spread_ns(evidence));
    if (evidence->stop.under_way || evidence->ever == 0)
        return;
    evidence->silences++;
    evidence->stop = (struct evidence_stop){.under_way = true,
                                            .unreadable = unreadable,
                                            .linkless = is_linkless_stop(evidence, time_ns, all),
                                            .time_ns = time_ns,
                                            .stations = all,
                                            .unplaced = evidence->strays.unplaced};
    for (uint64_t rest = evidence->stop.linkless ? 0 : all; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        struct evidence_station *const station = &evidence->stations[sa];
        station->outages--;
        station->outage_ns = station->earlier_outage_ns;
        station->stops++;
        evidence->awaited |= bits_one(sa);
    }
}

/* Packets went on coming at half the usual pace or more, so it was the decoder that lost them. */
static bool is_lapse(const struct evidence *evidence, int64_t now_ns)
{
    const struct evidence_stop *const stop = &evidence->stop;
    const double unplaced = (double)(evidence->strays.unplaced - stop->unplaced);
    return stop->unreadable ||
           (unplaced >= LEAST_UNPLACED && 2 * unplaced * evidence->cycle_ns >=
                                              (double)(now_ns - stop->time_ns) * bits_count(stop->stations));
}

struct evidence_stops stops_so_far(const struct evidence *evidence, int64_t now_ns)
{
    struct evidence_stops stops = evidence->stops;
    if (!evidence->stop.under_way || evidence->stop.linkless)
        return stops;
    if (is_lapse(evidence, now_ns)) {
        stops.lapses++;
        return stops;
    }
    stops.count++;
    stops.time_ns = evidence->stop.time_ns;
    stops.stations |= evidence->stop.stations;
    return stops;
}

void stops_end(struct evidence *evidence, int64_t time_ns)
{
    evidence->stops = stops_so_far(evidence, time_ns);
    evidence->stop.under_way = false;
    evidence->restart_ns = time_ns;
}

uint64_t stops_left_behind(const struct evidence *evidence, int64_t now_ns)
{
    const bool settled =
        !evidence->stop.under_way && (double)(now_ns - evidence->restart_ns) > spread_ns(evidence);
    return settled ? evidence->awaited & evidence->ever : 0;
}
