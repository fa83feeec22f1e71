/* HLS's part of the reports. */
#include "ui/report/report_bus.h"

#include "decoders/base/bits.h"
#include "ui/report/findings.h"

#include <math.h>

#define WORD_BITS 16

static uint64_t listed(const struct monitor_state *state)
{
    return (bits_mask(state->hls->fs + 1) | state->hls->heard) & ~bits_one(0);
}

static uint64_t observed(const struct monitor_state *state)
{
    return state->hls->deaf ? bits_one(0) : UINT64_MAX;
}

static uint64_t vacant(const struct monitor_state *state)
{
    return listed(state) & ~state->hls->heard;
}

static const struct line_measure *signals(const struct monitor_state *state)
{
    return state->hls->signals;
}

/* The time that a satellite takes to answer is not published, so delays count from the quickest one. */
static double delay_ns(const struct hls_network *hls, int32_t sa)
{
    double least = INFINITY;
    for (uint32_t other = 1; other < HLS_ADDRESSES; other++)
        if (hls->satellites[other].packets[DIRECTION_RESPONSE][PACKET_GOOD] > 0)
            least = fmin(least, hls->satellites[other].delay_ns);
    return hls->satellites[sa].packets[DIRECTION_RESPONSE][PACKET_GOOD] > 0
               ? hls->satellites[sa].delay_ns - least
               : NAN;
}

static double measure_network(const struct monitor_state *state, enum measure measure)
{
    const struct hls_network *const hls = state->hls;
    if (measure == MEASURE_OFF_GRID)
        return state->tapped ? (double)hls->off_grid : NAN;
    if (measure == MEASURE_RESIZES)
        return (double)hls->resizes;
    return hls->fs != 0 && !hls->deaf ? (double)(measure == MEASURE_CHECK1 ? hls->check1 : hls->check2) : NAN;
}

static double measure_center(const struct monitor_state *state, enum measure measure)
{
    if (measure < MEASURE_GOOD || measure > MEASURE_CRC)
        return NAN;
    double sum = 0;
    for (uint32_t to = 1; to < HLS_ADDRESSES; to++)
        sum += report_packets(state, state->hls->satellites[to].packets[DIRECTION_COMMAND], measure);
    return sum;
}

static double measure(const struct monitor_state *state, int32_t sa, enum measure measure)
{
    if (sa <= 0)
        return (sa == MEASURES_BUS ? measure_network : measure_center)(state, measure);
    if (state->hls->deaf)
        return NAN;
    const struct hls_satellite *const satellite = &state->hls->satellites[sa];
    switch (measure) {
    case MEASURE_ANSWERING:
        return bits_has(state->hls->answering, (uint32_t)sa);
    case MEASURE_CHECK1:
        return (double)satellite->check1;
    case MEASURE_CHECK2:
        return (double)satellite->check2;
    case MEASURE_NONRESPONSE:
        return satellite->nonresponse;
    case MEASURE_SCANS: /* a chip is polled too seldom to count every scan */
        return state->tapped ? (double)satellite->scans : NAN;
    case MEASURE_UNANSWERED:
        return state->tapped ? (double)satellite->unanswered : NAN;
    case MEASURE_DELAY:
        return delay_ns(state->hls, sa);
    default:
        return report_packets(state, satellite->packets[DIRECTION_RESPONSE], measure);
    }
}

enum {
    OUT = 1,
    IN,
    COMMAND,
    DREQ,
    STATE
};

static struct stations_cell bits_cell(uint16_t word, bool known)
{
    struct stations_cell cell = {.text = "?", .value = word};
    for (uint32_t i = 0; known && i < WORD_BITS; i++) {
        cell.text[i + i / 8] = bits_has(word, WORD_BITS - 1 - i) ? '1' : '0';
        cell.text[8] = ' ';
    }
    return cell;
}

static struct stations_cell standing(const struct hls_network *hls, uint32_t sa)
{
    if (hls->deaf)
        return stations_word(NULL, false);
    if (bits_has(hls->answering, sa))
        return (struct stations_cell){"ok", false, 0};
    if (sa > hls->fs || (hls->satellites[sa].scans == 0 && hls->satellites[sa].nonresponse == 0))
        return (struct stations_cell){"idle", false, 1};
    return bits_has(hls->heard, sa) ? (struct stations_cell){"silent", true, 3}
                                    : (struct stations_cell){"absent", false, 2};
}

