/* A comparison for people: the bus, the stations that changed, and the verdict last. */
#include "ui/report/comparison.h"

#include "decoders/base/units.h"
#include "ui/report/findings.h"
#include "ui/report/safe.h"
#include "ui/report/saved.h"

#include <math.h>
#include <string.h>

#define ROW "%-13s%9s %9s %7s %17s %7s  %s\n"

static void add_survey(GString *out, const char *label, const json_t *survey)
{
    g_autofree char *text =
        g_strdup_printf("%s, %s%s%.10s", saved_text(survey, "source"),
                        units_duration(saved_number(survey, "duration") * 1e9).text,
                        *saved_text(survey, "started") != '\0' ? ", on " : "", saved_text(survey, "started"));
    findings_append_paragraph(out, label, text);
}

static struct units_text figure(double value, int digits, const char *otherwise)
{
    struct units_text result;
    if (isnan(value))
        g_strlcpy(result.text, otherwise, sizeof result.text);
    else if (value >= pow(10, digits) - 0.5 && (value < 1e5 || (value < 1e9 && value == floor(value))))
        g_snprintf(result.text, sizeof result.text, "%.0f", value);
    else
        g_snprintf(result.text, sizeof result.text, "%.*g", digits, value);
    return result;
}

/* Returns whether its events came in clumps. */
static bool add_test(GString *out, const json_t *owner, enum measure measure)
{
    const bool errors = measure == MEASURE_ERRORS;
    g_autofree char *title = g_strconcat("  ", errors ? "errors" : measure_kinds[measure].title, NULL);
    const json_t *const test = json_object_get(owner, measure_kinds[measure].key);
    const json_t *const before = json_object_get(test, "before");
    const json_t *const after = json_object_get(test, "after");
    const bool counted = saved_number(before, "count") > 0 || saved_number(after, "count") > 0;
    const bool tested = counted && !isnan(saved_number(test, "p"));
    const double p = saved_number(test, "p_adjusted");
    g_autofree char *bounds =
        g_strdup_printf("%s to %s", figure(saved_number(test, "ratio_low"), 2, "0").text,
                        figure(saved_number(test, "ratio_high"), 2, "inf").text);
    g_string_append_printf(out, ROW, title, figure(saved_number(before, "count"), 1, "?").text,
                           figure(saved_number(after, "count"), 1, "?").text,
                           tested ? figure(saved_number(test, "ratio"), 2, "inf").text : "",
                           tested ? bounds : "",
                           !tested    ? ""
                           : p < 1e-4 ? "<0.0001"
                                      : figure(p, 2, "").text,
                           saved_text(test, "change"));
    if (counted)
        g_string_append_printf(out, "%-13s%9s %9s\n", errors ? "    a packet" : "    a second",
                               figure(saved_number(before, "rate"), 3, "?").text,
                               figure(saved_number(after, "rate"), 3, "?").text);
    return tested && saved_number(test, "clump") > 1;
}

/* One bad station moves the care counts of all, so a station's own are shown where they go against the bus.
 */
static bool is_news(const json_t *comparison, const json_t *station, enum measure measure)
{
    const char *const key = measure_kinds[measure].key;
    return saved_number(json_object_get(station, key), "p_adjusted") < COMPARISON_LEVEL &&
           (measure == MEASURE_ERRORS || strcmp(saved_text(json_object_get(station, key), "change"),
                                                saved_text(json_object_get(comparison, key), "change")) != 0);
}

