#include "ui/report/measures.h"

#include "decoders/base/bits.h"
#include "decoders/survey/statistics.h"
#include "ui/report/stations.h"

#include <math.h>

const struct measure_kind measure_kinds[MEASURES] = {
    [MEASURE_TURNS] = {"turns", true},
    [MEASURE_ERRORS] = {"errors", true},
    [MEASURE_RATE] = {"error_rate", false},
    [MEASURE_RATE_LOW] = {"error_rate_low", false},
    [MEASURE_RATE_HIGH] = {"error_rate_high", false},
    [MEASURE_LONGEST_RUN] = {"longest_run", true},
    [MEASURE_LCARE] = {"lcare", true},
    [MEASURE_MCARE] = {"mcare", true},
    [MEASURE_GOOD] = {"good", true},
    [MEASURE_RZ] = {"rz", true},
    [MEASURE_FORMAT] = {"format", true},
    [MEASURE_CRC] = {"crc", true},
    [MEASURE_JITTER] = {"jitter_ns", false},
    [MEASURE_DUTY] = {"duty_ns", false},
    [MEASURE_MARGIN] = {"margin_ns", false},
    [MEASURE_DELAY] = {"delay_ns", false},
    [MEASURE_CLOCK] = {"clock_ppm", false},
    [MEASURE_CLOCK_ERROR] = {"clock_error_ppm", false},
};

uint64_t measures_stations(const struct monitor_state *state)
{
    return state->network != NULL ? state->network->seen : 0;
}

double measures_resolution_ns(const struct monitor_state *state)
{
    static const struct line_measure none;
    return state->line_found ? line_measure_quality(&none, &state->line).resolution_ns : NAN;
}

double measures_member(const struct monitor_state *state, uint32_t sa)
{
    return state->network != NULL && stations_know_members(state)
               ? (double)bits_has(state->network->members, sa)
               : NAN;
}

static void take_signal(const struct line_measure *signal, const struct line_config *line, double *of)
{
    const struct line_quality quality = line_measure_quality(signal, line);
    if (quality.grade == LINE_UNMEASURED)
        return;
    of[MEASURE_JITTER] = quality.jitter_ns;
    of[MEASURE_DUTY] = quality.duty_ns;
    of[MEASURE_MARGIN] = quality.margin_ns;
    if (quality.clock_known) {
        of[MEASURE_CLOCK] = quality.clock_ppm;
        of[MEASURE_CLOCK_ERROR] = quality.clock_error_ppm;
    }
}

/* NULL where it is not measured. */
static const struct line_measure *signal_of(const struct monitor_state *state, int32_t sa)
{
    return sa != MEASURES_BUS && state->line_found && state->network != NULL ? &state->network->signals[sa]
                                                                             : NULL;
}

static void take_cunet(const struct monitor_state *state, int32_t sa, double *of)
{
    const struct cunet_network *const network = state->network;
    if (sa == MEASURES_BUS) {
        if (network->care_known != 0) {
            of[MEASURE_LCARE] = (double)cunet_network_lcare(network);
            of[MEASURE_MCARE] = (double)cunet_network_mcare(network);
        }
        return;
    }
    const struct cunet_station *const station = &network->stations[sa];
    if (bits_has(network->care_known, (uint32_t)sa)) {
        of[MEASURE_LCARE] = (double)station->lcare;
        of[MEASURE_MCARE] = (double)station->mcare;
    }
    if (!state->line_found)
        return;
    of[MEASURE_GOOD] = (double)station->packets[PACKET_GOOD];
    of[MEASURE_RZ] = (double)station->packets[PACKET_RZ];
    of[MEASURE_FORMAT] = (double)station->packets[PACKET_FORMAT];
    of[MEASURE_CRC] = stations_can_know(state, ROLE_CRC) ? (double)station->packets[PACKET_CRC] : NAN;
    if (station->packets[PACKET_GOOD] > 0)
        of[MEASURE_DELAY] = fmax(station->delay_ns, 0);
}

static void take_turns(const struct evidence *evidence, uint64_t stations, double *of)
{
    of[MEASURE_TURNS] = of[MEASURE_ERRORS] = of[MEASURE_LONGEST_RUN] = 0;
    while (stations != 0) {
        const struct evidence_station *const station = &evidence->stations[bits_pop(&stations)];
        of[MEASURE_TURNS] += (double)station->turns;
        of[MEASURE_ERRORS] += (double)station->errors;
        of[MEASURE_LONGEST_RUN] = fmax(of[MEASURE_LONGEST_RUN], (double)station->longest_run);
    }
}

static void set_rates(struct measures *measures)
{
    double *const of = measures->of;
    of[MEASURE_RATE] = of[MEASURE_RATE_LOW] = of[MEASURE_RATE_HIGH] = NAN;
    if (!(of[MEASURE_TURNS] > 0))
        return;
    const double errors = fmin(of[MEASURE_ERRORS], of[MEASURE_TURNS]);
    const struct statistics_bounds bounds =
        statistics_rate_bounds((uint64_t)errors, (uint64_t)of[MEASURE_TURNS]);
    of[MEASURE_RATE] = errors / of[MEASURE_TURNS];
    of[MEASURE_RATE_LOW] = bounds.low;
    of[MEASURE_RATE_HIGH] = bounds.high;
}

static struct measures take_counts(const struct monitor_state *state, int32_t sa)
{
    const struct evidence *const evidence = monitor_evidence(state);
    struct measures measures;
    for (enum measure measure = 0; measure < MEASURES; measure++)
        measures.of[measure] = NAN;
    if (evidence != NULL && state->line_found)
        take_turns(evidence, sa == MEASURES_BUS ? UINT64_MAX : bits_one((uint32_t)sa), measures.of);
    if (state->network != NULL)
        take_cunet(state, sa, measures.of);
    return measures;
}

struct measures measures_take(const struct monitor_state *state, int32_t sa)
{
    struct measures measures = take_counts(state, sa);
    const struct line_measure *const signal = signal_of(state, sa);
    if (signal != NULL)
        take_signal(signal, &state->line, measures.of);
    set_rates(&measures);
    return measures;
}

struct measures measures_since(const struct monitor_state *state, uint32_t sa, struct measures_mark *mark)
{
    struct measures measures = take_counts(state, (int32_t)sa);
    const struct line_measure *const signal = signal_of(state, (int32_t)sa);
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        const double total = measures.of[measure];
        if (!measure_kinds[measure].count || measure == MEASURE_LONGEST_RUN || isnan(total))
            continue;
        measures.of[measure] = fmax(total - mark->totals.of[measure], 0);
        mark->totals.of[measure] = total;
    }
    if (signal != NULL) {
        struct line_measure part = *signal;
        line_measure_remove(&part, &mark->signal);
        take_signal(&part, &state->line, measures.of);
        mark->signal = *signal;
    }
    set_rates(&measures);
    return measures;
}
