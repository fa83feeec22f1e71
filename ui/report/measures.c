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
    [MEASURE_LCARE] = {NULL, true},
    [MEASURE_MCARE] = {NULL, true},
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

const char *measures_key(const struct monitor_state *state, enum measure measure)
{
    return measure_kinds[measure].key != NULL ? measure_kinds[measure].key
                                              : stations_words(state)->alarms[measure - MEASURE_LCARE].key;
}

const char *measures_name(const struct monitor_state *state, uint32_t sa)
{
    const char *const name = map_station_name(state->map, sa);
    return name == NULL && stations_is_center(state, (int32_t)sa) ? "center" : name;
}

const struct line_measure *measures_signal(const struct monitor_state *state, uint32_t sa)
{
    return state->hls != NULL ? &state->hls->signals[sa] : &state->network->signals[sa];
}

/* The time that a satellite takes to answer is not published, so the quickest one is the measure. */
static double satellite_delay_ns(const struct hls_network *hls, uint32_t sa)
{
    double least = INFINITY;
    for (uint32_t other = 1; other < HLS_ADDRESSES; other++)
        if (hls->satellites[other].packets[DIRECTION_RESPONSE][PACKET_GOOD] > 0)
            least = fmin(least, hls->satellites[other].delay_ns);
    return hls->satellites[sa].packets[DIRECTION_RESPONSE][PACKET_GOOD] > 0
               ? hls->satellites[sa].delay_ns - least
               : NAN;
}

double measures_delay_ns(const struct monitor_state *state, uint32_t sa)
{
    if (state->hls != NULL)
        return satellite_delay_ns(state->hls, sa);
    const struct cunet_station *const station = &state->network->stations[sa];
    return station->packets[PACKET_GOOD] > 0 ? fmax(station->delay_ns, 0) : NAN;
}

uint64_t measures_stations(const struct monitor_state *state)
{
    const bool center = state->hls != NULL && state->hls->fs != 0 && state->tapped;
    return stations_listed(state) | (center ? bits_one(0) : 0);
}

double measures_resolution_ns(const struct monitor_state *state)
{
    static const struct line_measure none;
    return state->line_found ? line_measure_quality(&none, &state->line).resolution_ns : NAN;
}

double measures_member(const struct monitor_state *state, uint32_t sa)
{
    if (state->hls != NULL)
        return sa != 0 && !state->hls->deaf ? (double)bits_has(state->hls->answering, sa) : NAN;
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
    return sa != MEASURES_BUS && state->line_found ? measures_signal(state, (uint32_t)sa) : NULL;
}

static void take_packets(const struct monitor_state *state, uint32_t sa, const uint64_t *packets, double *of)
{
    if (!state->line_found)
        return;
    of[MEASURE_GOOD] = (double)packets[PACKET_GOOD];
    of[MEASURE_RZ] = (double)packets[PACKET_RZ];
    of[MEASURE_FORMAT] = (double)packets[PACKET_FORMAT];
    of[MEASURE_CRC] = stations_can_know(state, ROLE_CRC) ? (double)packets[PACKET_CRC] : NAN;
    of[MEASURE_DELAY] = measures_delay_ns(state, sa);
}

static void take_hls(const struct monitor_state *state, int32_t sa, double *of)
{
    const struct hls_network *const hls = state->hls;
    if (sa == 0) {
        uint64_t commands[PACKET_VERDICTS] = {0};
        for (uint32_t to = 1; to < HLS_ADDRESSES; to++)
            for (enum packet_verdict verdict = 0; verdict < PACKET_VERDICTS; verdict++)
                commands[verdict] += hls->satellites[to].packets[DIRECTION_COMMAND][verdict];
        take_packets(state, 0, commands, of);
    } else if (stations_care_source(state) != NULL) {
        of[MEASURE_LCARE] = (double)(sa == MEASURES_BUS ? hls->check1 : hls->satellites[sa].check1);
        of[MEASURE_MCARE] = (double)(sa == MEASURES_BUS ? hls->check2 : hls->satellites[sa].check2);
        if (sa != MEASURES_BUS)
            take_packets(state, (uint32_t)sa, hls->satellites[sa].packets[DIRECTION_RESPONSE], of);
    }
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
    take_packets(state, (uint32_t)sa, station->packets, of);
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
    const bool unheard = state->hls != NULL && state->hls->deaf && sa > 0;
    if (evidence != NULL && state->line_found && !unheard)
        take_turns(evidence, sa == MEASURES_BUS ? UINT64_MAX : bits_one((uint32_t)sa), measures.of);
    if (state->network != NULL)
        take_cunet(state, sa, measures.of);
    if (state->hls != NULL)
        take_hls(state, sa, measures.of);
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
