/* The HTML report's tables: each station's errors, its packets and its signal. */
#include "ui/report/html_parts.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/report_bus.h"

#include <math.h>

#define GROUPS (MEASURE_SIGNAL | MEASURE_DETAIL)

struct table {
    const struct monitor_state *state;
    uint32_t group; /* one of GROUPS, or 0 for the main table */
    uint64_t stations, blamed;
    enum measure columns[MEASURES];
    uint32_t count;
};

/* Without a tap most figures are unknown at every station, so those get no column. */
static void choose_columns(struct table *table)
{
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        if (!measures_has(table->state->bus, measure, MEASURE_OF_STATION) ||
            (measure_kinds[measure].flags & GROUPS) != table->group)
            continue;
        bool shown = table->state->tapped || (measure_kinds[measure].flags & MEASURE_ALARM) != 0;
        for (uint64_t rest = table->stations; !shown && rest != 0;)
            shown = !isnan(measures_get(table->state, (int32_t)bits_pop(&rest), measure));
        if (shown)
            table->columns[table->count++] = measure;
    }
}

static void open_cell(GString *out, bool alarming)
{
    g_string_append(out, alarming ? "<td class=\"alarm\">" : "<td>");
}

static void add_figure(GString *out, const struct monitor_state *state, int32_t sa, enum measure measure,
                       double value)
{
    const struct measure_kind *const kind = &measure_kinds[measure];
    const struct stations_cell cell = stations_figure(state, sa, measure, INT_MAX);
    open_cell(out, cell.alarming && (kind->flags & MEASURE_ALARM) == 0);
    if (isnan(value)) {
        const bool absent = (kind->flags & measures_scope(sa)) == 0 ||
                            (stations_is_center(state, sa) && measure != MEASURE_CRC);
        g_string_append(out, absent ? "" : "?");
    } else if (kind->type == MEASURE_COUNT || kind->type == MEASURE_WHOLE) {
        html_count(out, (uint64_t)value);
    } else if (kind->type == MEASURE_SHARE) {
        html_rate(out, value);
    } else {
        html_text(out, cell.text);
    }
    g_string_append(out, "</td>");
}

static void add_row(GString *out, const struct table *table, int32_t sa)
{
    const struct monitor_state *const state = table->state;
    const struct measures measures = measures_take(state, sa);
    const bool center = stations_is_center(state, sa);
    g_string_append_printf(out, "<tr%s><td>%s</td>",
                           sa >= 0 && bits_has(table->blamed, (uint32_t)sa) ? " class=\"blamed\"" : "",
                           center    ? "center"
                           : sa >= 0 ? stations_count((uint64_t)sa, 2).text
                                     : "all");
    if (state->map != NULL) {
        html_text(g_string_append(out, "<td class=\"name\">"),
                  sa >= 0 ? map_station_name(state->map, (uint32_t)sa) : NULL);
        g_string_append(out, "</td>");
    }
    for (uint32_t i = 0; i < table->count; i++)
        add_figure(out, state, sa, table->columns[i], measures.of[table->columns[i]]);
    if (table->group == 0) {
        struct stations_cell row[STATIONS_COLUMNS] = {0};
        if (!center)
            stations_row(state, (uint32_t)sa, false, row);
        open_cell(out, row[report_bus(state)->standing].alarming);
        g_string_append_printf(out, "%s</td>", row[report_bus(state)->standing].text);
    }
    g_string_append(out, "</tr>\n");
}

/* Leaves the note below it open. */
static void add_table(GString *out, const struct table *table)
{
    const struct report_bus *const bus = report_bus(table->state);
    g_string_append_printf(out, "<div class=\"wide\"><table>\n<thead><tr><th>SA</th>%s",
                           table->state->map != NULL ? "<th class=\"words\">Name</th>" : "");
    for (uint32_t i = 0; i < table->count; i++) {
        const struct measure_kind *const kind = &measure_kinds[table->columns[i]];
        g_string_append_printf(out, "<th>%s%s%s</th>", kind->title, kind->unit != NULL ? "<br/>" : "",
                               kind->unit != NULL ? kind->unit : "");
    }
    if (table->group == 0)
        g_string_append_printf(out, "<th>%s</th>", bus->table.columns[bus->standing].title);
    g_string_append(out, "</tr></thead>\n<tbody>\n");
    if (table->group == MEASURE_SIGNAL)
        add_row(out, table, MEASURES_BUS);
    for (uint64_t rest = table->stations; rest != 0;)
        add_row(out, table, (int32_t)bits_pop(&rest));
    g_string_append(out, "</tbody></table></div>\n<p class=\"note\">");
    for (uint32_t i = 0; i < table->count; i++) {
        g_string_append_printf(out, "%s: ", measure_kinds[table->columns[i]].title);
        html_text(out, measure_kinds[table->columns[i]].help);
        g_string_append(out, ". ");
    }
}

static uint64_t blamed_stations(const struct monitor_state *state)
{
    g_autofree struct diagnosis *diagnosis = g_new(struct diagnosis, 1);
    uint64_t blamed = 0;
    monitor_diagnose(state, diagnosis);
    for (uint32_t i = 0; i < diagnosis->count; i++)
        blamed |= diagnosis->findings[i].sa >= 0 ? diagnosis->findings[i].stations : 0;
    return blamed;
}

void html_station_table(GString *out, const struct monitor_state *state)
{
    if (monitor_evidence(state) == NULL || html_listed(state) == 0)
        return;
    struct table table = {state, .stations = html_listed(state), .blamed = blamed_stations(state)};
    choose_columns(&table);
    g_string_append_printf(out, "<section id=\"stations\"><h2>%s</h2>\n",
                           stations_words(state)->stations_title);
    add_table(out, &table);
    g_string_append_printf(out, "%s A ? is a value that this source cannot know.%s</p></section>\n",
                           report_bus(state)->alarm_note,
                           table.blamed != 0 ? " A shaded row is named in a finding." : "");
}

void html_detail_table(GString *out, const struct monitor_state *state)
{
    struct table table = {state, MEASURE_DETAIL, .stations = measures_stations(state)};
    choose_columns(&table);
    if (table.stations == 0 || table.count == 0)
        return;
    add_table(g_string_append(out, "<section id=\"packets\"><h2>Packets</h2>\n"), &table);
    g_string_append(out, "</p></section>\n");
}

void html_signal_table(GString *out, const struct monitor_state *state)
{
    if (!state->tapped || !state->line_found)
        return;
    struct table table = {state, MEASURE_SIGNAL, .stations = measures_stations(state)};
    choose_columns(&table);
    add_table(g_string_append(out, "<section id=\"signal\"><h2>Signal</h2>\n"), &table);
    g_string_append_printf(
        out,
        "The analyser's resolution is %s, so a true margin can be up to that much less%s. All "
        "figures hold for the place of the tap.</p></section>\n",
        units_duration(state->line.bin_ns).text,
        monitor_is_coarse(state) ? ": these figures are coarse" : "");
}
