#include "ui/report/saved.h"

#include "src/io/text.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#define MOST_COUNT 1e15 /* a double holds it exactly */
#define HOW_TO_SAVE "; save one with 'cunetmon stats SOURCE --json > FILE'"

static enum bus bus_of(const json_t *summary)
{
    enum bus bus = BUS_CUNET;
    struct error error;
    return bus_parse_network(saved_text(summary, "bus"), &bus, &error) ? bus : BUS_CUNET;
}

const struct bus_words *saved_words(const json_t *summary)
{
    return bus_words(bus_of(summary));
}

bool saved_has(const json_t *summary, enum measure measure, uint32_t flags)
{
    return measures_has(bus_of(summary), measure, flags);
}

double saved_number(const json_t *object, const char *key)
{
    const json_t *const value = json_object_get(object, key);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *saved_text(const json_t *object, const char *key)
{
    const char *const text = json_string_value(json_object_get(object, key));
    return text != NULL ? text : "";
}

static const json_t *station_list(const json_t *summary)
{
    const json_t *const satellites = json_object_get(summary, "satellites");
    return satellites != NULL ? satellites : json_object_get(summary, "stations");
}

const json_t *saved_station(const json_t *summary, int sa)
{
    const json_t *const list = station_list(summary);
    for (size_t i = 0; i < json_array_size(list); i++)
        if (saved_number(json_array_get(list, i), "sa") == sa)
            return json_array_get(list, i);
    const json_t *const center = json_object_get(summary, "center");
    return sa == 0 && json_is_object(center) ? center : NULL;
}

/* The seconds in which the bus was watched. */
static double saved_seconds(const json_t *summary)
{
    const double duration = saved_number(summary, "duration");
    const double in_cycles = fmax(saved_number(summary, "cycles") * saved_number(summary, "cycle_us"),
                                  saved_number(summary, "pauses") > 0
                                      ? NAN
                                      : saved_number(summary, "scans") * saved_number(summary, "scan_us")) /
                             1e6;
    return saved_number(summary, "gaps") > 0 && in_cycles > 0 ? fmin(in_cycles, duration) : duration;
}

static struct change_side packet_errors(const json_t *summary, const json_t *station)
{
    const json_t *const own = station != NULL ? station : summary;
    if (json_object_get(own, "turns") != NULL)
        return (struct change_side){saved_number(own, "errors"), saved_number(own, "turns")};
    const json_t *const packets = station != NULL ? station : json_object_get(summary, "packets");
    const double bad =
        saved_number(packets, "rz") + saved_number(packets, "format") + fmax(saved_number(packets, "crc"), 0);
    return (struct change_side){bad, bad + saved_number(packets, "good")};
}

struct change_side saved_count(const json_t *summary, const json_t *station, enum measure measure)
{
    const struct change_side side =
        measure == MEASURE_ERRORS ? packet_errors(summary, station)
                                  : (struct change_side){saved_number(station != NULL ? station : summary,
                                                                      measure_kinds[measure].key),
                                                         saved_seconds(summary)};
    return side.count >= 0 && side.exposure > 0 ? side : (struct change_side){0, 0};
}

static double clump_in_time(const json_t *summary, enum measure measure)
{
    const json_t *const list = json_object_get(summary, "over_time");
    struct change_side *const bins = g_new(struct change_side, json_array_size(list));
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *const bin = json_array_get(list, i);
        bins[count] = (struct change_side){
            saved_number(bin, measure == MEASURE_ERRORS ? "bad" : measure_kinds[measure].key),
            saved_number(bin, "duration")};
        count += bins[count].count >= 0 && bins[count].exposure > 0;
    }
    const double clump = change_clump_in_time(bins, count);
    g_free(bins);
    return clump;
}

static double clump_in_run(const json_t *summary, const json_t *station)
{
    const struct change_side side = packet_errors(summary, station);
    return side.exposure > 0 ? change_clump_in_run(side, saved_number(station, "longest_run")) : 1;
}

double saved_clump(const json_t *summary, const json_t *station, enum measure measure)
{
    const double all = saved_count(summary, NULL, measure).count;
    double clump = clump_in_time(summary, measure);
    /* A station has its share of each of the bus's clumps. */
    if (station != NULL && all > 0)
        clump = 1 + (clump - 1) * fmin(saved_count(summary, station, measure).count / all, 1);
    if (measure != MEASURE_ERRORS)
        return clump;
    if (station != NULL)
        return fmax(clump, clump_in_run(summary, station));
    for (size_t i = 0; i < json_array_size(station_list(summary)); i++)
        clump = fmax(clump, clump_in_run(summary, json_array_get(station_list(summary), i)));
    return clump;
}

