#include "ui/report/interval_rows.h"

#include "decoders/base/bits.h"
#include "ui/report/csv.h"
#include "ui/report/stations.h"

#include <inttypes.h>
#include <math.h>

void interval_rows_append_header(GString *out, const struct monitor_state *state)
{
    g_string_append_printf(out, "t,duration,time,sa,name,%s", stations_words(state)->member_key);
    for (enum measure measure = 0; measure < MEASURES; measure++)
        g_string_append_printf(out, ",%s", measures_key(state, measure));
    g_string_append(out, ",gaps,coverage\n");
}

static void add_number(GString *out, double value, bool count)
{
    g_string_append_c(out, ',');
    if (!isnan(value))
        g_string_append_printf(out, count ? "%.0f" : "%.6g", value);
}

/* Packets that were judged can later prove to have been misread, so that count can fall. */
static double coverage_between(const struct coverage *before, const struct coverage *after)
{
    const double total = (double)(coverage_total(after) - coverage_total(before));
    return total > 0 ? fmin(fmax(((double)after->judged - (double)before->judged) / total, 0), 1) : NAN;
}

void interval_rows_append(GString *out, struct interval_rows *rows, const struct monitor_state *state,
                          int64_t end_ns)
{
    g_autofree char *when = g_strdup_printf(
        "%.15g,%.15g,%s", (double)end_ns / NS_PER_S, (double)(end_ns - rows->end_ns) / NS_PER_S,
        state->start_unix_ns != 0 ? names_wall_time(state->start_unix_ns + end_ns).text : "");
    const struct coverage coverage = monitor_coverage(state);
    for (uint64_t rest = measures_stations(state); rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        const char *const name = measures_name(state, sa);
        const struct measures measures = measures_since(state, sa, &rows->marks[sa]);
        g_string_append_printf(out, "%s,%u,", when, sa);
        csv_append_text(out, name != NULL ? name : "");
        add_number(out, measures_member(state, sa), true);
        for (enum measure measure = 0; measure < MEASURES; measure++)
            add_number(out, measures.of[measure], measure_kinds[measure].count);
        g_string_append_printf(out, ",%" PRIu64, state->gaps - rows->gaps);
        add_number(out, coverage_between(&rows->coverage, &coverage), false);
        g_string_append_c(out, '\n');
    }
    rows->end_ns = end_ns;
    rows->gaps = state->gaps;
    rows->coverage = coverage;
}
