#include "ui/tui/panels.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/quality.h"
#include "ui/tui/entries.h"

#include <string.h>

#define TREND_LABEL_COLUMNS 6
#define TREND_PEAK_COLUMNS 10
#define STATION_LABEL_COLUMNS 11

static bool is_charted(const struct monitor_state *state, enum trend_series series)
{
    if (series == TREND_LCARE || series == TREND_MCARE)
        return stations_care_source(state) != NULL;
    return series == TREND_GOOD  ? screens_of(state)->map_mark == NULL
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

void panels_fact(struct draw_area *area, const char *label, bool alarming, char *text)
{
    const struct draw_area row = draw_take_top(area, 1);
    draw_text(row, 0, 0, STYLE_TITLE, "%s", label);
    draw_line(row, 0, STATION_LABEL_COLUMNS, alarming ? STYLE_WARNING : STYLE_PLAIN, text);
    g_free(text);
}

void panels_signal(struct draw_area *area, const struct monitor_state *state, uint32_t sa)
{
    struct stations_cell row[QUALITY_COLUMNS];
    if (!state->tapped || !state->line_found) {
        panels_fact(area, "Signal", false, g_strdup("? (it takes a logic analyser on the network's cable)"));
        return;
    }
    quality_row(state, (int32_t)sa, row);
    panels_fact(area, "Signal", row[QUALITY_GRADE].alarming,
                g_strdup_printf("%s: margin %s ns, jitter %s ns, duty %s ns", row[QUALITY_GRADE].text,
                                row[QUALITY_MARGIN].text, row[QUALITY_JITTER].text, row[QUALITY_DUTY].text));
    panels_fact(area, "Timing", false,
                g_strdup_printf("delay %s ns, clock %s +-%s ppm; resolution %s", row[QUALITY_DELAY].text,
                                row[QUALITY_CLOCK].text, row[QUALITY_CLOCK_ERROR].text,
                                units_duration(state->line.bin_ns).text));
}

void panels_cells(struct draw_area *area, const char *label, const struct stations_column *columns,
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
    panels_fact(area, label, alarming, g_string_free(text, FALSE));
}

void panels_heard(struct draw_area *area, const struct monitor_state *state, int64_t heard_ns, bool listening)
{
    panels_fact(area, "Last heard", false,
                heard_ns == 0
                    ? g_strdup(listening ? "never" : "?")
                    : g_strdup_printf("at %.6f s, %s ago", (double)heard_ns / 1e9,
                                      units_duration((double)MAX(state->now_ns - heard_ns, 0)).text));
}
