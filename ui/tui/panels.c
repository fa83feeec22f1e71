#include "ui/tui/panels.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/quality.h"
#include "ui/tui/entries.h"

#include <inttypes.h>
#include <string.h>

#define TREND_LABEL_COLUMNS 6
#define TREND_PEAK_COLUMNS 10
#define STATION_LABEL_COLUMNS 11

static bool is_charted(const struct monitor_state *state, enum trend_series series)
{
    if (series == TREND_LCARE || series == TREND_MCARE)
        return stations_care_source(state) != NULL;
    return series == TREND_GOOD  ? state->bus == BUS_RAW
           : series == TREND_BAD ? state->tapped
                                 : state->gaps > 0;
}

int panels_trend_count(const struct monitor_state *state)
{
    int count = 0;
    for (enum trend_series series = 0; series < TREND_SERIES; series++)
        count += is_charted(state, series);
    return count;
}

static void draw_series(const struct names_words *words, struct draw_area area,
                        const struct trend_counts *bins, uint32_t count, enum trend_series series)
{
    const char *const names[TREND_SERIES] = {"good", "bad", words->alarms[0].lamp, words->alarms[1].lamp,
                                             "gaps"};
    static const enum draw_style styles[TREND_SERIES] = {STYLE_GOOD, STYLE_ACCENT, STYLE_WARNING, STYLE_BAD,
                                                         STYLE_BAD};
    const int base = area.height - 1;
    uint64_t peak = 0;
    for (uint32_t i = 0; i < count; i++)
        peak = MAX(peak, bins[i].of[series]);
    draw_text(draw_take_left(&area, TREND_LABEL_COLUMNS), base, 0, STYLE_PLAIN, "%s", names[series]);
    const struct draw_area bars = draw_take_left(&area, area.width - TREND_PEAK_COLUMNS);
    draw_text(area, base, 1, peak > 0 ? STYLE_PLAIN : STYLE_FAINT, "peak %4s", stations_count(peak, 4).text);
    for (uint32_t i = 0; i < count; i++) {
        if (bins[i].of[series] == 0)
            draw_text(bars, base, (int)i, STYLE_FAINT, "%s", draw_glyph("·", "_"));
        else /* the tallest leaves a gap to the chart above */
            draw_bar(bars, (int)i, styles[series],
                     (double)bins[i].of[series] / (double)peak * (1 - 0.25 / MAX(bars.height, 1)));
    }
}

void panels_trend(const struct monitor_state *state, struct draw_area area)
{
    const struct trend_counts totals = monitor_totals(state);
    const int room = CLAMP(area.width - TREND_LABEL_COLUMNS - TREND_PEAK_COLUMNS, 0, TREND_POINTS);
    struct trend_counts bins[TREND_POINTS];
    int64_t bin_ns = 0;
    const uint32_t count = trend_bins(state->trend, state->now_ns, &totals, (uint32_t)room, bins, &bin_ns);
    g_autofree char *note =
        g_strdup_printf("from the start, %s a column", units_duration((double)bin_ns).text);
    draw_heading(&area, "Errors over time", note);
    const int height = area.height / MAX(panels_trend_count(state), 1);
    for (enum trend_series series = 0; series < TREND_SERIES; series++)
        if (is_charted(state, series))
            draw_series(stations_words(state), draw_take_top(&area, MAX(height, 1)), bins, count, series);
}

void panels_events(const struct monitor_state *state, struct draw_area area, int32_t sa)
{
    draw_heading(&area, "Events", "newest first");
    if (sa == PANELS_ANY_STATION) {
        entries_draw_latest(state, area);
        return;
    }
    struct entries entries;
    entries_gather(&entries, state, entries_usual_kinds(state), bits_one((uint32_t)sa));
    for (int row = 0; row < MIN(entries.count, area.height); row++)
        entries_draw_row(area, row, state, entries.rows[row], false);
}

