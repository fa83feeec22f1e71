#include "ui/report/stations.h"

#include "decoders/base/bits.h"
#include "decoders/cunet/mail.h"
#include "ui/report/satellites.h"

#include <inttypes.h>
#include <limits.h>
#include <stdio.h>

enum {
    SA,
    TYPE,
    DATA,
    MEMBER,
    RFR,
    LFR,
    MFR,
    GOOD,
    RZ,
    FORMAT,
    CRC,
    LCARE,
    MCARE
};

static const struct stations_column stations_columns[STATIONS_COLUMNS] = {
    [SA] = {"SA", 2, false},          [TYPE] = {"Type", -5, false}, [DATA] = {"Data", -16, false},
    [MEMBER] = {"Member", -6, false}, [RFR] = {"RFR", 3, false},    [LFR] = {"LFR", 3, false},
    [MFR] = {"MFR", 3, false},        [GOOD] = {"Good", 6, false},  [RZ] = {"RZ", 4, true},
    [FORMAT] = {"Fmt", 4, true},      [CRC] = {"CRC", 4, true},     [LCARE] = {"LCARE", 5, true},
    [MCARE] = {"MCARE", 5, true},
};

struct stations_cell stations_word(const char *word, bool alarming)
{
    struct stations_cell cell = {.alarming = alarming};
    snprintf(cell.text, sizeof cell.text, "%s", word != NULL ? word : "?");
    return cell;
}

struct stations_cell stations_count(uint64_t count, int width)
{
    struct stations_cell cell = {.value = (double)count};
    int length = snprintf(cell.text, sizeof cell.text, "%" PRIu64, count);
    for (const char *prefix = "kMGTPE"; *prefix != '\0' && length > width; prefix++) {
        count /= 1000;
        length = snprintf(cell.text, sizeof cell.text, "%" PRIu64 "%c", count, *prefix);
    }
    return cell;
}

static struct stations_cell count_cell(uint64_t count, uint32_t column, bool fit)
{
    struct stations_cell cell = stations_count(count, fit ? stations_columns[column].width : INT_MAX);
    cell.alarming = column >= RZ && count > 0;
    return cell;
}

struct stations_cell stations_data(const struct cunet_network *network, uint32_t sa)
{
    struct stations_cell cell = {.text = "?"};
    for (size_t i = 0; i < CUNET_BLOCK_BYTES && bits_has(network->data_known, sa); i++)
        snprintf(cell.text + 2 * i, 3, "%02x", network->gm[(size_t)sa * CUNET_BLOCK_BYTES + i]);
    return cell;
}

bool stations_can_know(const struct monitor_state *state, enum layout_role role)
{
    return state->layout != NULL && layout_has(state->layout, role);
}

static void cunet_row(const struct monitor_state *state, uint32_t sa, bool fit, struct stations_cell *row)
{
    const struct cunet_station *const station = &state->network->stations[sa];
    const bool member = bits_has(state->network->members, sa);
    const uint64_t counts[STATIONS_COLUMNS] = {
        [SA] = sa,
        [RFR] = bits_count(station->received),
        [LFR] = bits_count(station->linked),
        [MFR] = bits_count(station->members),
        [GOOD] = station->packets[PACKET_GOOD],
        [RZ] = station->packets[PACKET_RZ],
        [FORMAT] = station->packets[PACKET_FORMAT],
        [CRC] = station->packets[PACKET_CRC],
        [LCARE] = station->lcare,
        [MCARE] = station->mcare,
    };
    for (uint32_t column = 0; column < STATIONS_COLUMNS; column++)
        row[column] = count_cell(counts[column], column, false);
    for (uint32_t column = GOOD; fit && column < STATIONS_COLUMNS; column++)
        row[column] = count_cell(counts[column], column, true);
    row[TYPE] = stations_word(cunet_station_type_name(station->type), false);
    row[DATA] = stations_data(state->network, sa);
    row[MEMBER] = stations_know_members(state) ? stations_word(member ? "yes" : "no", !member)
                                               : stations_word(NULL, false);
    if (!stations_can_know(state, ROLE_CRC))
        row[CRC] = stations_word(NULL, false);
    const struct cunet_network *const network = state->network;
    const uint64_t counted = state->tapped ? UINT64_MAX : 0;
    const uint64_t known[] = {[RFR] = network->received_known,
                              [LFR] = network->linked_known,
                              [MFR] = network->members_known,
                              [GOOD] = counted,
                              [RZ] = counted,
                              [FORMAT] = counted,
                              [CRC] = counted,
                              [LCARE] = network->care_known,
                              [MCARE] = network->care_known};
    for (uint32_t column = RFR; column < STATIONS_COLUMNS; column++)
        if (!bits_has(known[column], sa))
            row[column] = stations_word(NULL, false);
}

const struct stations_table *stations_table(const struct monitor_state *state)
{
    static const struct stations_table cunet = {
        stations_columns, STATIONS_COLUMNS, cunet_row,
        "RFR, LFR, MFR: how many stations it hears, has a link to, and has as members."};
    return state->hls != NULL ? &satellites_table : &cunet;
}

uint64_t stations_listed(const struct monitor_state *state)
{
    if (state->hls != NULL)
        return (bits_mask(state->hls->fs + 1) | state->hls->heard) & ~bits_one(0);
    return state->network != NULL ? state->network->seen : 0;
}

bool stations_link_is_cut(const struct cunet_network *network, uint32_t receiver, uint32_t sender)
{
    const struct cunet_station *const station = &network->stations[receiver];
    return receiver != sender && bits_has(network->received_known, receiver) &&
           !bits_has(station->received | station->members, sender);
}

bool stations_know_mail(const struct monitor_state *state)
{
    return cunet_mail_readable(state->layout) || (!state->tapped && state->network->care_known != 0) ||
           state->network->mail[MAIL_OK] + state->network->mail[MAIL_NORDY] +
                   state->network->mail[MAIL_NOEX] >
               0;
}

const char *stations_care_source(const struct monitor_state *state)
{
    if (state->hls != NULL ? state->hls->fs == 0 || state->hls->deaf
                           : state->network == NULL || state->network->care_known == 0)
        return NULL;
    return !state->tapped ? "chip" : stations_can_know(state, ROLE_STATUS) ? "stations" : "tap";
}
