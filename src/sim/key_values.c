/* How each type of value in a scenario is read into its member. */
#include "src/sim/keys.h"

#include "decoders/base/units.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#define MAX_PPM 50000
#define MAX_METRES 100000

static bool parse_number(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    uint64_t value = 0;
    if (!units_parse_integer(text, key->low, key->high, &value, error))
        return false;
    *(uint32_t *)member = (uint32_t)value;
    return true;
}

/* Yes or no; or one of two words, of which the second means true. */
static bool parse_flag(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    if (key->words == NULL)
        return units_parse_flag(text, member, error);
    uint32_t index = 0;
    if (!units_parse_word(text, key->words, &index, error))
        return false;
    *(bool *)member = index != 0;
    return true;
}

static bool parse_probability(const char *text, double *value, struct error *error)
{
    return units_parse_real(text, value, error) &&
           ((*value >= 0 && *value <= 1) ||
            error_set(error, ERROR_INPUT, "'%.40s' is out of range: give 0 to 1, or 0%% to 100%%", text));
}

static bool parse_ppm(const char *text, double *value, struct error *error)
{
    return units_parse_real(text, value, error) &&
           ((fabs(*value) <= MAX_PPM && strchr(text, '%') == NULL) ||
            error_set(error, ERROR_INPUT, "give a plain number from -%d to %d", MAX_PPM, MAX_PPM));
}

/* A bare number would be seconds, which nobody means here. */
static bool parse_ns(const char *text, int64_t *ns, const char *example, struct error *error)
{
    if (!units_parse_duration(text, ns, error))
        return false;
    if (*ns != 0 && !g_ascii_isalpha(text[strlen(text) - 1]))
        return error_set(error, ERROR_INPUT, "'%.40s' needs a unit, as in %s", text, example);
    return *ns <= SIM_MAX_TIME_NS ||
           error_set(error, ERROR_INPUT, "'%.40s' is over the limit of 100 days", text);
}

static bool parse_signed_span(const char *text, int64_t *ns, struct error *error)
{
    if (!parse_ns(text + (text[0] == '-' || text[0] == '+'), ns, "5ns", error))
        return false;
    *ns *= text[0] == '-' ? -1 : 1;
    return true;
}

/* 20ms, "cycle 12" or "12 cycles"; "scan" does for "cycle". */
static bool parse_time(const struct sim_key *key, const char *text, struct sim_time *time,
                       struct error *error)
{
    g_autofree char *number = g_ascii_strdown(text, -1);
    const char *const noun = strstr(number, "scan") != NULL ? "scan" : "cycle";
    char *const unit = strstr(number, noun);
    time->in_cycles = unit != NULL;
    if (unit != NULL) {
        uint64_t cycles = 0;
        memset(unit, ' ', strlen(noun) + (unit[strlen(noun)] == 's'));
        if (!units_parse_integer(g_strstrip(number), 0, INT32_MAX, &cycles, error))
            return false;
        time->count = (int64_t)cycles;
    } else if (!parse_ns(text, &time->count, "20ms, 12 cycles or 12 scans", error)) {
        return false;
    }
    return time->count >= key->low || error_set(error, ERROR_INPUT, "it must be above 0; or leave it out");
}

static bool parse_metres(const char *text, void *member, struct error *error)
{
    char *unit = NULL;
    const double metres = *(double *)member = g_ascii_strtod(text, &unit);
    const bool has_number = unit != text;
    unit += strspn(unit, " ");
    return (has_number && metres >= 0 && metres <= MAX_METRES &&
            (*unit == '\0' || g_ascii_strcasecmp(unit, "m") == 0)) ||
           error_set(error, ERROR_INPUT, "'%.40s' is not a distance from 0 to %d metres; write it as 12.5m",
                     text, MAX_METRES);
}