/* Takes a row for it, and frees the text. */
static void draw_fact(struct draw_area *area, const char *label, bool alarming, char *text)
{
    const struct draw_area row = draw_take_top(area, 1);
    draw_text(row, 0, 0, STYLE_TITLE, "%s", label);
    draw_line(row, 0, STATION_LABEL_COLUMNS, alarming ? STYLE_WARNING : STYLE_PLAIN, text);
    g_free(text);
}

static void draw_flags(struct draw_area *area, const char *label, uint64_t flags, uint64_t others, bool known)
{
    const uint64_t lacking = known ? others & ~flags : 0;
    draw_fact(area, label, lacking != 0,
              !known ? g_strdup("?")
                     : g_strdup_printf("%u set: %s%s", bits_count(flags),
                                       lacking != 0 && flags != 0 ? "lacks " : "",
                                       units_set(lacking != 0 && flags != 0 ? lacking : flags).text));
}

/* As a receiver, or else as a sender. */
static void draw_losses(struct draw_area *area, const struct monitor_state *state, uint32_t sa, bool receiver)
{
    uint64_t total = 0;
    uint64_t most = 0;
    uint64_t peers = 0;
    uint32_t worst = 0;
    for (uint32_t peer = 0; peer < CUNET_STATIONS; peer++) {
        const uint64_t lost = receiver ? state->network->lost[peer][sa] : state->network->lost[sa][peer];
        total += lost;
        peers += lost > 0;
        worst = lost > most ? peer : worst;
        most = MAX(most, lost);
    }
    const char *const word = receiver ? "from" : "at";
    draw_fact(area, receiver ? "It missed" : "Was missed", total > 0,
              !stations_know_losses(state) || !bits_has(state->network->received_known, sa) ? g_strdup("?")
              : total == 0
                  ? g_strdup("none")
                  : g_strdup_printf("%" PRIu64 " %s %" PRIu64 " station%s; the most, %" PRIu64 ", %s SA %u",
                                    total, word, peers, peers > 1 ? "s" : "", most, word, worst));
}

static void draw_signal(struct draw_area *area, const struct monitor_state *state, uint32_t sa)
{
    struct stations_cell row[QUALITY_COLUMNS];
    if (!state->tapped || !state->line_found) {
        draw_fact(area, "Signal", false, g_strdup("? (it takes a logic analyser on the network's cable)"));
        return;
    }
    quality_row(state, (int32_t)sa, row);
    draw_fact(area, "Signal", row[QUALITY_GRADE].alarming,
              g_strdup_printf("%s: margin %s ns, jitter %s ns, duty %s ns", row[QUALITY_GRADE].text,
                              row[QUALITY_MARGIN].text, row[QUALITY_JITTER].text, row[QUALITY_DUTY].text));
    draw_fact(area, "Timing", false,
              g_strdup_printf("delay %s ns, clock %s +-%s ppm; resolution %s", row[QUALITY_DELAY].text,
                              row[QUALITY_CLOCK].text, row[QUALITY_CLOCK_ERROR].text,
                              units_duration(state->line.bin_ns).text));
}

/* Columns of the station table, each after its title. */
static void draw_cells(struct draw_area *area, const char *label, const struct stations_column *columns,
                       const struct stations_cell *row, const char *first, uint32_t count)
{
    GString *const text = g_string_new(NULL);
    bool alarming = false;
    uint32_t from = 0;
    while (strcmp(columns[from].title, first) != 0)
        from++;
    for (uint32_t i = from; i < from + count; i++) {
        g_string_append_printf(text, "%s%s %s", i > from ? "   " : "", columns[i].title, row[i].text);
        alarming |= row[i].alarming;
    }
    draw_fact(area, label, alarming, g_string_free(text, FALSE));
}

static void draw_heard(struct draw_area *area, const struct monitor_state *state, int64_t heard_ns)
{
    const bool listening = state->tapped && (state->hls == NULL || !state->hls->deaf);
    draw_fact(area, "Last heard", false,
              heard_ns == 0 ? g_strdup(listening ? "never" : "?")
                            : g_strdup_printf("at %.6f s, %s ago", (double)heard_ns / 1e9,
                                              units_duration((double)MAX(state->now_ns - heard_ns, 0)).text));
}

