#include "ui/report/measures.h"

#include "decoders/base/bits.h"
#include "decoders/survey/statistics.h"
#include "ui/report/report_bus.h"

#include <math.h>
#include <string.h>

/* Whose figures are wanted, with the costly results that several getters share. */
struct measure_subject {
    const struct monitor_state *state;
    int32_t sa;
    const struct measures_mark *since; /* or NULL */
    bool has_quality, has_bounds;
    struct line_quality quality;
    struct statistics_bounds bounds;
};

static bool is_running_total(enum measure measure)
{
    return measure_kinds[measure].type == MEASURE_COUNT &&
           (measure_kinds[measure].flags & MEASURE_SIGNAL) == 0;
}

static double value_of(struct measure_subject *subject, enum measure measure)
{
    if (!measures_has(subject->state->bus, measure, measures_scope(subject->sa)))
        return NAN;
    const double value = measure_kinds[measure].get(subject, measure);
    return subject->since != NULL && is_running_total(measure) && !isnan(value)
               ? fmax(value - subject->since->totals.of[measure], 0)
               : value;
}

static double from_bus(struct measure_subject *subject, enum measure measure)
{
    return report_bus(subject->state)->measure(subject->state, subject->sa, measure);
}

static double from_evidence(struct measure_subject *subject, enum measure measure)
{
    const struct monitor_state *const state = subject->state;
    uint64_t stations = subject->sa == MEASURES_BUS ? UINT64_MAX : bits_one((uint32_t)subject->sa);
    stations &= report_bus(state)->observed(state);
    if (stations == 0 || (measure != MEASURE_OUTAGES && !state->line_found))
        return NAN;
    uint64_t value = 0;
    while (stations != 0) {
        const struct evidence_station *const station =
            &monitor_evidence(state)->stations[bits_pop(&stations)];
        value = measure == MEASURE_TURNS     ? value + station->turns
                : measure == MEASURE_ERRORS  ? value + station->errors
                : measure == MEASURE_OUTAGES ? MAX(value, station->outages + station->stops)
                                             : MAX(value, station->longest_run);
    }
    return (double)value;
}

static double from_errors(struct measure_subject *subject, enum measure measure)
{
    const double turns = value_of(subject, MEASURE_TURNS);
    const double errors = fmin(value_of(subject, MEASURE_ERRORS), turns);
    if (!(turns > 0))
        return NAN;
    if (measure == MEASURE_RATE)
        return errors / turns;
    if (!subject->has_bounds)
        subject->bounds = statistics_rate_bounds((uint64_t)errors, (uint64_t)turns);
    subject->has_bounds = true;
    return measure == MEASURE_RATE_LOW ? subject->bounds.low : subject->bounds.high;
}

static const struct line_quality *quality_of(struct measure_subject *subject)
{
    if (!subject->has_quality) {
        struct line_measure signal;
        measures_signal(subject->state, subject->sa, &signal);
        if (subject->since != NULL)
            line_measure_remove(&signal, &subject->since->signal);
        subject->quality = line_measure_quality(&signal, &subject->state->line);
    }
    subject->has_quality = true;
    return &subject->quality;
}

static double from_signal(struct measure_subject *subject, enum measure measure)
{
    if (!subject->state->line_found)
        return NAN;
    const struct line_quality *const quality = quality_of(subject);
    const bool measured = quality->grade != LINE_UNMEASURED;
    switch (measure) {
    case MEASURE_JITTER:
        return measured ? quality->jitter_ns : NAN;
    case MEASURE_DUTY:
        return measured ? quality->duty_ns : NAN;
    case MEASURE_MARGIN:
        return measured ? quality->margin_ns : NAN;
    case MEASURE_GRADE:
        return measured ? (double)(quality->grade - LINE_SOUND) : NAN;
    case MEASURE_CLOCK:
        return measured && quality->clock_known ? quality->clock_ppm : NAN;
    case MEASURE_CLOCK_ERROR:
        return measured && quality->clock_known ? quality->clock_error_ppm : NAN;
    case MEASURE_PULSES:
        return (double)quality->runs;
    case MEASURE_OUTSIDE:
        return (double)quality->outside;
    default:
        return quality->resolution_ns;
    }
}

