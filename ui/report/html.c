/* The HTML report's words: the verdict, the findings, the conditions of the survey, and the method. */
#include "ui/report/summary.h"

#include "config.h"
#include "decoders/base/units.h"
#include "ui/report/coverage_text.h"
#include "ui/report/findings.h"
#include "ui/report/html_parts.h"
#include "ui/report/idle_line.h"
#include "ui/report/layout_status.h"
#include "ui/report/measures.h"
#include "ui/report/names.h"
#include "ui/report/report_bus.h"
#include "ui/report/value_list.h"

#include <inttypes.h>
#include <math.h>

void html_term(GString *out, const char *term, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_string_append_printf(out, "<dt>%s</dt><dd>", term);
    html_text(out, text);
    g_string_append(out, "</dd>\n");
}

static const char *bus_title(const struct monitor_state *state)
{
    return monitor_evidence(state) != NULL ? stations_words(state)->title : "Line";
}

static void add_head(GString *out, const struct monitor_state *state)
{
    g_string_append_printf(
        out,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\"/>\n"
        "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src "
        "'unsafe-inline'\"/>\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\"/>\n"
        "<title>%s site survey: ",
        bus_title(state));
    html_text(out, state->source->name);
    g_string_append_printf(
        out, "</title>\n<style>\n%s</style>\n</head>\n<body>\n<header><h1>%s site survey</h1><p>", html_style,
        bus_title(state));
    html_text(out, state->source->name);
    if (state->start_unix_ns != 0)
        g_string_append_printf(out, " · %.10s", names_wall_time(state->start_unix_ns).text);
    g_string_append(out, "</p></header>\n");
}

static void add_verdict(GString *out, const struct summary *summary, const struct diagnosis *diagnosis)
{
    const struct monitor_state *const state = summary->state;
    const struct trend_counts totals = monitor_totals(state);
    const bool heard = monitor_evidence(state) != NULL && monitor_evidence(state)->ever != 0;
    const bool counted = heard && stations_care_source(state) != NULL;
    const bool clean = counted && diagnosis->count == 0 && summary->ending != SUMMARY_FAILED &&
                       totals.of[TREND_BAD] + totals.of[TREND_LCARE] == 0;
    const bool faulty =
        diagnosis->count > 0 && !diagnosis->withheld && diagnosis->findings[0].kind != FINDING_TAP;
    g_string_append_printf(out, "<div id=\"verdict\" class=\"verdict%s\"><b>",
                           faulty  ? " fault"
                           : clean ? " good"
                                   : "");
    html_text(out, findings_verdict(state, diagnosis));
    g_string_append_printf(out, "</b><p>From %s of %s%s.</p></div>\n",
                           units_duration((double)state->now_ns).text,
                           state->tapped ? "traffic at one tap" : "one chip's view",
                           summary->ending == SUMMARY_FAILED    ? ", after which the source failed"
                           : summary->ending == SUMMARY_INTERIM ? " so far: the survey is still running"
                                                                : "");
}

static void add_tile(GString *out, const char *title, double count)
{
    g_string_append_printf(out, "<div><span>%s</span><b>", title);
    if (!isnan(count))
        html_count(out, (uint64_t)count);
    g_string_append(out, isnan(count) ? "unknown</b></div>\n" : "</b></div>\n");
}

static void add_tiles(GString *out, const struct monitor_state *state)
{
    const struct measures bus = measures_take(state, MEASURES_BUS);
    const bool lossy = bus.of[MEASURE_ERRORS] > 0;
    g_string_append(out, "<div class=\"tiles\">\n");
    const struct report_bus *const own = report_bus(state);
    add_tile(out, own->heard_title, own->heard(state));
    add_tile(out, "Packets", bus.of[MEASURE_TURNS]);
    add_tile(out, "Lost at the tap", bus.of[MEASURE_ERRORS]);
    if (!isnan(bus.of[MEASURE_RATE])) {
        g_string_append(out, lossy ? "<div><span>Error rate</span><b>"
                                   : "<div><span>Error rate, 95% bound</span><b>under ");
        html_rate(out, bus.of[lossy ? MEASURE_RATE : MEASURE_RATE_HIGH]);
        g_string_append(out, "</b></div>\n");
    }
    add_tile(out, stations_words(state)->alarms[0].title, stations_alarm(state, 0));
    add_tile(out, stations_words(state)->alarms[1].title, stations_alarm(state, 1));
    g_string_append(out, "</div>\n");
}

