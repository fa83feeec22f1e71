/* The measurements as they stand in the JSON and text summaries and the CSV. */
#include "ui/report/measures.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/json.h"
#include "ui/report/safe.h"
#include "ui/report/stations.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define OVER_TIME_BINS 120
#define TEXT_COLUMNS 80
#define LABEL_COLUMNS 11

static json_t *value_json(const struct measure_kind *kind, double value)
{
    if (isnan(value))
        return NULL;
    return kind->type == MEASURE_FLAG   ? json_boolean(value > 0)
           : kind->type == MEASURE_WORD ? json_text(kind->words[(size_t)value])
           : kind->type == MEASURE_COUNT || kind->type == MEASURE_WHOLE ? json_count((uint64_t)value)
                                                                        : json_real(value);
}

static json_t *over_time_json(const struct monitor_state *state)
{
    const bool care = stations_care_source(state) != NULL;
    const struct trend_counts totals = monitor_totals(state);
    struct trend_counts bins[OVER_TIME_BINS];
    int64_t bin_ns = 0;
    const uint32_t count = trend_bins(state->trend, state->now_ns, &totals, OVER_TIME_BINS, bins, &bin_ns);
    json_t *const list = json_array();
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t *const of = bins[i].of;
        json_t *const bin = json_object();
        json_put(bin, "t", json_real((double)(i * bin_ns) / NS_PER_S));
        json_put(bin, "duration", json_real((double)MIN(bin_ns, state->now_ns - i * bin_ns) / NS_PER_S));
        json_put(bin, "good", state->tapped ? json_count(of[TREND_GOOD]) : NULL);
        json_put(bin, "bad", state->tapped ? json_count(of[TREND_BAD]) : NULL);
        json_put(bin, stations_words(state)->alarms[0].key, care ? json_count(of[TREND_LCARE]) : NULL);
        json_put(bin, stations_words(state)->alarms[1].key, care ? json_count(of[TREND_MCARE]) : NULL);
        json_put(bin, "gaps", json_count(of[TREND_GAPS]));
        json_array_append_new(list, bin);
    }
    return list;
}

void measures_put_json(json_t *object, const struct monitor_state *state, int32_t sa)
{
    const struct measures measures = measures_take(state, sa);
    if (sa != MEASURES_BUS)
        json_put(object, "name", json_text(measures_name(state, (uint32_t)sa)));
    for (enum measure measure = 0; measure < MEASURES; measure++)
        if (measures_has(state->bus, measure, measures_scope(sa)))
            json_put(object, measure_kinds[measure].key,
                     value_json(&measure_kinds[measure], measures.of[measure]));
    if (sa == MEASURES_BUS && monitor_evidence(state) != NULL)
        json_put(object, "over_time", state->trend != NULL ? over_time_json(state) : NULL);
}

/* Adds a part to a list, on a new line if it does not fit. */
static void add_part(GString *out, const char *part, int indent)
{
    const char *const line = strrchr(out->str, '\n') + 1;
    if (strlen(line) + strlen(part) >= TEXT_COLUMNS)
        g_string_append_printf(out, "\n%*s%s", indent, "", part);
    else
        g_string_append_printf(out, "%s%s", *line != '\0' ? " " : "", part);
}

static void add_line_signal(GString *out, const struct monitor_state *state, const double *of)
{
    g_string_append_printf(out, "%-*s", LABEL_COLUMNS - 1, "Signal");
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        const struct measure_kind *const kind = &measure_kinds[measure];
        if (!measures_has(state->bus, measure, MEASURE_SIGNAL) || isnan(of[measure]))
            continue;
        g_autofree char *title = g_ascii_strdown(kind->title, -1);
        g_autofree char *part =
            g_strdup_printf("%s %s%s%s,", title, stations_format(measure, of[measure], INT_MAX).text,
                            kind->unit != NULL ? " " : "", kind->unit != NULL ? kind->unit : "");
        add_part(out, part, LABEL_COLUMNS);
    }
    out->str[out->len - 1] = '\n';
}

bool measures_is_listed(enum measure measure, double value)
{
    const struct measure_kind *const kind = &measure_kinds[measure];
    return (kind->flags & (MEASURE_IN_PROSE | MEASURE_SIGNAL)) == 0 &&
           (kind->type == MEASURE_COUNT ? value > 0 : !isnan(value));
}