static double from_gaps(struct measure_subject *subject, enum measure measure G_GNUC_UNUSED)
{
    return (double)subject->state->gaps;
}

/* Packets that were judged can later prove to have been misread, so that count can fall. */
static double from_coverage(struct measure_subject *subject, enum measure measure G_GNUC_UNUSED)
{
    const struct coverage now = monitor_coverage(subject->state);
    const struct coverage before = subject->since != NULL ? subject->since->coverage : (struct coverage){0};
    const double total = (double)(coverage_total(&now) - coverage_total(&before));
    return total > 0 ? fmin(fmax(((double)now.judged - (double)before.judged) / total, 0), 1) : NAN;
}

#define CUNET (BUS_BIT(BUS_CUNET) | BUS_BIT(BUS_SPI))
#define HLS BUS_BIT(BUS_HLS)
#define ANY (CUNET | HLS | BUS_BIT(BUS_RAW))
#define STATION MEASURE_OF_STATION
#define NETWORK MEASURE_OF_NETWORK
#define BOTH (STATION | NETWORK)
#define TRAFFIC (BOTH | MEASURE_IN_PROSE)
#define ALARM (TRAFFIC | MEASURE_FAULT | MEASURE_ALARM | MEASURE_TESTED)
#define DETAIL (STATION | MEASURE_DETAIL)
#define SIGNAL (BOTH | MEASURE_SIGNAL)

static const char *const grades[] = {"sound", "marginal", "failing"};