static void add_findings(GString *out, const struct monitor_state *state, const struct diagnosis *diagnosis)
{
    if (diagnosis->count == 0)
        return;
    bool counted = false;
    g_string_append(out, "<section id=\"findings\"><h2>Findings</h2>\n");
    for (uint32_t i = 0; i < diagnosis->count; i++) {
        const struct findings_words words = findings_describe(state, &diagnosis->findings[i]);
        g_string_append_printf(out, "<article><h3><span class=\"kind\">%s</span> ",
                               finding_kind_name(diagnosis->findings[i].kind));
        html_text(out, words.cause);
        g_string_append(out, "</h3><dl>\n");
        html_term(out, "Evidence", "%s", words.evidence);
        html_term(out, "Next", "%s", words.check);
        g_string_append(out, "</dl></article>\n");
        counted |= diagnosis->findings[i].chances > 0 && !diagnosis->withheld;
    }
    if (counted && stations_know_losses(state))
        g_string_append(out, "<p class=\"note\">In the evidence, a packet can count once for each of its "
                             "receivers. The station table counts it once, at the tap.</p>");
    g_string_append(out, "</section>\n");
}

static void add_unjudged(GString *out, const struct monitor_state *state)
{
    g_autoptr(GPtrArray) unjudged = findings_unjudged(state);
    if (unjudged->len == 0)
        return;
    g_string_append(out, "<section id=\"unjudged\"><h2>Not judged</h2><ul>\n");
    for (guint i = 0; i < unjudged->len; i++) {
        html_text(g_string_append(out, "<li>"), g_ptr_array_index(unjudged, i));
        g_string_append(out, "</li>\n");
    }
    g_string_append(out, "</ul></section>\n");
}

void html_setup(GString *out, const struct monitor_state *state)
{
    if (state->expected != 0)
        html_term(out, "Expected", "SA %s", units_set(state->expected).text);
    g_autofree char *layout = layout_status_text(state);
    g_autofree char *order = layout_status_order(state);
    if (state->tapped)
        html_term(out, "Packet layout", "%s", layout != NULL ? layout : "none");
    if (order != NULL)
        html_term(out, "Data order", "%s", order);
}

static void add_conditions(GString *out, const struct summary *summary)
{
    const struct monitor_state *const state = summary->state;
    g_string_append(out, "<section id=\"conditions\" class=\"whole\"><h2>Conditions</h2><dl>\n");
    html_term(out, "Source", "%s (%s)", state->source->name, state->source->format);
    if (state->start_unix_ns != 0) {
        const struct units_text start = names_wall_time(state->start_unix_ns);
        html_term(out, "Started", "%.10s %.8s UTC", start.text, start.text + sizeof "2026-01-31");
    }
    html_term(out, "Observed", "%s%s", units_duration((double)state->now_ns).text,
              summary->ending == SUMMARY_FAILED ? ", until the source failed" : "");
    if (state->tapped && state->line_found && monitor_sample_hz(state) > 0)
        html_term(out, "Analyser", "channel %s at %s, which is %.3g samples a pulse", state->channel_name,
                  units_rate(monitor_sample_hz(state), "S/s").text, line_samples_per_pulse(&state->line));
    g_autofree char *idle = idle_line_text(state);
    if (idle != NULL)
        html_term(out, "Idle line", "%s (at the tap's receiver; no fault)", idle);
    if (state->tapped && monitor_evidence(state) != NULL)
        html_term(out, "Coverage", "%s (the share of packet-like bursts that were placed and judged)",
                  coverage_text_share(state).text);
    const struct measures bus = measures_take(state, MEASURES_BUS);
    for (enum measure measure = 0; measure < MEASURES; measure++)
        if (measures_is_listed(measure, bus.of[measure]))
            html_term(out, measure_kinds[measure].title, "%s (%s)",
                      stations_format(measure, bus.of[measure], INT_MAX).text, measure_kinds[measure].help);
    if (state->station_name != NULL)
        html_term(out, "Station", "%s, an %s; %s", state->station_name, state->chip_name,
                  state->joined ? report_bus(state)->joined : "it was only read");
    if (report_bus(state)->add_conditions != NULL)
        report_bus(state)->add_conditions(out, state);
    g_string_append(out, "</dl></section>\n");
}