void measures_append_lines(GString *out, const struct monitor_state *state)
{
    const struct measures bus = measures_take(state, MEASURES_BUS);
    for (enum measure measure = 0; measure < MEASURES; measure++)
        if (measures_is_listed(measure, bus.of[measure]))
            g_string_append_printf(out, "%-*s %s (%s)\n", LABEL_COLUMNS - 1, measure_kinds[measure].title,
                                   stations_format(measure, bus.of[measure], INT_MAX).text,
                                   measure_kinds[measure].help);
    if (state->line_found)
        add_line_signal(out, state, bus.of);
}

/* Cut to fit, as the JSON has it whole. */
static void add_name(GString *out, const char *name, int room)
{
    g_autoptr(GString) safe = g_string_new("  ");
    safe_append(safe, name);
    for (const char *at = safe->str; *at != '\0'; at = g_utf8_next_char(at)) {
        room -= g_unichar_iswide(g_utf8_get_char(at)) ? 2 : 1;
        if (room < 0)
            return;
        g_string_append_unichar(out, g_utf8_get_char(at));
    }
}

/* A table of text, whose first row has the titles. */
struct grid {
    const struct monitor_state *state;
    uint64_t stations;
    uint32_t count; /* of columns */
    int widths[STATIONS_COLUMNS];
    struct stations_cell cells[EVIDENCE_STATIONS + 1][STATIONS_COLUMNS];
    bool shown[MEASURES]; /* in this table or an earlier one */
};

/* The cells below the title must be there already. `width` is the least, and negative to align left. */
static void close_column(struct grid *grid, struct stations_column column, int width)
{
    int widest = abs(width);
    grid->cells[0][grid->count] = stations_word(column.title, false);
    for (uint32_t row = 0; row <= bits_count(grid->stations); row++)
        widest = MAX(widest, (int)strlen(grid->cells[row][grid->count].text));
    grid->widths[grid->count++] = width < 0 ? -widest : widest;
    if (column.measure != MEASURES)
        grid->shown[column.measure] = true;
}

static int room_left(const struct grid *grid)
{
    int room = TEXT_COLUMNS + 1;
    for (uint32_t i = 0; i < grid->count; i++)
        room -= abs(grid->widths[i]) + 1;
    return room;
}

static void print_grid(GString *out, const struct grid *grid, bool with_names)
{
    uint64_t rest = grid->stations;
    bool named = false;
    while (with_names && rest != 0)
        named |= measures_name(grid->state, bits_pop(&rest)) != NULL;
    rest = grid->stations;
    for (uint32_t row = 0; row <= bits_count(grid->stations); row++) {
        for (uint32_t i = 0; i < grid->count; i++)
            g_string_append_printf(out, "%c%*s", i == 0 ? '\n' : ' ', grid->widths[i],
                                   grid->cells[row][i].text);
        const char *const name = row == 0 ? "Name" : measures_name(grid->state, bits_pop(&rest));
        if (named && name != NULL)
            add_name(out, name, room_left(grid));
    }
    g_string_append_c(out, '\n');
}

static void add_station_table(GString *out, struct grid *grid)
{
    const struct stations_table table = stations_table(grid->state);
    uint32_t row = 1;
    for (uint64_t rest = grid->stations; rest != 0;)
        stations_row(grid->state, bits_pop(&rest), false, grid->cells[row++]);
    for (uint32_t i = 0; i < table.count; i++)
        close_column(grid, table.columns[i], table.columns[i].width);
    print_grid(out, grid, false);
    g_string_append_printf(out, "\n%s\n", table.legend);
}

static void start_figures(struct grid *grid)
{
    uint32_t row = 1;
    grid->count = 0;
    for (uint64_t rest = grid->stations; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        grid->cells[row++][0] =
            stations_is_center(grid->state, (int32_t)sa) ? stations_word("-", false) : stations_count(sa, 2);
    }
    close_column(grid, (struct stations_column){"SA", .measure = MEASURES}, 0);
}

/* Returns whether any station's value is known. */
static bool fill_figure(struct grid *grid, enum measure measure)
{
    bool known = false;
    uint32_t row = 1;
    for (uint64_t rest = grid->stations; rest != 0;) {
        const struct stations_cell cell =
            stations_figure(grid->state, (int32_t)bits_pop(&rest), measure, INT_MAX);
        known |= cell.text[0] != '?';
        grid->cells[row++][grid->count] = stations_word(cell.text + (cell.text[0] == '+'), false);
    }
    return known;
}