/* clang-format off */
const struct measure_kind measure_kinds[MEASURES] = {
    [MEASURE_MEMBER] = {"member", "Member", NULL, "whether another station has it as a member now",
        MEASURE_FLAG, CUNET, STATION, from_bus, .width = 6},
    [MEASURE_ANSWERING] = {"answering", "Answering", NULL, "whether it answers now",
        MEASURE_FLAG, HLS, STATION, from_bus, .width = 9},
    [MEASURE_TURNS] = {"turns", "Packets", NULL, "packets that were sent",
        MEASURE_COUNT, CUNET | HLS, TRAFFIC, from_evidence, .width = 7},
    [MEASURE_ERRORS] = {"errors", "Errors", NULL, "packets that the tap did not get",
        MEASURE_COUNT, CUNET | HLS, TRAFFIC | MEASURE_FAULT | MEASURE_TESTED, from_evidence, .width = 6},
    [MEASURE_RATE] = {"error_rate", "Error rate", "Rate", "errors over packets",
        MEASURE_SHARE, CUNET | HLS, TRAFFIC, from_errors, .width = 7},
    [MEASURE_RATE_LOW] = {"error_rate_low", "At least", NULL, "the bottom of the rate's 95% interval",
        MEASURE_SHARE, CUNET | HLS, TRAFFIC, from_errors, .width = 8},
    [MEASURE_RATE_HIGH] = {"error_rate_high", "At most", NULL, "the top of the rate's 95% interval",
        MEASURE_SHARE, CUNET | HLS, TRAFFIC, from_errors, .width = 7},
    [MEASURE_LONGEST_RUN] = {"longest_run", "Longest run", "Run", "the most packets lost in a row",
        MEASURE_WHOLE, CUNET | HLS, TRAFFIC, from_evidence, .width = 4},
    [MEASURE_LCARE] = {"lcare", "LCARE", NULL, "cycles in which a station lost its link to a member",
        MEASURE_COUNT, CUNET, ALARM, from_bus, .width = 5},
    [MEASURE_MCARE] = {"mcare", "MCARE", NULL, "cycles in which a station dropped a member",
        MEASURE_COUNT, CUNET, ALARM, from_bus, .width = 5},
    [MEASURE_CHECK1] = {"check1", "CHECK-1", "CHK1", "runs of nonresponses",
        MEASURE_COUNT, HLS, ALARM, from_bus, .width = 5},
    [MEASURE_CHECK2] = {"check2", "CHECK-2", "CHK2", "runs of three nonresponses or more",
        MEASURE_COUNT, HLS, ALARM, from_bus, .width = 5},
    [MEASURE_GOOD] = {"good", "Good", NULL, "packets that passed every test",
        MEASURE_COUNT, CUNET | HLS, DETAIL, from_bus, .width = 6},
    [MEASURE_RZ] = {"rz", "RZ", NULL, "packets that broke the line code",
        MEASURE_COUNT, CUNET | HLS, DETAIL | MEASURE_FAULT, from_bus, .width = 4},
    [MEASURE_FORMAT] = {"format", "Format", "Fmt", "packets of the wrong length or form",
        MEASURE_COUNT, CUNET | HLS, DETAIL | MEASURE_FAULT, from_bus, .width = 4},
    [MEASURE_CRC] = {"crc", "CRC", NULL, "packets with a wrong CRC",
        MEASURE_COUNT, CUNET | HLS, DETAIL | MEASURE_FAULT, from_bus, .width = 4},
    [MEASURE_JITTER] = {"jitter_ns", "Jitter", NULL, "the RMS jitter of the edges",
        MEASURE_REAL, ANY, SIGNAL, from_signal, 7, 1, .unit = "ns", .least_change = 0.2},
    [MEASURE_DUTY] = {"duty_ns", "Duty", NULL, "how much too wide the high pulses are",
        MEASURE_REAL, ANY, SIGNAL | MEASURE_SIGNED, from_signal, 7, 1, .unit = "ns", .least_change = 0.25},
    [MEASURE_MARGIN] = {"margin_ns", "Margin", NULL, "from the pulses to a receiver's nearest limit",
        MEASURE_REAL, ANY, SIGNAL, from_signal, 7, 1, .unit = "ns", .least_change = 1.01},
    [MEASURE_DELAY] = {"delay_ns", "Delay", NULL, "how much later than the earliest sender's its packets start",
        MEASURE_REAL, CUNET | HLS, STATION | MEASURE_SIGNAL, from_bus, 7, 0, .unit = "ns", .least_change = 1},
    [MEASURE_CLOCK] = {"clock_ppm", "Clock", "ppm", "how fast the clock is against the analyser's",
        MEASURE_REAL, ANY, SIGNAL | MEASURE_SIGNED, from_signal, 6, .unit = "ppm", .metric = "clock_offset_ratio"},
    [MEASURE_CLOCK_ERROR] = {"clock_error_ppm", "Clock error", "+-", "three standard errors of the clock",
        MEASURE_REAL, ANY, SIGNAL, from_signal, 5, 1, .unit = "ppm"},
    [MEASURE_GAPS] = {"gaps", "Gaps", NULL, "times that samples were lost",
        MEASURE_COUNT, ANY, NETWORK | MEASURE_FAULT, from_gaps, .width = 4},
    [MEASURE_COVERAGE] = {"coverage", "Coverage", NULL, "the share of packet-like bursts that were placed and judged",
        MEASURE_SHARE, CUNET | HLS, NETWORK | MEASURE_IN_PROSE, from_coverage, .width = 8},
    [MEASURE_OUTAGES] = {"outages", "Outages", NULL, "times that one station dropped out",
        MEASURE_COUNT, CUNET | HLS, BOTH | MEASURE_FAULT, from_evidence, .width = 7},
    [MEASURE_SCANS] = {"scans", "Scans", NULL, "commands that were sent to it",
        MEASURE_COUNT, HLS, DETAIL, from_bus, .width = 6},
    [MEASURE_UNANSWERED] = {"unanswered", "Missed", NULL, "commands that it did not answer",
        MEASURE_COUNT, HLS, DETAIL | MEASURE_FAULT, from_bus, .width = 6},
    [MEASURE_NONRESPONSE] = {"nonresponse", "Current run", "Run", "nonresponses in a row now, up to 7",
        MEASURE_WHOLE, HLS, DETAIL | MEASURE_FAULT, from_bus, .width = 3},
    [MEASURE_GRADE] = {"grade", "Grade", NULL, "whether the margin is sound (0), marginal (1) or failing (2)",
        MEASURE_WORD, ANY, SIGNAL, from_signal, 8, .words = grades},
    [MEASURE_PULSES] = {"pulses", "Pulses", NULL, "short and long pulses that were measured",
        MEASURE_COUNT, ANY, SIGNAL, from_signal, .width = 7},
    [MEASURE_OUTSIDE] = {"pulses_outside", "Outside", NULL, "pulses beyond a receiver's limits",
        MEASURE_COUNT, ANY, SIGNAL | MEASURE_FAULT, from_signal, .width = 8},
    [MEASURE_RESOLUTION] = {"resolution_ns", "Resolution", NULL, "the finest step that the analyser shows",
        MEASURE_REAL, ANY, NETWORK | MEASURE_SIGNAL, from_signal, 10, 1, .unit = "ns"},
    [MEASURE_OFF_GRID] = {"off_grid", "Off grid", NULL, "bursts that are no frame's packet",
        MEASURE_COUNT, CUNET | HLS, NETWORK | MEASURE_FAULT, from_bus, .width = 8},
    [MEASURE_RESIZES] = {"resizes", "Resizes", NULL, "times that FS changed",
        MEASURE_COUNT, CUNET | HLS, NETWORK, from_bus, .width = 7},
    [MEASURE_PINGS] = {"pings", "PINGs", NULL, "PING commands that were sent",
        MEASURE_COUNT, CUNET, NETWORK, from_bus, .width = 5},
    [MEASURE_CALLS] = {"calls", "Calls", NULL, "call packets",
        MEASURE_COUNT, CUNET, NETWORK, from_bus, .width = 5},
    [MEASURE_BREAKS] = {"breaks", "Breaks", NULL, "break packets",
        MEASURE_COUNT, CUNET, NETWORK | MEASURE_FAULT, from_bus, .width = 6},
};
/* clang-format on */

