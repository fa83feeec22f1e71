/* The signal: pulse widths against the published limits, for the whole line and for each station. */
#include "ui/tui/table.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/idle_line.h"
#include "ui/report/measures.h"

#include <math.h>
#include <stdlib.h>

#define LABEL_COLUMNS 5
#define SPAN_PULSES 2.875
#define CHART_OTHER_ROWS 3 /* the heading, the axis and its labels */

static int column_of(struct draw_area area, double pulses)
{
    return (int)(pulses / SPAN_PULSES * area.width);
}

static void draw_limits(struct draw_area area)
{
    static const double limits[] = {LINE_SHORT_MIN, (LINE_SHORT_MAX + LINE_LONG_MIN) / 2, LINE_LONG_MAX};
    for (size_t i = 0; i < G_N_ELEMENTS(limits); i++)
        for (int row = 0; row < area.height; row++)
            draw_text(area, row, column_of(area, limits[i]), STYLE_WARNING, "%s", draw_glyph("┆", "|"));
}

/* The height is the square root of the count, because the rare widths matter most. */
static void draw_level(struct draw_area area, const struct line_config *line,
                       const struct line_measure *measure, uint32_t level, uint64_t most)
{
    const struct draw_area label = draw_take_left(&area, LABEL_COLUMNS);
    draw_text(label, label.height - 1, 0, STYLE_PLAIN, level != 0 ? "high" : "low");
    draw_limits(area);
    const double half = line_measure_width(line, 1) / 2;
    for (uint32_t row = 0; row < line->bin_count; row++) {
        const double width = MIN(line_measure_width(line, row), SPAN_PULSES - 0.01);
        const uint64_t count = measure->widths[row][level];
        const enum draw_style style = line_measure_outside(line, row) ? STYLE_BAD
                                      : width > LINE_WIDEST_PULSE     ? STYLE_FAINT
                                                                      : STYLE_ACCENT;
        const int first = column_of(area, width - half * 0.6);
        for (int column = first; column <= MAX(first, column_of(area, width + half * 0.6) - 1); column++)
            draw_bar(area, column, style,
                     sqrt((double)count / (double)MAX(most, 1)) * (1 - 0.25 / MAX(area.height, 1)));
    }
}

static void draw_centred(struct draw_area area, int row, double pulses, enum draw_style style,
                         const char *text)
{
    draw_text(area, row, column_of(area, pulses) - draw_width(text) / 2, style, "%s", text);
}

static void draw_axis(struct draw_area area, const struct line_config *line)
{
    static const struct {
        double pulses;
        const char *name;
    } marks[] = {{1, "short"},
                 {2, "long"},
                 {LINE_SHORT_MIN, "limit"},
                 {(LINE_SHORT_MAX + LINE_LONG_MIN) / 2, "limit"},
                 {LINE_LONG_MAX, "limit"}};
    draw_take_left(&area, LABEL_COLUMNS);
    draw_fill(area, 0, 0, STYLE_FAINT, draw_glyph("─", "-"));
    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++) {
        draw_centred(area, 0, marks[i].pulses, i < 2 ? STYLE_PLAIN : STYLE_WARNING, marks[i].name);
        draw_centred(area, 1, marks[i].pulses, STYLE_PLAIN,
                     units_duration(marks[i].pulses * 1e9 / (double)line->baud).text);
    }
    draw_text(area, 0, area.width - 6, STYLE_FAINT, "longer");
}

static void draw_chart(struct draw_area area, const struct monitor_state *state, int32_t sa)
{
    const struct line_config *const line = &state->line;
    struct line_measure measure;
    measures_signal(state, sa, &measure);
    uint64_t most = 0;
    for (uint32_t row = 0; row < line->bin_count; row++)
        most = MAX(most, MAX(measure.widths[row][0], measure.widths[row][1]));
    g_autofree char *title = sa == MEASURES_BUS              ? g_strdup("Pulse widths, whole line")
                             : stations_is_center(state, sa) ? g_strdup("Pulse widths, center")
                                                             : g_strdup_printf("Pulse widths, SA %d", sa);
    g_autofree char *note = g_strdup_printf("%.3g samples a pulse, resolution %s",
                                            line_samples_per_pulse(line), units_duration(line->bin_ns).text);
    draw_heading(&area, title, note);
    draw_axis(draw_take_bottom(&area, 2), line);
    draw_level(draw_take_bottom(&area, area.height / 2), line, &measure, 0, most);
    draw_level(area, line, &measure, 1, most);
}

