/* The HTML report's tables: each station's errors, and its signal. */
#include "ui/report/html_parts.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/measures.h"
#include "ui/report/quality.h"
#include "ui/report/satellites.h"

#include <math.h>

static void add_cell(GString *out, struct stations_cell cell)
{
    g_string_append(out, cell.alarming ? "<td class=\"alarm\">" : "<td>");
    html_text(out, cell.text);
    g_string_append(out, "</td>");
}

/* NAN is unknown. */
static void add_count(GString *out, double count, bool fault)
{
    g_string_append(out, fault && count > 0 ? "<td class=\"alarm\">" : "<td>");
    if (!isnan(count))
        html_count(out, (uint64_t)count);
    g_string_append(out, isnan(count) ? "?</td>" : "</td>");
}

static void open_table(GString *out, const struct monitor_state *state, const char *titles)
{
    g_string_append_printf(out,
                           "<div class=\"wide\"><table>\n<thead><tr><th>SA</th>%s%s</tr></thead>\n<tbody>\n",
                           state->map != NULL ? "<th class=\"words\">Name</th>" : "", titles);
}

static void open_row(GString *out, const struct monitor_state *state, int32_t sa, bool blamed)
{
    g_string_append(out, blamed ? "<tr class=\"blamed\">" : "<tr>");
    g_string_append_printf(out, "<td>%s</td>",
                           stations_is_center(state, sa) ? "center"
                           : sa >= 0                     ? stations_count((uint64_t)sa, 2).text
                                                         : "all");
    if (state->map == NULL)
        return;
    g_string_append(out, "<td class=\"name\">");
    html_text(out, sa >= 0 ? map_station_name(state->map, (uint32_t)sa) : NULL);
    g_string_append(out, "</td>");
}

static void add_errors(GString *out, const double *of)
{
    add_count(out, of[MEASURE_TURNS], false);
    add_count(out, of[MEASURE_ERRORS], true);
    if (isnan(of[MEASURE_RATE])) {
        g_string_append(out, "<td>?</td><td>?</td><td>?</td>");
        return;
    }
    html_rate(g_string_append(out, "<td>"), of[MEASURE_RATE]);
    html_rate(g_string_append(out, "</td><td>"), of[MEASURE_RATE_LOW]);
    html_rate(g_string_append(out, " – "), of[MEASURE_RATE_HIGH]);
    add_count(g_string_append(out, "</td>"), of[MEASURE_LONGEST_RUN], false);
}

static const char *station_type(const struct monitor_state *state, uint32_t sa)
{
    const char *const type = cunet_station_type_name(state->network->stations[sa].type);
    return type != NULL ? type : "?";
}

static void add_station(GString *out, const struct monitor_state *state, uint32_t sa)
{
    const struct measures measures = measures_take(state, (int32_t)sa);
    const double member = measures_member(state, sa);
    if (state->tapped)
        add_errors(out, measures.of);
    const struct evidence_station *const evidence = &monitor_evidence(state)->stations[sa];
    add_count(out, (double)(evidence->outages + evidence->stops), true);
    if (stations_is_center(state, (int32_t)sa)) {
        g_string_append(out, "<td></td><td></td><td></td></tr>\n");
        return;
    }
    add_count(out, measures.of[MEASURE_LCARE], false);
    add_count(out, measures.of[MEASURE_MCARE], false);
    if (state->hls != NULL) {
        add_cell(out, satellites_standing(state->hls, sa));
        g_string_append(out, "</tr>\n");
        return;
    }
    g_string_append_printf(out, "<td>%s</td>%s</tr>\n", station_type(state, sa),
                           isnan(member) ? "<td>?</td>"
                           : member > 0  ? "<td>yes</td>"
                                         : "<td class=\"alarm\">no</td>");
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

/* For CUnet, and for HLS. */
static const struct {
    const char *titles, *note;
} standings[] = {
    {"<th>Outages</th><th>LCARE</th><th>MCARE</th><th>Type</th><th>Member</th>",
     "LCARE counts the cycles in which a station lost a link to a member, and MCARE those in which it "
     "dropped one, so one bad station raises the counts of all. Member is as of the end."},
    {"<th>Outages</th><th>CHECK-1</th><th>CHECK-2</th><th>State</th>",
     "CHECK-1 counts the runs of nonresponses, and CHECK-2 those that reached three. An absent satellite "
     "never answered, and has one of each. State is as of the end."},
};

void html_station_table(GString *out, const struct monitor_state *state)
{
    if (monitor_evidence(state) == NULL || html_listed(state) == 0)
        return;
    const uint64_t blamed = blamed_stations(state);
    g_autofree char *titles =
        g_strconcat(state->tapped ? "<th>Packets</th><th>Lost</th><th>Error rate</th><th>95% bounds</th>"
                                    "<th>Longest run</th>"
                                  : "",
                    standings[state->hls != NULL].titles, NULL);
    g_string_append_printf(out, "<section id=\"stations\"><h2>%s</h2>\n",
                           stations_words(state)->stations_title);
    open_table(out, state, titles);
    for (uint64_t rest = html_listed(state); rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        open_row(out, state, (int32_t)sa, bits_has(blamed, sa));
        add_station(out, state, sa);
    }
    g_string_append_printf(
        out,
        "</tbody></table></div>\n<p class=\"note\">%s%s A ? is a value that this source cannot "
        "know.%s</p></section>\n",
        state->tapped ? "Lost packets are those that the tap did not get, and a run is losses in a row. "
                      : "",
        standings[state->hls != NULL].note, blamed != 0 ? " A shaded row is named in a finding." : "");
}

static void add_quality(GString *out, const struct monitor_state *state, int32_t sa)
{
    struct stations_cell row[QUALITY_COLUMNS];
    quality_row(state, sa, row);
    open_row(out, state, sa, false);
    for (uint32_t column = QUALITY_MARGIN; column < QUALITY_PULSES; column++)
        add_cell(out, row[column]);
    add_count(out, row[QUALITY_PULSES].value, false);
    add_count(out, row[QUALITY_OUTSIDE].value, true);
    g_string_append(out, "</tr>\n");
}

void html_signal_table(GString *out, const struct monitor_state *state)
{
    if (!state->tapped || !state->line_found)
        return;
    g_string_append(out, "<section id=\"signal\"><h2>Signal</h2>\n");
    open_table(
        out, state,
        "<th>Margin<br/>ns</th><th>Grade</th><th>Jitter<br/>ns RMS</th><th>Duty<br/>ns</th><th>Delay<br/>ns"
        "</th><th>Clock<br/>ppm</th><th>±<br/>ppm</th><th>Pulses</th><th>Outside limits</th>");
    add_quality(out, state, QUALITY_WHOLE_LINE);
    for (uint64_t rest = measures_stations(state); rest != 0;)
        add_quality(out, state, (int32_t)bits_pop(&rest));
    g_string_append_printf(out,
                           "</tbody></table></div>\n<p class=\"note\">The analyser resolves %s, so a true "
                           "margin can be up to that much less%s. Delay is after the earliest %s, and the "
                           "clock is against the analyser's. All figures hold for the place of the tap.</p>"
                           "</section>\n",
                           units_duration(state->line.bin_ns).text,
                           monitor_is_coarse(state) ? ": these figures are coarse" : "",
                           stations_words(state)->station);
}