static void fill_row(const struct monitor_state *state, uint32_t sa, struct stations_cell *row)
{
    const struct hls_satellite *const satellite = &state->hls->satellites[sa];
    row[OUT] = bits_cell(satellite->out, satellite->known & HLS_KNOWN_DO);
    row[IN] = bits_cell(satellite->areas[0], satellite->known & HLS_KNOWN_DI);
    row[COMMAND] = row[DREQ] = stations_word(NULL, false);
    if ((satellite->known & HLS_KNOWN_COMMAND) != 0)
        row[COMMAND].text[0] = "0123456789ABCDEF"[satellite->command % 16];
    if ((satellite->known & HLS_KNOWN_DREQ) != 0)
        row[DREQ] = stations_word(satellite->dreq ? "yes" : "no", false);
    row[STATE] = standing(state->hls, sa);
}

static double heard(const struct monitor_state *state)
{
    return state->hls->deaf ? NAN : (double)bits_count(state->hls->heard);
}

static struct report_frame frame(const struct monitor_state *state, uint32_t slot)
{
    const bool command = slot % DIRECTIONS == DIRECTION_COMMAND;
    return (struct report_frame){&state->hls->satellites[slot / DIRECTIONS].raw[slot % DIRECTIONS],
                                 slot / DIRECTIONS, command ? "to" : "from", "sa",
                                 command ? "command" : "response"};
}

static void add_limits(GPtrArray *list, const struct monitor_state *state)
{
    findings_add_limit(
        list, !state->tapped,
        "The center sees who answers, but no packets. Without a tap, transmitter, receiver, line, periodic, "
        "duplicate and margin are not judged, and an outage between two polls can pass unseen.");
    findings_add_limit(
        list, state->tapped,
        "A tap cannot see what the center received, so a response that only the tap lost passes for lost.");
    findings_add_limit(list, state->hls->deaf,
                       "The responses were not captured, so only the center's commands are judged.");
    findings_add_limit(list, state->tapped && state->hls->numbering == NUMBERING_GUESS,
                       "The satellite numbers are a guess.");
}

static const struct report_advice advice[FINDING_KINDS] = {
    [FINDING_DUPLICATE] = {"Two satellites seem to answer for %s.",
                           "Check the satellites' address switches."},
    [FINDING_SEGMENT] =
        {"Several satellites stop answering together.",
         "Check the cable, connectors and any hub before them, and a supply that they share."},
    [FINDING_TRANSMITTER] = {"The packets of %s are damaged far more often than the others'.",
                             "Check its driver, pulse transformer, connector, stub and supply."},
    [FINDING_RECEIVER] =
        {"%s leaves good commands unanswered far more often than the others.",
         "Check that satellite's receiver, connector, supply and reset, and noise sources close to it."},
    [FINDING_INTERMITTENT] = {"%s stops answering and comes back.", NULL},
    [FINDING_MISSING] =
        {"%s does not answer.",
         "Check the supply, the connector, the address and baud switches, and that FS reaches it."},
    [FINDING_TAP] = {"Only this monitor loses commands. The satellites get them.", NULL},
    [FINDING_UNEXPECTED] = {"%s answers, but is not in the list of satellites.", NULL},
};

const struct report_bus report_hls = {
    .add_text = hls_add_text,
    .put_json = hls_put_json,
    .add_conditions = hls_add_conditions,
    .add_limits = add_limits,
    .frame = frame,
    .heard = heard,
    .has_center = true,
    .own_options = "--lf --duplex",
    .sister = BUS_CUNET,
    .short_packets = true,
    .listed = listed,
    .observed = observed,
    .vacant = vacant,
    .measure = measure,
    .signals = signals,
    .table = {{{"SA", .width = 2},
               {"Do", .width = -17},
               {"Di", .width = -17},
               {"Cmd", .width = 3},
               {"DREQ", 4, .high_is_bad = true},
               {"State", -6, .high_is_bad = true},
               {.measure = MEASURE_NONRESPONSE},
               {.measure = MEASURE_UNANSWERED},
               {.measure = MEASURE_CHECK1},
               {.measure = MEASURE_CHECK2}},
              10,
              "Do, Di: bit 15 first. Run: nonresponses in a row, up to 7. Missed: all of them."},
    .fill_row = fill_row,
    .standing = STATE,
    .alarm_note = "An absent satellite never answered, and has one CHECK-1 and one CHECK-2.",
    .heard_title = "Satellites heard",
    .joined = "it scanned the network",
    .layout_gives = "errors",
    .advice = advice,
    .stops = {{{"The center has stopped scanning.", "The center stops scanning and starts again."},
               "Check the center's supply, its reset, and its program, which may also pause on purpose. A "
               "tap that is "
               "cut off looks the same."},
              {{"All satellites have stopped answering.", "All satellites stop answering and come back."},
               "Check the supply that they share, and the cable and connector at the center. In full duplex, "
               "a tap "
               "that is cut off from the responses looks the same."}},
    .chip_verdict = "Responses were lost, but the center alone cannot tell why.",
    .no_members = "Without --members, a satellite that never answered is not missed, and none is unexpected.",
    .few_cycles = "Under 100 scans show only gross faults.",
};