static void add_tests(GString *out, const json_t *comparison)
{
    const json_t *const stations = json_object_get(comparison, "stations");
    bool clumped = false;
    g_string_append_printf(out, "\n" ROW, "Bus", "Before", "After", "Ratio", "95% bounds", "p", "Change");
    for (enum measure measure = 0; measure < MEASURES; measure++)
        if (saved_has(comparison, measure, MEASURE_TESTED))
            clumped |= add_test(out, comparison, measure);
    for (size_t i = 0; i < json_array_size(stations); i++) {
        const json_t *const station = json_array_get(stations, i);
        bool named = false;
        for (enum measure measure = 0; measure < MEASURES; measure++) {
            if (!is_news(comparison, station, measure))
                continue;
            if (!named) {
                g_string_append_printf(out, "SA %.0f%s", saved_number(station, "sa"),
                                       *saved_text(station, "name") != '\0' ? " " : "");
                safe_append(out, saved_text(station, "name"));
                g_string_append_c(out, '\n');
            }
            named = true;
            clumped |= add_test(out, station, measure);
        }
    }
    g_string_append_printf(
        out,
        "\nThe ratio is of the rates, after over before. p allows for the number of tests.\n"
        "Only %ss that changed by more than chance are shown; --json has them all.\n",
        saved_words(comparison)->station);
    if (clumped)
        g_string_append(out, "Some errors came in clumps, and each clump was tested as one event.\n");
}

static void add_findings(GString *out, const json_t *findings)
{
    static const char *const lists[][2] = {{"gone", "Gone"}, {"remain", "Remains"}, {"new", "New"}};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++) {
        const json_t *const list = json_object_get(findings, lists[i][0]);
        for (size_t k = 0; k < json_array_size(list); k++) {
            const json_t *const finding = json_array_get(list, k);
            g_autofree char *text =
                g_strdup_printf("%s: %s", saved_text(finding, "kind"), saved_text(finding, "cause"));
            findings_append_paragraph(out, lists[i][1], text);
        }
    }
}

/* A line for each station. */
static void add_signal(GString *out, const json_t *changes)
{
    g_autoptr(GString) line = g_string_new(NULL);
    const char *label = "Signal";
    for (size_t i = 0; i < json_array_size(changes); i++) {
        const json_t *const change = json_array_get(changes, i);
        const struct measure_kind *const kind = &measure_kinds[measures_find(saved_text(change, "figure"))];
        g_autofree char *title = g_ascii_strdown(kind->title, -1);
        if (line->len == 0)
            g_string_printf(line, "SA %.0f:", saved_number(change, "sa"));
        g_string_append_printf(line, " %s %.1f to %.1f %s,", title, saved_number(change, "before"),
                               saved_number(change, "after"), kind->unit != NULL ? kind->unit : "");
        if (saved_number(json_array_get(changes, i + 1), "sa") == saved_number(change, "sa"))
            continue;
        findings_append_paragraph(out, label, g_string_truncate(line, line->len - 1)->str);
        g_string_truncate(line, 0);
        label = "";
    }
}

/* The network's other counts of faults, where they differ. */
static void add_untested(GString *out, const json_t *comparison)
{
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        const struct measure_kind *const kind = &measure_kinds[measure];
        const json_t *const pair = json_object_get(json_object_get(comparison, "figures"), kind->key);
        const double before = saved_number(pair, "before");
        const double after = saved_number(pair, "after");
        if ((kind->flags & (MEASURE_FAULT | MEASURE_TESTED)) == MEASURE_FAULT && fabs(after - before) > 0)
            g_string_append_printf(out, "%-13s%.0f before, %.0f after (not tested)\n", kind->title, before,
                                   after);
    }
}

GString *comparison_text(const json_t *comparison)
{
    const json_t *const warnings = json_object_get(comparison, "warnings");
    GString *const out = g_string_new(NULL);
    add_survey(out, "Before", json_object_get(comparison, "before"));
    add_survey(out, "After", json_object_get(comparison, "after"));
    add_tests(out, comparison);
    g_string_append_c(out, '\n');
    add_untested(out, comparison);
    add_findings(out, json_object_get(comparison, "findings"));
    add_signal(out, json_object_get(comparison, "signal"));
    for (size_t i = 0; i < json_array_size(warnings); i++)
        findings_append_paragraph(out, "Warning", json_string_value(json_array_get(warnings, i)));
    findings_append_paragraph(out, "Verdict", saved_text(comparison, "conclusion"));
    return out;
}