/* As a layout's start pattern. */
static bool parse_pulses(const struct sim_key *key, const char *text, struct sim_pulses *pulses,
                         struct error *error)
{
    for (const char *at = text; *at != '\0'; at++) {
        if (*at == ' ' || *at == '_')
            continue;
        if ((*at != '0' && *at != '1') || pulses->count == key->high)
            return error_set(error, ERROR_INPUT, "give up to %u pulses, each 0 or 1, as in 1111 00",
                             key->high);
        pulses->levels |= (uint64_t)(*at == '1') << pulses->count++;
    }
    return true;
}

static bool parse_text(const struct sim_key *key, const char *text, struct sim_bytes *data,
                       struct error *error)
{
    const size_t length = strlen(text);
    if (length == 0 || length > key->high)
        return error_set(error, ERROR_INPUT, "it has %zu bytes; give 1 to %u", length, key->high);
    data->count = (uint32_t)length;
    memcpy(data->bytes, text, data->count);
    return true;
}

/* Up to one number for each of an MKY34's counters, between commas or spaces. */
static bool parse_counters(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    g_auto(GStrv) words = g_strsplit_set(text, ", \t", -1);
    uint32_t *const counters = memset(member, 0, SIM_COUNTERS * sizeof *counters);
    uint32_t count = 0;
    for (char **word = words; *word != NULL; word++) {
        if (**word == '\0')
            continue;
        if (count == SIM_COUNTERS)
            return error_set(error, ERROR_INPUT, "an MKY34 has %d counters", SIM_COUNTERS);
        if (!parse_number(key, *word, &counters[count++], error))
            return false;
    }
    return true;
}

/* 0 to 15, or A to F as the manual writes them. */
static bool parse_command(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    if (!g_ascii_isxdigit(text[0]) || text[1] != '\0')
        return parse_number(key, text, member, error);
    *(uint32_t *)member = (uint32_t)g_ascii_xdigit_value(text[0]);
    return true;
}

bool sim_key_parse(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    switch (key->type) {
    case KEY_NUMBER:
        return parse_number(key, text, member, error);
    case KEY_FORMAT:
        return parse_number(key, text, member, error) ||
               error_set(error, ERROR_INPUT, "this cunetmon reads format %d, not '%.40s'; use a newer one",
                         SIM_SCENARIO_FORMAT, text);
    case KEY_BUS:
        return bus_parse_network(text, member, error);
    case KEY_SEED:
        return units_parse_integer(text, 0, UINT64_MAX, member, error);
    case KEY_RATE:
        return units_parse_rate(text, member, error);
    case KEY_SET:
        return units_parse_set(text, member, error);
    case KEY_WORD:
        return units_parse_word(text, key->words, member, error);
    case KEY_FLAG:
        return parse_flag(key, text, member, error);
    case KEY_PROBABILITY:
        return parse_probability(text, member, error);
    case KEY_PPM:
        return parse_ppm(text, member, error);
    case KEY_SPAN:
        return parse_ns(text, member, "5ns", error);
    case KEY_SIGNED_SPAN:
        return parse_signed_span(text, member, error);
    case KEY_TIME:
        return parse_time(key, text, member, error);
    case KEY_METRES:
        return parse_metres(text, member, error);
    case KEY_PULSES:
        return parse_pulses(key, text, member, error);
    case KEY_HEX:
        return units_parse_hex(text, ((struct sim_bytes *)member)->bytes, key->high,
                               &((struct sim_bytes *)member)->count, error);
    case KEY_TEXT:
        return parse_text(key, text, member, error);
    case KEY_PATH:
        return g_strlcpy(member, text, SIM_PATH_SIZE) < SIM_PATH_SIZE ||
               error_set(error, ERROR_INPUT, "a path has at most %d bytes", SIM_PATH_SIZE - 1);
    case KEY_COUNTERS:
        return parse_counters(key, text, member, error);
    case KEY_COMMAND:
        return parse_command(key, text, member, error);
    }
    g_assert_not_reached();
}
