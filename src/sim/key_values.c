#include "src/sim/key_values.h"

#include "decoders/base/units.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#define MAX_PPM 50000
#define MAX_METRES 100000

bool sim_parse_number(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    uint64_t value = 0;
    if (!units_parse_integer(text, key->low, key->high, &value, error))
        return false;
    *(uint32_t *)member = (uint32_t)value;
    return true;
}

bool sim_parse_format(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    return sim_parse_number(key, text, member, error) ||
           error_set(error, ERROR_INPUT, "this cunetmon reads format %d, not '%.40s'; use a newer one",
                     SIM_SCENARIO_FORMAT, text);
}

bool sim_parse_seed(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                    struct error *error)
{
    return units_parse_integer(text, 0, UINT64_MAX, member, error);
}

bool sim_parse_rate(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                    struct error *error)
{
    return units_parse_rate(text, member, error);
}

bool sim_parse_set(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                   struct error *error)
{
    return units_parse_set(text, member, error);
}

bool sim_parse_word(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    return units_parse_word(text, key->words, member, error);
}

/* Yes or no; or one of two words, of which the second means true. */
bool sim_parse_flag(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    if (key->words == NULL)
        return units_parse_flag(text, member, error);
    uint32_t index = 0;
    if (!units_parse_word(text, key->words, &index, error))
        return false;
    *(bool *)member = index != 0;
    return true;
}

bool sim_parse_probability(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                           struct error *error)
{
    double *const value = member;
    return units_parse_real(text, value, error) &&
           ((*value >= 0 && *value <= 1) ||
            error_set(error, ERROR_INPUT, "'%.40s' is out of range: give 0 to 1, or 0%% to 100%%", text));
}

bool sim_parse_ppm(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                   struct error *error)
{
    double *const value = member;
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

bool sim_parse_span(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                    struct error *error)
{
    return parse_ns(text, member, "5ns", error);
}

bool sim_parse_signed_span(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    if (!sim_parse_span(key, text + (text[0] == '-' || text[0] == '+'), member, error))
        return false;
    *(int64_t *)member *= text[0] == '-' ? -1 : 1;
    return true;
}

/* 20ms, "cycle 12" or "12 cycles"; "scan" does for "cycle". */
bool sim_parse_time(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    struct sim_time *const time = member;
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

bool sim_parse_metres(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                      struct error *error)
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
bool sim_parse_pulses(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    struct sim_pulses *const pulses = member;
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

bool sim_parse_hex(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    struct sim_bytes *const data = member;
    return units_parse_hex(text, data->bytes, key->high, &data->count, error);
}

bool sim_parse_text(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    struct sim_bytes *const data = member;
    const size_t length = strlen(text);
    if (length == 0 || length > key->high)
        return error_set(error, ERROR_INPUT, "it has %zu bytes; give 1 to %u", length, key->high);
    data->count = (uint32_t)length;
    memcpy(data->bytes, text, data->count);
    return true;
}

bool sim_parse_path(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                    struct error *error)
{
    return g_strlcpy(member, text, SIM_PATH_SIZE) < SIM_PATH_SIZE ||
           error_set(error, ERROR_INPUT, "a path has at most %d bytes", SIM_PATH_SIZE - 1);
}

/* Up to one number for each of an MKY34's counters, between commas or spaces. */
bool sim_parse_counters(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    g_auto(GStrv) words = g_strsplit_set(text, ", \t", -1);
    uint32_t *const counters = memset(member, 0, SIM_COUNTERS * sizeof *counters);
    uint32_t count = 0;
    for (char **word = words; *word != NULL; word++) {
        if (**word == '\0')
            continue;
        if (count == SIM_COUNTERS)
            return error_set(error, ERROR_INPUT, "an MKY34 has %d counters", SIM_COUNTERS);
        if (!sim_parse_number(key, *word, &counters[count++], error))
            return false;
    }
    return true;
}

/* 0 to 15, or A to F as the manual writes them. */
bool sim_parse_command(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    if (!g_ascii_isxdigit(text[0]) || text[1] != '\0')
        return sim_parse_number(key, text, member, error);
    *(uint32_t *)member = (uint32_t)g_ascii_xdigit_value(text[0]);
    return true;
}