static bool tested_crc(const json_t *summary)
{
    return !isnan(saved_number(json_object_get(summary, "packets"), "crc"));
}

bool saved_counted_alike(const json_t *one, const json_t *other, enum measure measure)
{
    if (json_is_true(json_object_get(one, "errors_only")) ||
        json_is_true(json_object_get(other, "errors_only")))
        return false;
    return measure == MEASURE_ERRORS
               ? tested_crc(one) == tested_crc(other)
               : strcmp(saved_text(one, "care_from"), saved_text(other, "care_from")) == 0;
}

static bool check_counts(const json_t *object, struct error *error)
{
    for (enum measure measure = 0; measure < MEASURES; measure++) {
        const char *const key = measure_kinds[measure].key;
        const json_t *const value = json_object_get(object, key);
        const double count = saved_number(object, key);
        if (measure_kinds[measure].type == MEASURE_COUNT && value != NULL && !json_is_null(value) &&
            !(count >= 0 && count <= MOST_COUNT && count == floor(count)))
            return error_set(error, ERROR_INPUT, "\"%s\" is not a count", key);
    }
    if (saved_number(object, "errors") > saved_number(object, "turns"))
        return error_set(error, ERROR_INPUT, "it has more \"errors\" than \"turns\"");
    return true;
}

static bool check(const json_t *summary, struct error *error)
{
    const json_t *const list = station_list(summary);
    if (*saved_text(summary, "bus") == '\0' || !(saved_number(summary, "duration") >= 0))
        return error_set(
            error, ERROR_INPUT,
            "this is JSON, but no summary: it needs a \"bus\", and a number as \"duration\"" HOW_TO_SAVE);
    if (!json_is_array(list))
        return error_set(error, ERROR_INPUT, "this summary, of the bus '%s', has no stations to compare",
                         saved_text(summary, "bus"));
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *const station = json_array_get(list, i);
        const double sa = saved_number(station, "sa");
        if (!(sa >= 0 && sa < SAVED_ADDRESSES) || saved_station(summary, (int)sa) != station)
            return error_set(error, ERROR_INPUT,
                             "entry %zu of its stations needs an \"sa\" of its own, from 0 to %d", i + 1,
                             SAVED_ADDRESSES - 1);
        if (!check_counts(station, error))
            return error_prefix(error, "SA %.0f: ", sa);
    }
    return check_counts(summary, error) && check_counts(json_object_get(summary, "center"), error) &&
           check_counts(json_object_get(summary, "packets"), error);
}

/* SIGUSR1 leaves interim summaries before the final one. They are blanked, so that line numbers hold. */
static void blank_interim(char *text)
{
    for (;;) {
        json_error_t problem;
        json_auto_t *summary = json_loads(text, JSON_DISABLE_EOF_CHECK, &problem);
        if (strcmp(saved_text(summary, "ending"), "interim") != 0)
            return;
        const char *const end = text + problem.position;
        if (end[strspn(end, " \t\r\n")] == '\0')
            return;
        for (; text < end; text++)
            *text = *text == '\n' ? '\n' : ' ';
    }
}

json_t *saved_read(const char *path, struct error *error)
{
    g_autofree char *text = text_read_file(path, error);
    if (text == NULL) {
        error_append(error, "; compare takes the summaries that 'cunetmon stats SOURCE --json' writes");
        return NULL;
    }
    blank_interim(text);
    json_error_t problem;
    json_t *const summary = json_loads(text, JSON_REJECT_DUPLICATES, &problem);
    const char first = *g_strchug(text);
    if (first != '{' && first != '[')
        error_set(error, ERROR_INPUT, "it is %s" HOW_TO_SAVE, first == '\0' ? "empty" : "not JSON");
    else if (summary == NULL && json_error_code(&problem) == json_error_end_of_input_expected)
        error_set(error, ERROR_INPUT,
                  "line %d: more follows the first JSON value, and one summary is needed" HOW_TO_SAVE,
                  problem.line);
    else if (summary == NULL)
        error_set(error, ERROR_INPUT, "line %d: the JSON is damaged or cut short (%s)", problem.line,
                  problem.text);
    else if (check(summary, error))
        return summary;
    json_decref(summary);
    error_prefix(error, "%s: ", strcmp(path, "-") == 0 ? "standard input" : path);
    return NULL;
}
