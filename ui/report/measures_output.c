/* The measurements as they stand in the JSON and text summaries. */
#include "ui/report/measures.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/json.h"
#include "ui/report/safe.h"
#include "ui/report/stations.h"

#include <math.h>
#include <string.h>

#define OVER_TIME_BINS 120
#define TEXT_COLUMNS 80

static json_t *number_json(double value, bool count)
{
    return isnan(value) ? NULL : count ? json_count((uint64_t)value) : json_real(value);
}

static json_t *over_time_json(const struct monitor_state *state, bool care)
{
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
        json_put(bin, measures_key(state, MEASURE_LCARE), care ? json_count(of[TREND_LCARE]) : NULL);
        json_put(bin, measures_key(state, MEASURE_MCARE), care ? json_count(of[TREND_MCARE]) : NULL);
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
    for (enum measure measure = 0; measure < (sa != MEASURES_BUS ? MEASURES : MEASURE_LCARE); measure++)
        if (json_object_get(object, measures_key(state, measure)) == NULL)
            json_put(object, measures_key(state, measure),
                     number_json(measures.of[measure], measure_kinds[measure].count));
    if (sa != MEASURES_BUS)
        return;
    json_put(object, "resolution_ns", number_json(measures_resolution_ns(state), false));
    json_put(object, "over_time",
             state->trend != NULL ? over_time_json(state, !isnan(measures.of[MEASURE_LCARE])) : NULL);
}

static const struct column {
    const char *title;
    enum measure measure;
    int decimals; /* negative for a rate */
} columns[] = {
    {"Errors", MEASURE_ERRORS, 0},   {"Rate", MEASURE_RATE, -1},    {"At most", MEASURE_RATE_HIGH, -1},
    {"Run", MEASURE_LONGEST_RUN, 0}, {"Jitter", MEASURE_JITTER, 1}, {"Duty", MEASURE_DUTY, 1},
    {"Margin", MEASURE_MARGIN, 1},   {"Delay", MEASURE_DELAY, 0},   {"ppm", MEASURE_CLOCK, 0},
};
#define COLUMNS G_N_ELEMENTS(columns)

static struct units_text cell(double value, int decimals)
{
    struct units_text out = {"?"};
    const double scale = pow(10, decimals);
    if (isnan(value))
        return out;
    if (decimals < 0)
        g_snprintf(out.text, sizeof out.text, value > 0 ? "%.1e" : "%.0f", value);
    else /* the sum turns -0 into 0 */
        g_snprintf(out.text, sizeof out.text, "%.*f", decimals, round(value * scale) / scale + 0.0);
    return out;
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

static void add_table(GString *out, const struct monitor_state *state, uint64_t stations)
{
    struct measures rows[EVIDENCE_STATIONS];
    int widths[COLUMNS];
    int room = TEXT_COLUMNS - 2;
    bool named = false;
    for (uint64_t rest = stations; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        rows[sa] = measures_take(state, (int32_t)sa);
        named |= measures_name(state, sa) != NULL;
    }
    g_string_append(out, "\nSA");
    for (size_t i = 0; i < COLUMNS; i++) {
        widths[i] = (int)strlen(columns[i].title);
        for (uint64_t rest = stations; rest != 0;) {
            const double value = rows[bits_pop(&rest)].of[columns[i].measure];
            const int width = (int)strlen(cell(value, columns[i].decimals).text);
            widths[i] = MAX(widths[i], width);
        }
        room -= ++widths[i];
        g_string_append_printf(out, "%*s", widths[i], columns[i].title);
    }
    if (named)
        add_name(out, "Name", room);
    for (uint64_t rest = stations; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        g_string_append_printf(out, "\n%2s",
                               stations_is_center(state, (int32_t)sa) ? "-" : stations_count(sa, 2).text);
        for (size_t i = 0; i < COLUMNS; i++)
            g_string_append_printf(out, "%*s", widths[i],
                                   cell(rows[sa].of[columns[i].measure], columns[i].decimals).text);
        if (measures_name(state, sa) != NULL)
            add_name(out, measures_name(state, sa), room);
    }
}

void measures_append_text(GString *out, const struct monitor_state *state)
{
    const struct measures bus = measures_take(state, MEASURES_BUS);
    if (isnan(bus.of[MEASURE_RATE]))
        return;
    add_table(out, state, measures_stations(state));
    g_string_append_printf(out,
                           "\n\nErrors: its packets that the tap did not get. Run: the most in a row.\n"
                           "At most: the top of the rate's 95%% interval. ppm: its clock's offset.\n"
                           "Jitter, duty, margin and delay are in ns; the analyser resolves %s.\n"
                           "\nError rate %s: %.0f of %.0f packets (95%%: %s to %s)\n",
                           units_duration(measures_resolution_ns(state)).text,
                           cell(bus.of[MEASURE_RATE], -1).text, bus.of[MEASURE_ERRORS], bus.of[MEASURE_TURNS],
                           cell(bus.of[MEASURE_RATE_LOW], -1).text, cell(bus.of[MEASURE_RATE_HIGH], -1).text);
}