static void add_method(GString *out, const struct monitor_state *state)
{
    g_string_append(out, "<section id=\"method\" class=\"whole\"><h2>Method</h2><dl>\n");
    const char *const station = stations_words(state)->station;
    if (state->tapped && monitor_evidence(state) != NULL) {
        html_term(out, "Packets",
                  "Each packet is placed in its %s's frame by its timing, and judged by the tap%s. Gaps in "
                  "the capture, and the turns of a %s that has dropped out, count in no rate.",
                  station,
                  stations_know_losses(state) ? " and by the receive status of every other station"
                                              : " alone",
                  station);
        html_term(
            out, "Bounds",
            "Exact 95%% intervals (Clopper and Pearson), which hold when no error was seen too. They take "
            "losses as independent, so they are too narrow where losses come in runs.");
        html_term(
            out, "Blame",
            "A %s is blamed for losses if its share of them has a binomial chance under 0.001 divided "
            "by the number of %ss, its rate is 3 times the others', and it lost on 5 occasions or "
            "more. A period needs 6 intervals that fit, with a chance under 0.001 over all periods tried.",
            station, station);
        html_term(
            out, "Layout",
            "The vendor publishes the timing and the pulse limits, but not the bit layout of a packet. CRC "
            "%s rest on the layout that is named under Conditions.",
            report_bus(state)->layout_gives);
    }
    if (state->tapped)
        html_term(
            out, "Signal",
            "A receiver accepts pulses of %g to %g and %g to %g times the nominal short one. The margin is "
            "the distance to the nearest limit, without the outermost 0.1%% of pulses; under %g of a short "
            "pulse is marginal. Duty is how much wider high pulses are, and low ones narrower.",
            LINE_SHORT_MIN, LINE_SHORT_MAX, LINE_LONG_MIN, LINE_LONG_MAX, LINE_LEAST_MARGIN);
    else
        html_term(
            out, "Registers",
            "All figures come from one chip's flags and counters, as they stood each time that they were "
            "read. No packet was seen, so error rates are unknown.");
    html_term(out, "Scope",
              "A finding names the likeliest cause, to be confirmed on site. A fault that did not "
              "occur during the survey is not in it.");
    g_string_append(out, "</dl></section>\n");
}

GString *html_report(const struct summary *summary)
{
    const struct monitor_state *const state = summary->state;
    GString *const out = g_string_new(NULL);
    add_head(out, state);
    if (monitor_evidence(state) != NULL) {
        g_autofree struct diagnosis *diagnosis = g_new(struct diagnosis, 1);
        monitor_diagnose(state, diagnosis);
        add_verdict(out, summary, diagnosis);
        add_tiles(out, state);
        add_findings(out, state, diagnosis);
        add_unjudged(out, state);
    }
    add_conditions(out, summary);
    html_station_table(out, state);
    html_trend(out, state);
    html_links(out, state);
    html_detail_table(out, state);
    html_signal_table(out, state);
    html_pulses(out, state);
    value_list_append_html(out, state);
    add_method(out, state);
    return g_string_append(out, "<footer>Made by " PACKAGE_STRING ".</footer>\n</body>\n</html>\n");
}
