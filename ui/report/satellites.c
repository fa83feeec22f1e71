#include "ui/report/satellites.h"

#include "decoders/base/bits.h"

#include <limits.h>

#define WORD_BITS 16

enum {
    SA,
    OUT,
    IN,
    COMMAND,
    DREQ,
    STATE,
    RUN,
    MISSED,
    CHECK1,
    CHECK2,
    COLUMNS
};

static const struct stations_column columns[COLUMNS] = {
    [SA] = {"SA", 2, false},       [OUT] = {"Do", -17, false},     [IN] = {"Di", -17, false},
    [COMMAND] = {"Cmd", 3, false}, [DREQ] = {"DREQ", 4, true},     [STATE] = {"State", -6, true},
    [RUN] = {"Run", 3, true},      [MISSED] = {"Missed", 6, true}, [CHECK1] = {"CHK1", 5, true},
    [CHECK2] = {"CHK2", 5, true},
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

struct stations_cell satellites_standing(const struct hls_network *hls, uint32_t sa)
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

static void fill_row(const struct monitor_state *state, uint32_t sa, bool fit, struct stations_cell *row)
{
    const struct hls_satellite *const satellite = &state->hls->satellites[sa];
    const uint64_t counts[COLUMNS] = {[RUN] = satellite->nonresponse,
                                      [MISSED] = satellite->unanswered,
                                      [CHECK1] = satellite->check1,
                                      [CHECK2] = satellite->check2};
    row[SA] = stations_count(sa, INT_MAX);
    row[OUT] = bits_cell(satellite->out, satellite->known & HLS_KNOWN_DO);
    row[IN] = bits_cell(satellite->areas[0], satellite->known & HLS_KNOWN_DI);
    row[COMMAND] = row[DREQ] = stations_word(NULL, false);
    if ((satellite->known & HLS_KNOWN_COMMAND) != 0)
        row[COMMAND].text[0] = "0123456789ABCDEF"[satellite->command % 16];
    if ((satellite->known & HLS_KNOWN_DREQ) != 0)
        row[DREQ] = stations_word(satellite->dreq ? "yes" : "no", false);
    row[STATE] = satellites_standing(state->hls, sa);
    for (uint32_t column = RUN; column < COLUMNS; column++) {
        row[column] = stations_count(counts[column], fit ? columns[column].width : INT_MAX);
        row[column].alarming = counts[column] > 0 && bits_has(state->hls->heard, sa);
        /* A chip is polled too seldom to count every scan. */
        if (state->hls->deaf || (column == MISSED && !state->tapped))
            row[column] = stations_word(NULL, false);
    }
}

const struct stations_table satellites_table = {
    columns, COLUMNS, fill_row,
    "Do, Di: bit 15 first. Run: nonresponses in a row, up to 7. Missed: all of them."};
