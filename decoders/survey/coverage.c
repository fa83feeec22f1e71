#include "decoders/survey/coverage.h"

#include "decoders/base/bits.h"

#include <math.h>

#define LEAST_STRETCH_PULSES 24 /* random levels pass the RZ test this long once in 4,096 tries */
#define LEAST_SHARE 0.9
#define LEAST_MISSED 8 /* fewer can be the ends of a short capture */

static uint32_t coded_pulses(const struct line_burst *burst, uint32_t pairing)
{
    uint32_t coded = 0;
    uint32_t stretch = 0;
    for (uint32_t at = pairing; at + 1 < burst->pulse_count; at += 2) {
        stretch = bits_test(burst->pulses, at) != bits_test(burst->pulses, at + 1) ? stretch + 2 : 0;
        coded += stretch == LEAST_STRETCH_PULSES ? stretch : stretch > LEAST_STRETCH_PULSES ? 2 : 0;
    }
    return coded;
}

bool coverage_is_packet(const struct line_burst *burst, uint32_t least_pulses)
{
    return burst->pulse_count >= least_pulses && (2 * coded_pulses(burst, 0) > burst->pulse_count ||
                                                  2 * coded_pulses(burst, 1) > burst->pulse_count);
}

void coverage_add_stray(struct coverage_strays *strays, const struct line_burst *burst, double cycle_ns,
                        double longest_cycle_ns)
{
    const double since_ns = (double)(burst->start_ns - strays->latest_ns);
    strays->latest_ns = burst->start_ns;
    /* Among running stations, many calls collide and are not seen here. */
    if (cycle_ns > 0 ? since_ns >= CALL_LEAST_CYCLES * cycle_ns
                     : coverage_is_call_pace(since_ns, longest_cycle_ns)) {
        strays->calls++;
        return;
    }
    strays->unplaced++;
    strays->unplaced_pulses += burst->pulse_count;
    if (cycle_ns > 0 && (double)(burst->start_ns - strays->counted_cycle_ns) >= SAME_CYCLE * cycle_ns) {
        strays->cycles++;
        strays->counted_cycle_ns = burst->start_ns;
    }
}

double coverage_share(const struct coverage *coverage)
{
    return coverage_total(coverage) > 0 ? (double)coverage->judged / (double)coverage_total(coverage) : NAN;
}

bool coverage_is_poor(const struct coverage *coverage)
{
    const uint64_t missed = coverage->unplaced + coverage->unread;
    if (coverage->false_grid)
        return true;
    return (coverage_share(coverage) < LEAST_SHARE || coverage->steady) &&
           (missed >= LEAST_MISSED || missed > coverage->judged);
}