enum measure measures_find(const char *key)
{
    enum measure measure = 0;
    while (measure < MEASURES && strcmp(measure_kinds[measure].key, key) != 0)
        measure++;
    return measure;
}

double measures_get(const struct monitor_state *state, int32_t sa, enum measure measure)
{
    return value_of(&(struct measure_subject){.state = state, .sa = sa}, measure);
}

struct measures measures_take(const struct monitor_state *state, int32_t sa)
{
    return measures_since(state, sa, NULL);
}

struct measures measures_since(const struct monitor_state *state, int32_t sa, struct measures_mark *mark)
{
    struct measure_subject subject = {.state = state, .sa = sa, .since = mark};
    struct measures measures;
    for (enum measure measure = 0; measure < MEASURES; measure++)
        measures.of[measure] = value_of(&subject, measure);
    if (mark == NULL)
        return measures;
    for (enum measure measure = 0; measure < MEASURES; measure++)
        if (is_running_total(measure) && !isnan(measures.of[measure]))
            mark->totals.of[measure] = measures_get(state, sa, measure);
    if (state->line_found)
        measures_signal(state, sa, &mark->signal);
    if (sa == MEASURES_BUS)
        mark->coverage = monitor_coverage(state);
    return measures;
}

uint64_t measures_stations(const struct monitor_state *state)
{
    const bool center = stations_is_center(state, 0) && state->tapped && stations_listed(state) != 0;
    return stations_listed(state) | (center ? bits_one(0) : 0);
}

const char *measures_name(const struct monitor_state *state, uint32_t sa)
{
    const char *const name = map_station_name(state->map, sa);
    return name == NULL && stations_is_center(state, (int32_t)sa) ? "center" : name;
}

void measures_signal(const struct monitor_state *state, int32_t sa, struct line_measure *signal)
{
    if (sa == MEASURES_BUS)
        monitor_signal(state, signal);
    else
        *signal = report_bus(state)->signals(state)[sa];
}