void panels_station(const struct monitor_state *state, struct draw_area area, uint32_t sa)
{
    const struct cunet_network *const network = state->network;
    const struct cunet_station *const station = &network->stations[sa];
    const int32_t owner = cunet_network_owner(network, sa);
    const uint64_t others = network->seen & ~bits_one(sa);
    struct stations_cell row[STATIONS_COLUMNS];
    stations_table(state)->row(state, sa, false, row);
    g_autofree char *title = g_strdup_printf("Station %u", sa);
    g_autofree char *note =
        owner >= 0 && owner != (int32_t)sa ? g_strdup_printf("a block of SA %d", owner) : g_strdup("");
    draw_heading(&area, title, note);
    draw_cells(&area, "State", stations_table(state)->columns, row, "Type", 3);
    draw_heard(&area, state, station->heard_ns);
    draw_cells(&area, "Packets", stations_table(state)->columns, row, "Good", 4);
    draw_cells(&area, "Care", stations_table(state)->columns, row, "LCARE", 2);
    draw_flags(&area, "RFR", station->received, others, bits_has(network->received_known, sa));
    draw_flags(&area, "LFR", station->linked, others, bits_has(network->linked_known, sa));
    draw_flags(&area, "MFR", station->members, others, bits_has(network->members_known, sa));
    draw_losses(&area, state, sa, true);
    draw_losses(&area, state, sa, false);
    draw_signal(&area, state, sa);
    panels_events(state, area, (int32_t)sa);
}

static void draw_packets(struct draw_area *area, const struct monitor_state *state, const char *label,
                         const uint64_t *packets, bool seen)
{
    draw_fact(area, label, packets[PACKET_RZ] + packets[PACKET_FORMAT] + packets[PACKET_CRC] > 0,
              !seen ? g_strdup("?")
                    : g_strdup_printf("Good %" PRIu64 "   RZ %" PRIu64 "   Fmt %" PRIu64 "   CRC %s",
                                      packets[PACKET_GOOD], packets[PACKET_RZ], packets[PACKET_FORMAT],
                                      stations_can_know(state, ROLE_CRC)
                                          ? stations_count(packets[PACKET_CRC], INT_MAX).text
                                          : "?"));
}

static void draw_counters(struct draw_area *area, const struct hls_satellite *satellite)
{
    GString *const text = g_string_new(NULL);
    for (uint32_t counter = 1; counter < HLS_AREAS; counter++)
        g_string_append_printf(text, bits_has(satellite->known, counter) ? "%s %u  " : "%s ?  ",
                               map_area_names[counter], satellite->areas[counter]);
    draw_fact(area, "Counters", false, g_strchomp(g_string_free(text, FALSE)));
}

void panels_satellite(const struct monitor_state *state, struct draw_area area, uint32_t sa)
{
    const struct hls_satellite *const satellite = &state->hls->satellites[sa];
    const struct stations_table *const table = stations_table(state);
    const char *const name = map_station_name(state->map, sa);
    struct stations_cell row[STATIONS_COLUMNS];
    table->row(state, sa, false, row);
    g_autofree char *title = g_strdup_printf("Satellite %u", sa);
    draw_heading(&area, title, name != NULL ? name : "");
    draw_cells(&area, "Words", table->columns, row, "Do", 4);
    draw_counters(&area, satellite);
    draw_cells(&area, "Answers", table->columns, row, "State", 3);
    draw_cells(&area, "Checks", table->columns, row, "CHK1", 2);
    draw_heard(&area, state, satellite->heard_ns);
    draw_packets(&area, state, "Commands", satellite->packets[DIRECTION_COMMAND], state->tapped);
    draw_packets(&area, state, "Responses", satellite->packets[DIRECTION_RESPONSE],
                 state->tapped && !state->hls->deaf);
    draw_signal(&area, state, sa);
    panels_events(state, area, (int32_t)sa);
}
