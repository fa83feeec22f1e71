/* CUnet's part of the reports. */
#include "ui/report/report_bus.h"

#include "decoders/base/bits.h"

#include <limits.h>
#include <math.h>

static uint64_t listed(const struct monitor_state *state)
{
    return state->network->seen;
}

static uint64_t observed(const struct monitor_state *state)
{
    return stations_know_members(state) ? UINT64_MAX : 0;
}

static const struct line_measure *signals(const struct monitor_state *state)
{
    return state->network->signals;
}

static double measure_network(const struct monitor_state *state, enum measure measure)
{
    const struct cunet_network *const network = state->network;
    switch (measure) {
    case MEASURE_LCARE:
        return network->care_known != 0 ? (double)cunet_network_lcare(network) : NAN;
    case MEASURE_MCARE:
        return network->care_known != 0 ? (double)cunet_network_mcare(network) : NAN;
    case MEASURE_OFF_GRID:
        return state->tapped ? (double)network->off_grid : NAN;
    case MEASURE_PINGS:
        return stations_can_know(state, ROLE_OP) || network->pings > 0 ? (double)network->pings : NAN;
    case MEASURE_CALLS:
        return stations_can_know(state, ROLE_KIND) || network->calls > 0 ? (double)network->calls : NAN;
    case MEASURE_BREAKS:
        return stations_can_know(state, ROLE_KIND) ? (double)network->breaks : NAN;
    default:
        return (double)network->resizes;
    }
}

static double measure(const struct monitor_state *state, int32_t sa, enum measure measure)
{
    if (sa == MEASURES_BUS)
        return measure_network(state, measure);
    const struct cunet_station *const station = &state->network->stations[sa];
    const bool counted = bits_has(state->network->care_known, (uint32_t)sa);
    switch (measure) {
    case MEASURE_MEMBER:
        return stations_know_members(state) ? (double)bits_has(state->network->members, (uint32_t)sa) : NAN;
    case MEASURE_LCARE:
        return counted ? (double)station->lcare : NAN;
    case MEASURE_MCARE:
        return counted ? (double)station->mcare : NAN;
    case MEASURE_DELAY:
        return station->packets[PACKET_GOOD] > 0 ? fmax(station->delay_ns, 0) : NAN;
    default:
        return report_packets(state, station->packets, measure);
    }
}

enum {
    TYPE = 1,
    DATA,
    MEMBER,
    RFR,
    LFR,
    MFR
};

static struct stations_cell flags_cell(uint64_t flags, uint64_t known, uint32_t sa)
{
    return bits_has(known, sa) ? stations_count(bits_count(flags), INT_MAX) : stations_word(NULL, false);
}

static void fill_row(const struct monitor_state *state, uint32_t sa, struct stations_cell *row)
{
    const struct cunet_network *const network = state->network;
    const struct cunet_station *const station = &network->stations[sa];
    row[TYPE] = stations_word(cunet_station_type_name(station->type), false);
    row[DATA] = stations_data(network, sa);
    row[RFR] = flags_cell(station->received, network->received_known, sa);
    row[LFR] = flags_cell(station->linked, network->linked_known, sa);
    row[MFR] = flags_cell(station->members, network->members_known, sa);
}

const struct report_bus report_cunet = {
    .listed = listed,
    .observed = observed,
    .measure = measure,
    .signals = signals,
    .table = {{{"SA", .width = 2},
               {"Type", .width = -5},
               {"Data", .width = -16},
               {.measure = MEASURE_MEMBER},
               {"RFR", .width = 3},
               {"LFR", .width = 3},
               {"MFR", .width = 3},
               {.measure = MEASURE_GOOD},
               {.measure = MEASURE_RZ},
               {.measure = MEASURE_FORMAT},
               {.measure = MEASURE_CRC},
               {.measure = MEASURE_LCARE},
               {.measure = MEASURE_MCARE}},
              13,
              "RFR, LFR, MFR: how many stations it hears, has a link to, and has as members."},
    .fill_row = fill_row,
    .standing = TYPE,
    .alarm_note = "One bad station raises the LCARE and MCARE of all.",
};
