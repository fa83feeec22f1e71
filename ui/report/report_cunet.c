/* CUnet's part of the reports. */
#include "ui/report/report_bus.h"

#include "decoders/base/bits.h"
#include "ui/report/findings.h"

#include <limits.h>
#include <math.h>

bool stations_know_members(const struct monitor_state *state)
{
    return state->spi == NULL || state->network->heard != 0;
}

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

static double heard(const struct monitor_state *state)
{
    return bits_count(state->network->evidence.ever);
}

static struct report_frame frame(const struct monitor_state *state, uint32_t slot)
{
    const bool own = slot < CUNET_STATIONS;
    return (struct report_frame){slot < CUNET_MAX_FRAMES ? &state->network->raw[slot] : NULL,
                                 slot % CUNET_STATIONS, own ? "SA" : "public", own ? "sa" : "public", NULL};
}

static void add_limits(GPtrArray *list, const struct monitor_state *state)
{
    findings_add_limit(
        list, !state->tapped,
        "One chip sees who is there, but no packets. Without a tap, transmitter, receiver, line, "
        "tap, periodic, duplicate, jammer, break and margin are not judged, and an outage between "
        "two polls can pass unseen.");
    findings_add_limit(
        list, state->tapped && !stations_know_losses(state),
        "With no layout that gives the receive status, a receiver fault cannot be seen, nor a segment that "
        "the tap hears both sides of. The tap's own errors pass for the line's or a transmitter's.");
    findings_add_limit(
        list, state->tapped && !stations_can_know(state, ROLE_KIND),
        "With no layout that gives a packet's kind, break packets and a jammer's address are unknown.");
    findings_add_limit(list, state->tapped && state->network->numbering == NUMBERING_GUESS,
                       "The station numbers are a guess. Give --members, or capture #CYCT.");
}

const struct report_bus report_cunet = {
    .add_text = cunet_add_text,
    .add_links = cunet_add_links,
    .put_json = cunet_put_json,
    .add_conditions = cunet_add_conditions,
    .add_limits = add_limits,
    .frame = frame,
    .heard = heard,
    .own_options = "--long-frame",
    .sister = BUS_HLS,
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
    .heard_title = "Addresses heard",
    .joined = "it joined the network",
    .layout_gives = "errors, types and links",
    .stops = {{{"The whole network has stopped.", "The whole network stops and starts again."},
               "Check the supply that the stations share. Noise or a short on the line stops them too, after "
               "32 cycles "
               "with no link. A tap or chip that is cut off looks the same."}},
    .chip_verdict = "Links were lost, but one station cannot tell why.",
    .no_members = "Without --members, a station that was never there is not missed, and none is unexpected.",
    .few_cycles = "Under 100 cycles show only gross faults.",
};
