#include "ui/report/interval_rows.h"

#include "decoders/base/bits.h"
#include "ui/report/csv.h"
#include "ui/report/stations.h"

#include <math.h>

#define EITHER (MEASURE_OF_STATION | MEASURE_OF_NETWORK)

void interval_rows_append_header(GString *out, const struct monitor_state *state)
{
    g_string_append(out, "t,duration,time,sa,name");
    for (enum measure measure = 0; measure < MEASURES; measure++)
        if (measures_has(state->bus, measure, EITHER))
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
        csv_append_text(out, name != NULL ? name : "");
        for (enum measure measure = 0; measure < MEASURES; measure++)
            if (measures_has(state->bus, measure, EITHER))
                add_value(out, &measure_kinds[measure],
                          (measures_has(state->bus, measure, MEASURE_OF_STATION) ? own.of : bus.of)[measure]);
        g_string_append_c(out, '\n');
    }
    rows->end_ns = end_ns;
}
