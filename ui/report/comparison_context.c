/* What else differs between two summaries: the findings, the signal, and the conditions. */
#include "ui/report/comparison.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/json.h"
#include "ui/report/saved.h"

#include <math.h>
#include <string.h>

#define LEAST_CLOCK_PPM 10

static bool same_value(const json_t *one, const json_t *other, const char *key)
{
    const json_t *const first = json_object_get(one, key);
    const json_t *const second = json_object_get(other, key);
    return json_equal(first != NULL ? first : json_null(), second != NULL ? second : json_null()) ||
           saved_number(one, key) == saved_number(other, key);
}

/* The findings of `one` that `other` has too, or else those that it lacks. */
static json_t *select_findings(const json_t *one, const json_t *other, bool shared)
{
    const json_t *const own = json_object_get(one, "findings");
    const json_t *const others = json_object_get(other, "findings");
    json_t *const list = json_array();
    for (size_t i = 0; i < json_array_size(own); i++) {
        json_t *const finding = json_array_get(own, i);
        bool found = false;
        for (size_t k = 0; k < json_array_size(others); k++)
            found |= same_value(finding, json_array_get(others, k), "kind") &&
                     same_value(finding, json_array_get(others, k), "sa");
        if (found == shared)
            json_array_append(list, finding);
    }
    return list;
}

static json_t *findings_json(const json_t *before, const json_t *after)
{
    if (!json_is_array(json_object_get(before, "findings")) ||
        !json_is_array(json_object_get(after, "findings")))
        return NULL;
    return json_pack("{so so so}", "gone", select_findings(before, after, false), "new",
                     select_findings(after, before, false), "remain", select_findings(after, before, true));
}

static double resolution_ns(const json_t *summary)
{
    const double stated = saved_number(summary, "resolution_ns");
    return stated > 0 ? stated : 1e9 / saved_number(summary, "sample_rate");
}

/* A figure is listed if it has moved by more than the analyser could make it. Averages resolve finer. */
static json_t *signal_json(const json_t *before, const json_t *after)
{
    const double resolution = fmax(fmax(resolution_ns(before), resolution_ns(after)), 1);
    json_t *const list = json_array();
    for (int sa = 0; sa < SAVED_ADDRESSES; sa++) {
        const json_t *const earlier = saved_station(before, sa);
        const json_t *const later = saved_station(after, sa);
        const double clock_error =
            saved_number(earlier, "clock_error_ppm") + saved_number(later, "clock_error_ppm");
        for (enum measure measure = 0; measure < MEASURES; measure++) {
            const char *const key = measure_kinds[measure].key;
            const double least = measure == MEASURE_CLOCK ? fmax(clock_error, LEAST_CLOCK_PPM)
                                                          : measure_kinds[measure].least_change * resolution;
            const double from = saved_number(earlier, key);
            const double to = saved_number(later, key);
            if (least > 0 && fabs(to - from) > least)
                json_array_append_new(
                    list, json_pack("{si ss sf sf}", "sa", sa, "figure", key, "before", from, "after", to));
        }
    }
    return list;
}

static char *setting_text(const json_t *summary, const char *key, const char *unit)
{
    const json_t *const value = json_object_get(summary, key);
    if (json_is_number(value))
        return unit != NULL ? g_strdup(units_rate(json_number_value(value), unit).text)
                            : g_strdup_printf("%g", json_number_value(value));
    return g_strdup(json_is_string(value)    ? json_string_value(value)
                    : json_is_boolean(value) ? (json_is_true(value) ? "on" : "off")
                                             : "none");
}

static void warn_of_settings(json_t *warnings, const json_t *before, const json_t *after)
{
    static const struct {
        const char *key, *unit, *name, *effect;
    } settings[] = {
        {"baud", "bps", "baud rate",
         "That alone changes the errors, the margins and the packets in a second."},
        {"fs", NULL, "FS", "That alone changes how often each address has its turn."},
        {"long_frame", NULL, "long-frame option", "That alone changes the cycles in a second."},
        {"duplex", NULL, "duplex mode", "That alone changes the scans in a second."},
        {"lf", NULL, "LF", "That alone changes the scans in a second."},
        {"layout", NULL, "layout", "It decides which errors and causes can be seen."},
        {"care_from", NULL, "source of the alarm counts", "Those counts are not tested."},
        {"sample_rate", "S/s", "sample rate", "The tap's own errors and the signal figures depend on it."},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(settings); i++) {
        g_autofree char *from = setting_text(before, settings[i].key, settings[i].unit);
        g_autofree char *to = setting_text(after, settings[i].key, settings[i].unit);
        if (strcmp(from, to) != 0)
            json_array_append_new(warnings, json_sprintf("The %s differs: %s before, %s after. %s",
                                                         settings[i].name, from, to, settings[i].effect));
    }
}

static void warn_of_survey(json_t *warnings, const json_t *summary, const char *which)
{
    const struct {
        bool applies;
        const char *text;
    } flaws[] = {
        {json_is_true(json_object_get(summary, "errors_only")),
         "is of an errors-only recording, whose rates are too high. Nothing is tested."},
        {strcmp(saved_text(summary, "numbering"), "guess") == 0,
         "guessed its addresses, so each may be another device in the other."},
        {strcmp(saved_text(summary, "ending"), "failed") == 0, "ended when its source failed."},
        {json_is_true(json_object_get(json_object_get(summary, "station"), "saturated")),
         "met a chip's counter at 255, so its care counts may be too low."},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(flaws); i++)
        if (flaws[i].applies)
            json_array_append_new(warnings, json_sprintf("The %s survey %s", which, flaws[i].text));
}

static uint64_t listed(const json_t *summary)
{
    uint64_t set = 0;
    for (int sa = 0; sa < SAVED_ADDRESSES; sa++) {
        const json_t *const station = saved_station(summary, sa);
        /* An HLS summary has every address that is scanned, whether or not a satellite is there. */
        if (station != NULL && station != json_object_get(summary, "center") &&
            !json_is_false(json_object_get(station, "answering")))
            set |= bits_one((uint32_t)sa);
    }
    return set;
}

void comparison_put_context(json_t *comparison, const json_t *before, const json_t *after)
{
    const uint64_t gone = listed(before) & ~listed(after);
    const uint64_t added = listed(after) & ~listed(before);
    json_t *const warnings = json_array();
    warn_of_settings(warnings, before, after);
    warn_of_survey(warnings, before, "first");
    warn_of_survey(warnings, after, "second");
    if (gone != 0)
        json_array_append_new(warnings,
                              json_sprintf("Only the first survey has SA %s.", units_set(gone).text));
    if (added != 0)
        json_array_append_new(warnings,
                              json_sprintf("Only the second survey has SA %s.", units_set(added).text));
    if (json_equal(before, after))
        json_array_append_new(warnings, json_text("The two files hold the same summary."));
    if (*saved_text(after, "started") != '\0' &&
        strcmp(saved_text(before, "started"), saved_text(after, "started")) > 0)
        json_array_append_new(warnings,
                              json_text("The first survey started after the second. Are they swapped?"));
    json_put(comparison, "stations_gone", json_addresses(gone));
    json_put(comparison, "stations_new", json_addresses(added));
    json_put(comparison, "findings", findings_json(before, after));
    json_put(comparison, "signal", signal_json(before, after));
    json_put(comparison, "warnings", warnings);
}