static void add_error_table(GString *out, struct grid *grid)
{
    static const enum measure columns[] = {MEASURE_ERRORS,      MEASURE_RATE,   MEASURE_RATE_HIGH,
                                           MEASURE_LONGEST_RUN, MEASURE_JITTER, MEASURE_DUTY,
                                           MEASURE_MARGIN,      MEASURE_DELAY,  MEASURE_CLOCK};
    start_figures(grid);
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++) {
        fill_figure(grid, columns[i]);
        close_column(grid, stations_column(columns[i]), 0);
    }
    print_grid(out, grid, true);
    g_string_append_printf(out,
                           "\nErrors: its packets that the tap did not get. Run: the most in a row.\n"
                           "At most: the top of the rate's 95%% interval. ppm: its clock's offset.\n"
                           "Jitter, duty, margin and delay are in ns; the analyser resolves %s.\n",
                           units_duration(measures_get(grid->state, MEASURES_BUS, MEASURE_RESOLUTION)).text);
}

/* Every figure that the other tables lack and the source knows, in as many tables as it takes. */
static void add_other_tables(GString *out, struct grid *grid)
{
    start_figures(grid);
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        if (grid->shown[measure] || !fill_figure(grid, measure))
            continue;
        struct stations_column column = stations_column(measure);
        column.title = measure_kinds[measure].title;
        close_column(grid, column, 0);
        if (grid->count > 2 && (room_left(grid) < 0 || grid->count == STATIONS_COLUMNS)) {
            grid->count--;
            print_grid(out, grid, false);
            start_figures(grid);
            fill_figure(grid, measure);
            close_column(grid, column, 0);
        }
    }
    if (grid->count > 1)
        print_grid(out, grid, false);
}

void measures_append_tables(GString *out, const struct monitor_state *state, bool verbose)
{
    if (stations_listed(state) == 0)
        return;
    const struct measures bus = measures_take(state, MEASURES_BUS);
    const double *const of = bus.of;
    struct grid *const grid = g_new0(struct grid, 1);
    grid->state = state;
    grid->stations = stations_listed(state);
    add_station_table(out, grid);
    grid->stations = measures_stations(state);
    if (!isnan(of[MEASURE_RATE]))
        add_error_table(out, grid);
    if (verbose)
        add_other_tables(out, grid);
    g_free(grid);
    if (!isnan(of[MEASURE_RATE]))
        g_string_append_printf(out, "\nError rate %s: %.0f of %.0f packets (95%%: %s to %s)\n",
                               stations_format(MEASURE_RATE, of[MEASURE_RATE], 0).text, of[MEASURE_ERRORS],
                               of[MEASURE_TURNS], stations_format(MEASURE_RATE, of[MEASURE_RATE_LOW], 0).text,
                               stations_format(MEASURE_RATE, of[MEASURE_RATE_HIGH], 0).text);
}

void interval_rows_append_header(GString *out, const struct monitor_state *state)
{
    g_string_append(out, "t,duration,time,sa,name");
    for (enum measure measure = 0; measure < MEASURES; measure++)
        if (measures_has(state->bus, measure, MEASURE_OF_STATION | MEASURE_OF_NETWORK))
            g_string_append_printf(out, ",%s", measure_kinds[measure].key);
    g_string_append_c(out, '\n');
}

static void add_value(GString *out, const struct measure_kind *kind, double value)
{
    g_string_append_c(out, ',');
    if (!isnan(value) && kind->type == MEASURE_WORD)
        g_string_append(out, kind->words[(size_t)value]);
    else if (!isnan(value))
        g_string_append_printf(
            out, kind->type == MEASURE_COUNT || kind->type == MEASURE_WHOLE ? "%.0f" : "%.6g", value);
}

void interval_rows_append(GString *out, struct interval_rows *rows, const struct monitor_state *state,
                          int64_t end_ns)
{
    g_autofree char *when = g_strdup_printf(
        "%.15g,%.15g,%s", (double)end_ns / NS_PER_S, (double)(end_ns - rows->end_ns) / NS_PER_S,
        state->start_unix_ns != 0 ? names_wall_time(state->start_unix_ns + end_ns).text : "");
    const struct measures bus = measures_since(state, MEASURES_BUS, &rows->bus);
    for (uint64_t rest = measures_stations(state); rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        const char *const name = measures_name(state, sa);
        const struct measures own = measures_since(state, (int32_t)sa, &rows->marks[sa]);
        g_string_append_printf(out, "%s,%u,", when, sa);
        safe_append_cell(out, name != NULL ? name : "");
        for (enum measure measure = 0; measure < MEASURES; measure++)
            if (measures_has(state->bus, measure, MEASURE_OF_STATION | MEASURE_OF_NETWORK))
                add_value(out, &measure_kinds[measure],
                          (measures_has(state->bus, measure, MEASURE_OF_STATION) ? own.of : bus.of)[measure]);
        g_string_append_c(out, '\n');
    }
    rows->end_ns = end_ns;
}
