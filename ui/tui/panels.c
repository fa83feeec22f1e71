#include "ui/tui/panels.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/tui/entries.h"

#include <limits.h>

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

static void draw_series(const struct bus_words *words, struct draw_area area, const struct trend_counts *bins,
                        uint32_t count, enum trend_series series)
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
    struct entries entries;
    entries_gather(&entries, state, entries_usual_kinds(state),
                   sa != MEASURES_BUS ? bits_one((uint32_t)sa) : 0);
    for (int row = 0; row < MIN(entries.count, area.height); row++)
        entries_draw_row(area, row, state, entries.rows[row], false);
    if (entries.count == 0)
        draw_line(area, 0, 0, STYLE_FAINT, "No events so far.");
}

void panels_fact(struct draw_area *area, const char *label, bool alarming, char *text)
{
    const struct draw_area row = draw_take_top(area, 1);
    draw_text(row, 0, 0, STYLE_TITLE, "%s", label);
    draw_line(row, 0, STATION_LABEL_COLUMNS, alarming ? STYLE_WARNING : STYLE_PLAIN, text);
    g_free(text);
}

/* Named values one after another, wrapped at the edge of the area. */
struct flow {
    struct draw_area area;
    int row, column;
};

static struct flow start_flow(struct draw_area area, int row, const char *label)
{
    draw_text(draw_take_left(&area, STATION_LABEL_COLUMNS), row, 0, STYLE_TITLE, "%s", label);
    return (struct flow){area, row, 0};
}

static void add_to_flow(struct flow *flow, const char *title, struct stations_cell cell, const char *unit)
{
    g_autofree char *text = g_strjoin(" ", title, cell.text, cell.text[0] != '?' ? unit : NULL, NULL);
    if (flow->column > 0 && flow->column + draw_width(text) > flow->area.width)
        *flow = (struct flow){flow->area, flow->row + 1, 0};
    flow->column =
        3 + draw_line(flow->area, flow->row, flow->column, cell.alarming ? STYLE_WARNING : STYLE_PLAIN, text);
}

static int draw_measures(struct flow flow, const struct monitor_state *state, int32_t sa, uint32_t signal)
{
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        const struct measure_kind *const kind = &measure_kinds[measure];
        /* The findings page gives the coverage as a percentage, at its top. */
        if (measure != MEASURE_COVERAGE && measures_has(state->bus, measure, measures_scope(sa)) &&
            (kind->flags & MEASURE_SIGNAL) == signal)
            add_to_flow(&flow, kind->title, stations_figure(state, sa, measure, INT_MAX), kind->unit);
    }
    return flow.row + 1;
}

int panels_measures(struct draw_area area, int row, const struct monitor_state *state, int32_t sa)
{
    row = draw_measures(start_flow(area, row, "Traffic"), state, sa, 0);
    const struct flow signal = start_flow(area, row, "Signal");
    if (state->tapped && state->line_found)
        return draw_measures(signal, state, sa, MEASURE_SIGNAL);
    draw_line(signal.area, row, 0, STYLE_PLAIN, "? (it takes a logic analyser on the network's cable)");
    return row + 1;
}

void panels_state(struct draw_area *area, const struct monitor_state *state, uint32_t sa)
{
    const struct stations_table table = stations_table(state);
    struct stations_cell row[STATIONS_COLUMNS];
    struct flow flow = start_flow(*area, 0, "Latest");
    stations_row(state, sa, false, row);
    for (uint32_t i = 1; i < table.count && table.columns[i].measure == MEASURES; i++)
        add_to_flow(&flow, table.columns[i].title, row[i], NULL);
    draw_take_top(area, flow.row + 1);
}

void panels_heard(struct draw_area *area, const struct monitor_state *state, int64_t heard_ns, bool listening)
{
    panels_fact(area, "Last heard", false,
                heard_ns == 0
                    ? g_strdup(listening ? "never" : "?")
                    : g_strdup_printf("at %.6f s, %s ago", (double)heard_ns / 1e9,
                                      units_duration((double)MAX(state->now_ns - heard_ns, 0)).text));
}