/* The margin and its grade, then the other figures of a sender's signal. */
static struct stations_table margin_table(const struct monitor_state *state)
{
    /* Its usual heading, "ppm", needs a legend, which this screen does not have. */
    const struct stations_column clock = {"Clock ppm", 10, true, MEASURE_CLOCK};
    struct stations_table table = {
        {{"SA", 3, false, MEASURES}, stations_column(MEASURE_MARGIN), stations_column(MEASURE_GRADE)},
        3,
        NULL};
    for (enum measure measure = 0; measure < MEASURES && table.count < STATIONS_COLUMNS; measure++)
        if (measures_has(state->bus, measure, MEASURE_SIGNAL) &&
            measures_has(state->bus, measure, MEASURE_OF_STATION) && measure != MEASURE_MARGIN &&
            measure != MEASURE_GRADE)
            table.columns[table.count++] = measure == MEASURE_CLOCK ? clock : stations_column(measure);
    return table;
}

static void fill_row(const struct monitor_state *state, const struct stations_table *table,
                     struct table_row *row)
{
    const struct measures measures = measures_take(state, row->key);
    const bool station = row->key != MEASURES_BUS && !stations_is_center(state, row->key);
    row->cells[0] = station ? stations_count((uint64_t)row->key, 2)
                            : stations_word(row->key == MEASURES_BUS ? "all" : "ctr", false);
    row->cells[0].value = row->key;
    for (uint32_t i = 1; i < table->count; i++) {
        const enum measure measure = table->columns[i].measure;
        row->cells[i] = station || measures_has(state->bus, measure, MEASURE_OF_NETWORK)
                            ? stations_format(measure, measures.of[measure], abs(table->columns[i].width) - 1)
                            : (struct stations_cell){"", false, -1};
    }
    row->cells[1].alarming = row->cells[2].alarming;
}

static const char *draw(struct view *view, void *own, struct draw_area area)
{
    const struct monitor_state *const state = view->state;
    struct table *const table = own;
    struct table_row rows[TABLE_MAX_ROWS];
    int count = 0;
    if (!state->tapped || !state->line_found) {
        table_sort(table, rows, 0);
        return draw_empty(area, "Pulse widths",
                          state->tapped
                              ? "No signal has been found yet."
                              : "Only a logic analyser on the network's cable can measure its pulses.");
    }
    rows[count++].key = MEASURES_BUS;
    for (uint64_t rest = measures_stations(state); rest != 0;)
        rows[count++].key = (int32_t)bits_pop(&rest);
    const struct stations_table margins = margin_table(state);
    for (int i = 0; i < count; i++)
        fill_row(state, &margins, &rows[i]);
    table_sort(table, rows, count);

    if (area.height >= 16)
        draw_text(draw_take_bottom(&area, 1), 0, 0, monitor_is_coarse(state) ? STYLE_WARNING : STYLE_FAINT,
                  "Times in ns. The true margin can be up to %s less%s.",
                  units_duration(state->line.bin_ns).text, monitor_is_coarse(state) ? ": sample faster" : "");
    g_autofree char *idle = idle_line_text(state);
    if (idle != NULL && area.height >= 12)
        draw_text(draw_take_bottom(&area, 1), 0, 0, STYLE_PLAIN, "Idle line: %s", idle);
    const int spare = area.height - TABLE_HEAD_ROWS - count - CHART_OTHER_ROWS;
    const int level_rows = CLAMP(spare / 2, area.height / 6, area.height / 3);
    if (level_rows > 0)
        draw_chart(draw_take_top(&area, CHART_OTHER_ROWS + 2 * level_rows), state,
                   rows[table->list.selected].key);
    table_draw(table, area, "Margins", &margins, rows);
    return count > 1 ? "Up/Down sender  Left/Right sort  r reverse" : "";
}

static bool press(struct view *view, void *own, int key)
{
    return table_press(own, view, key) != LIST_IGNORED;
}

static const struct view_key help[] = {{"Up Down", "show one sender's pulses, or the whole line's"},
                                       {"Left Right", "sort by another column, or click its title"},
                                       {"r", "reverse the order"},
                                       {0}};
const struct view_screen signal_screen = {'6', "Signal", help, sizeof(struct table), draw, press, false};
