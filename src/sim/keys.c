#include "src/sim/keys.h"

#include "decoders/base/units.h"
#include "decoders/chip/chip.h"

#include <glib.h>
#include <math.h>
#include <string.h>

#define MAX_PPM 50000

static bool parse_number(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    uint64_t value = 0;
    if (!units_parse_integer(text, key->low, key->high, &value, error))
        return false;
    *(uint32_t *)member = (uint32_t)value;
    return true;
}

static bool parse_format(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    return parse_number(key, text, member, error) ||
           error_set(error, ERROR_INPUT, "this cunetmon reads format %d, not '%.40s'; use a newer one",
                     SIM_SCENARIO_FORMAT, text);
}

static bool parse_seed(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                       struct error *error)
{
    return units_parse_integer(text, 0, UINT64_MAX, member, error);
}

static bool parse_rate(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                       struct error *error)
{
    return units_parse_rate(text, member, error);
}

static bool parse_set(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                      struct error *error)
{
    return units_parse_set(text, member, error);
}

static bool parse_word(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    return units_parse_word(text, key->words, member, error);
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

static bool parse_probability(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                              struct error *error)
{
    double *const value = member;
    return units_parse_real(text, value, error) &&
           ((*value >= 0 && *value <= 1) ||
            error_set(error, ERROR_INPUT, "'%.40s' is out of range: give 0 to 1, or 0%% to 100%%", text));
}

static bool parse_ppm(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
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

static bool parse_span(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                       struct error *error)
{
    return parse_ns(text, member, "5ns", error);
}

static bool parse_signed_span(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    if (!parse_span(key, text + (text[0] == '-' || text[0] == '+'), member, error))
        return false;
    *(int64_t *)member *= text[0] == '-' ? -1 : 1;
    return true;
}

/* 20ms, "cycle 12" or "12 cycles". */
static bool parse_time(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    struct sim_time *const time = member;
    g_autofree char *number = g_ascii_strdown(text, -1);
    char *const unit = strstr(number, "cycle");
    time->in_cycles = unit != NULL;
    if (unit != NULL) {
        uint64_t cycles = 0;
        memset(unit, ' ', g_str_has_prefix(unit, "cycles") ? strlen("cycles") : strlen("cycle"));
        if (!units_parse_integer(g_strstrip(number), 0, INT32_MAX, &cycles, error))
            return false;
        time->count = (int64_t)cycles;
    } else if (!parse_ns(text, &time->count, "20ms or 12 cycles", error)) {
        return false;
    }
    return time->count >= key->low || error_set(error, ERROR_INPUT, "it must be above 0; or leave it out");
}

static bool parse_hex(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    struct sim_bytes *const data = member;
    return units_parse_hex(text, data->bytes, key->high, &data->count, error);
}

static bool parse_text(const struct sim_key *key, const char *text, void *member, struct error *error)
{
    struct sim_bytes *const data = member;
    const size_t length = strlen(text);
    if (length == 0 || length > key->high)
        return error_set(error, ERROR_INPUT, "it has %zu bytes; give 1 to %u", length, key->high);
    data->count = (uint32_t)length;
    memcpy(data->bytes, text, data->count);
    return true;
}

static bool parse_path(const struct sim_key *key G_GNUC_UNUSED, const char *text, void *member,
                       struct error *error)
{
    return g_strlcpy(member, text, SIM_PATH_SIZE) < SIM_PATH_SIZE ||
           error_set(error, ERROR_INPUT, "a path has at most %d bytes", SIM_PATH_SIZE - 1);
}

#define WORDS(...) .words = ((const char *const[]){__VA_ARGS__, NULL})
#define SCENARIO(member) .offset = offsetof(struct sim_scenario, member)
#define STATION(member) .offset = offsetof(struct sim_station, member)
#define FAULT(member) .offset = offsetof(struct sim_fault, member)
#define ACTION(member) .offset = offsetof(struct sim_action, member)
#define LAST_SA (CUNET_STATIONS - 1)

static const struct sim_key scenario_keys[] = {
    {"format", parse_format, SCENARIO(format), .low = SIM_SCENARIO_FORMAT, .high = SIM_SCENARIO_FORMAT},
    {"seed", parse_seed, SCENARIO(seed)},
    {"length", parse_time, SCENARIO(length), .low = 1},
    {0},
};

static const struct sim_key network_keys[] = {
    {"baud", parse_rate, SCENARIO(baud)},
    {"fs", parse_number, SCENARIO(fs), .low = CUNET_MIN_FS, .high = CUNET_MAX_FS},
    {"long-frame", parse_flag, SCENARIO(long_frame)},
    {"start", parse_flag, SCENARIO(cold_start), WORDS("running", "cold")},
    {"layout", parse_path, SCENARIO(layout_path)},
    {0},
};

static const struct sim_key line_keys[] = {
    {"rate", parse_rate, SCENARIO(rate_hz)},
    {"idle", parse_flag, SCENARIO(idle_high), WORDS("low", "high")},
    {"polarity", parse_flag, SCENARIO(inverted), WORDS("normal", "inverted")},
    {"jitter", parse_span, SCENARIO(signal.jitter_ns)},
    {"duty", parse_signed_span, SCENARIO(signal.duty_ns)},
    {"delay", parse_span, SCENARIO(signal.delay_ns)},
    {"ppm", parse_ppm, SCENARIO(signal.ppm)},
    {0},
};

const char *const sim_monitor_chips[] = {[CHIP_MKY44_SPI] = "mky44-spi", [CHIP_MKY43] = "mky43", NULL};

static const struct sim_key monitor_keys[] = {
    {"chip", parse_word, SCENARIO(monitor.chip), .words = sim_monitor_chips},
    {"sa", parse_number, SCENARIO(monitor.sa), .high = LAST_SA},
    {"baud", parse_rate, SCENARIO(monitor.baud)},
    {"running", parse_flag, SCENARIO(monitor.running)},
    {"own", parse_number, SCENARIO(monitor.own), .low = 1, .high = LAST_SA},
    {"inputs", parse_number, SCENARIO(monitor.inputs), .high = 0xFFFFF},
    {"memory", parse_flag, SCENARIO(monitor.random_memory), WORDS("zeros", "random")},
    {"spi-errors", parse_probability, SCENARIO(monitor.spi_errors)},
    {"reset", parse_time, SCENARIO(monitor.reset), .low = 1},
    {0},
};

static const struct sim_key station_keys[] = {
    {"type", parse_flag, STATION(chip.io), WORDS("mem", "io")},
    {"own", parse_number, STATION(chip.own), .low = 1, .high = CUNET_STATIONS},
    {"data", parse_hex, STATION(data), .high = CUNET_GM_BYTES},
    {"values", parse_word, STATION(values), WORDS("fixed", "counter", "random", "meter", "switches")},
    {"update", parse_time, STATION(update), .low = 1},
    {"mail", parse_flag, STATION(refuses_mail), WORDS("accept", "refuse")},
    {"restart", parse_time, STATION(restart), .low = 1},
    {"dosa", parse_number, STATION(chip.dosa), .high = LAST_SA},
    {"dohl", parse_flag, STATION(chip.dohl), WORDS("low", "high")},
    {"ios", parse_number, STATION(chip.ios), .high = SIM_IOS_MAX},
    {"jitter", parse_span, STATION(signal.jitter_ns)},
    {"duty", parse_signed_span, STATION(signal.duty_ns)},
    {"delay", parse_span, STATION(signal.delay_ns)},
    {"ppm", parse_ppm, STATION(signal.ppm)},
    {0},
};

static const struct sim_key window_keys[] = {
    {"from", parse_time, FAULT(from)},
    {"until", parse_time, FAULT(until), .low = 1},
    {"every", parse_time, FAULT(every), .low = 1},
    {"for", parse_time, FAULT(length), .low = 1},
    {0},
};

static const struct sim_key damage_keys[] = {
    {"station", parse_set, FAULT(stations)},
    {"probability", parse_probability, FAULT(probability)},
    {"where", parse_flag, FAULT(tap_only), WORDS("line", "tap")},
    {0},
};

static const struct sim_key victim_keys[] = {{"station", parse_set, FAULT(stations), .required = true}, {0}};
static const struct sim_key weak_keys[] = {{"probability", parse_probability, FAULT(probability)}, {0}};
static const struct sim_key deaf_keys[] = {
    {"probability", parse_probability, FAULT(probability)},
    {"senders", parse_set, FAULT(senders)},
    {0},
};

static const struct sim_key action_keys[] = {
    {"station", parse_set, ACTION(stations), .required = true},
    {"at", parse_time, ACTION(at)},
    {"every", parse_time, ACTION(every), .low = 1},
    {0},
};

static const struct sim_key to_keys[] = {
    {"to", parse_number, ACTION(argument), .high = LAST_SA, .required = true},
    {0},
};

static const struct sim_key mail_keys[] = {
    {"text", parse_text, ACTION(data), .high = CUNET_MAIL_BYTES},
    {"data", parse_hex, ACTION(data), .high = CUNET_MAIL_BYTES},
    {"bytes", parse_number, ACTION(random_bytes), .low = 1, .high = CUNET_MAIL_BYTES},
    {0},
};

static const struct sim_key resize_keys[] = {
    {"fs", parse_number, ACTION(argument), .low = CUNET_MIN_FS, .high = CUNET_MAX_FS, .required = true},
    {0},
};

static const struct sim_section sections[] = {
    {"scenario", SIM_TARGET_SCENARIO, 0, {scenario_keys}},
    {"network", SIM_TARGET_SCENARIO, 0, {network_keys}},
    {"line", SIM_TARGET_SCENARIO, 0, {line_keys}},
    {"monitor", SIM_TARGET_SCENARIO, 0, {monitor_keys}},
    {"station", SIM_TARGET_STATION, 0, {station_keys}},
    {"mail", SIM_TARGET_ACTION, SIM_ACTION_MAIL, {action_keys, to_keys, mail_keys}},
    {"ping", SIM_TARGET_ACTION, SIM_ACTION_PING, {action_keys, to_keys}},
    {"resize", SIM_TARGET_ACTION, SIM_ACTION_RESIZE, {action_keys, resize_keys}},
    {"glitch", SIM_TARGET_FAULT, SIM_FAULT_GLITCH, {damage_keys, window_keys}},
    {"flip", SIM_TARGET_FAULT, SIM_FAULT_FLIP, {damage_keys, window_keys}},
    {"truncate", SIM_TARGET_FAULT, SIM_FAULT_TRUNCATE, {damage_keys, window_keys}},
    {"noise", SIM_TARGET_FAULT, SIM_FAULT_NOISE, {damage_keys, window_keys}},
    {"weak", SIM_TARGET_FAULT, SIM_FAULT_WEAK, {victim_keys, weak_keys, window_keys}},
    {"deaf", SIM_TARGET_FAULT, SIM_FAULT_DEAF, {victim_keys, deaf_keys, window_keys}},
    {"cable-break", SIM_TARGET_FAULT, SIM_FAULT_CUT, {victim_keys, window_keys}},
    {"absent", SIM_TARGET_FAULT, SIM_FAULT_ABSENT, {victim_keys, window_keys}},
    {"jammer", SIM_TARGET_FAULT, SIM_FAULT_JAMMER, {victim_keys, window_keys}},
    {"duplicate", SIM_TARGET_FAULT, SIM_FAULT_DUPLICATE, {victim_keys, window_keys}},
};

/* People write long-frame, long_frame and long frame. */
static bool same_name(const char *known, const char *typed)
{
    g_autofree char *plain = g_strdelimit(g_strdup(typed), "_ ", '-');
    return strcmp(known, plain) == 0;
}

const struct sim_section *sim_section_find(const char *name, struct error *error)
{
    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++)
        if (same_name(sections[i].name, name))
            return &sections[i];
    error_set(error, ERROR_INPUT, "unknown section [%.60s]; use one of", name);
    for (size_t i = 0; i < G_N_ELEMENTS(sections); i++)
        error_append(error, "%s %s", i == 0 ? ":" : ",", sections[i].name);
    return NULL;
}

const struct sim_key *sim_key_at(const struct sim_section *section, uint32_t index)
{
    for (size_t i = 0; i < G_N_ELEMENTS(section->keys) && section->keys[i] != NULL; i++)
        for (const struct sim_key *key = section->keys[i]; key->name != NULL; key++)
            if (index-- == 0)
                return key;
    return NULL;
}

const struct sim_key *sim_key_find(const struct sim_section *section, const char *name, uint32_t *index,
                                   struct error *error)
{
    const struct sim_key *key = NULL;
    for (*index = 0; (key = sim_key_at(section, *index)) != NULL; ++*index)
        if (same_name(key->name, name))
            return key;
    error_set(error, ERROR_INPUT, "unknown key '%.60s' in [%s]; use one of", name, section->name);
    for (uint32_t i = 0; (key = sim_key_at(section, i)) != NULL; i++)
        error_append(error, "%s %s", i == 0 ? ":" : ",", key->name);
    return NULL;
}
