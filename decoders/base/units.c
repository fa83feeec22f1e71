#include "decoders/base/units.h"

#include "decoders/base/bits.h"
#include "decoders/base/suggest.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DIGITS "0123456789"
#define HEX_DIGITS DIGITS "abcdefABCDEF"

static const char *skip_spaces(const char *text)
{
    return text + strspn(text, " \t");
}

bool units_parse_integer(const char *text, uint64_t low, uint64_t high, uint64_t *value, struct error *error)
{
    const char *digits = skip_spaces(text);
    const bool prefixed = strncasecmp(digits, "0x", 2) == 0;
    digits += prefixed ? 2 : 0;
    const bool suffixed = !prefixed && tolower((unsigned char)digits[strspn(digits, HEX_DIGITS)]) == 'h';
    const bool hex = prefixed || suffixed;
    const size_t length = strspn(digits, hex ? HEX_DIGITS : DIGITS);
    if (length == 0 || *skip_spaces(digits + length + suffixed) != '\0')
        return error_set(error, ERROR_INPUT, "'%.60s' is not a whole number; write it as 63, 0x3F or 3FH",
                         text);
    errno = 0;
    *value = strtoull(digits, NULL, hex ? 16 : 10);
    if (errno != 0 || *value < low || *value > high)
        return error_set(error, ERROR_INPUT, "%.60s is out of range (%" PRIu64 " to %" PRIu64 ")", text, low,
                         high);
    return true;
}

/* A decimal number at the head of `text`, whatever the locale. Returns what follows it, or NULL. */
static const char *scan_real(const char *text, double *value)
{
    text = skip_spaces(text);
    const double sign = *text == '-' ? -1 : 1;
    text += *text == '-' || *text == '+';
    double mantissa = 0;
    double exponent = 0;
    bool fraction = false;
    bool digits = false;
    for (; isdigit((unsigned char)*text) || (*text == '.' && !fraction); text++) {
        if (*text == '.') {
            fraction = true;
            continue;
        }
        mantissa = mantissa * 10 + (*text - '0');
        exponent -= fraction;
        digits = true;
    }
    if ((*text == 'e' || *text == 'E') &&
        isdigit((unsigned char)text[1 + (text[1] == '-' || text[1] == '+')])) {
        char *end = NULL;
        exponent += (double)strtol(text + 1, &end, 10);
        text = end;
    }
    *value = sign * (exponent < 0 ? mantissa / pow(10, -exponent) : mantissa * pow(10, exponent));
    return digits && isfinite(*value) ? skip_spaces(text) : NULL;
}

bool units_parse_real(const char *text, double *value, struct error *error)
{
    const char *rest = scan_real(text, value);
    if (rest != NULL && *rest == '%') {
        *value /= 100;
        rest = skip_spaces(rest + 1);
    }
    if (rest == NULL || *rest != '\0')
        return error_set(error, ERROR_INPUT, "'%.60s' is not a number; write it as 0.001, 1e-3 or 0.1%%",
                         text);
    return true;
}

bool units_parse_rate(const char *text, uint64_t *hz, struct error *error)
{
    static const char prefixes[] = "kmg";
    static const char *const units[] = {"", "hz", "bps", "baud", "bd", "s/s", "sa/s", "sps", "bit/s", NULL};
    double value = 0;
    uint32_t unit = 0;
    const char *rest = scan_real(text, &value);
    const char *const prefix =
        rest != NULL && *rest != '\0' ? strchr(prefixes, tolower((unsigned char)*rest)) : NULL;
    if (prefix != NULL) {
        value *= pow(1000, (double)(prefix - prefixes + 1));
        rest++;
    }
    if (rest == NULL || !units_parse_word(rest, units, &unit, error) || value < 1 || value > 1e15)
        return error_set(error, ERROR_INPUT, "'%.60s' is not a rate; write it as 12M, 2.4 MHz or 48000000",
                         text);
    *hz = (uint64_t)llround(value);
    return true;
}

bool units_parse_size(const char *text, uint64_t *bytes, struct error *error)
{
    static const char prefixes[] = "kmgt";
    double value = 0;
    uint32_t unit = 0;
    const char *const rest = scan_real(text, &value);
    const char *const prefix =
        rest != NULL && *rest != '\0' ? strchr(prefixes, tolower((unsigned char)*rest)) : NULL;
    const bool known =
        rest != NULL && units_parse_word(rest + (prefix != NULL),
                                         (const char *const[]){"", "b", "i", "ib", NULL}, &unit, error);
    value *= prefix != NULL ? pow(unit >= 2 ? 1024 : 1000, (double)(prefix - prefixes + 1)) : 1;
    if (!known || value < 1 || value > 1e18)
        return error_set(error, ERROR_INPUT, "'%.60s' is not a size; write it as 500M, 2G or 64KiB", text);
    *bytes = (uint64_t)value;
    return true;
}

static const char *scan_time_unit(const char *text, double *ns)
{
    static const struct {
        const char *name;
        double ns;
    } units[] = {{"ns", 1},     {"us", 1e3},    {"\xc2\xb5s", 1e3}, {"\xce\xbcs", 1e3},
                 {"ms", 1e6},   {"min", 6e10},  {"s", 1e9},         {"m", 6e10},
                 {"h", 3.6e12}, {"d", 8.64e13}, {"w", 6.048e14}};
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        const size_t length = strlen(units[i].name);
        if (strncasecmp(text, units[i].name, length) == 0) {
            *ns = units[i].ns;
            return skip_spaces(text + length);
        }
    }
    return NULL;
}

bool units_parse_duration(const char *text, int64_t *ns, struct error *error)
{
    double total = 0;
    const char *rest = text;
    do {
        double value = 0;
        double unit = 1e9;
        const bool first = rest == text;
        rest = scan_real(rest, &value);
        if (rest != NULL && !(first && *rest == '\0'))
            rest = scan_time_unit(rest, &unit);
        total += value * unit;
        if (rest == NULL || value < 0 || total > 4e18)
            return error_set(error, ERROR_INPUT, "'%.60s' is not a time; write it as 250us, 1.5s, 10m or 2h",
                             text);
    } while (*rest != '\0');
    *ns = llround(total);
    return true;
}

bool units_parse_flag(const char *text, bool *value, struct error *error)
{
    static const char *const words[] = {"no", "yes", "false", "true", "off", "on", "0", "1", NULL};
    uint32_t index = 0;
    if (!units_parse_word(text, words, &index, error))
        return error_set(error, ERROR_INPUT, "'%.60s' is neither yes nor no", text);
    *value = index % 2 != 0;
    return true;
}

static bool parse_range(char *item, uint64_t *set, struct error *error)
{
    char *const dash = strchr(item, '-');
    uint64_t first = 0;
    uint64_t last = 0;
    if (dash != NULL)
        *dash = '\0';
    if (!units_parse_integer(item, 0, 63, &first, error) ||
        !units_parse_integer(dash != NULL ? dash + 1 : item, first, 63, &last, error))
        return false;
    *set |= bits_mask((uint32_t)last + 1) & ~bits_mask((uint32_t)first);
    return true;
}

bool units_parse_set(const char *text, uint64_t *set, struct error *error)
{
    *set = 0;
    for (const char *rest = text;; rest++) {
        char item[64];
        const size_t length = strcspn(rest, ",");
        snprintf(item, sizeof item, "%.*s", (int)length, rest);
        if (length >= sizeof item)
            return error_set(error, ERROR_INPUT, "'%.60s' is not a list such as 0,2,4-9", text);
        if (!parse_range(item, set, error))
            return error_prefix(error, "'%.60s' is not a list such as 0,2,4-9: ", text);
        rest += length;
        if (*rest == '\0')
            return true;
    }
}

bool units_parse_hex(const char *text, uint8_t *bytes, uint32_t capacity, uint32_t *count,
                     struct error *error)
{
    const char *rest = skip_spaces(text);
    *count = 0;
    do {
        rest += strncasecmp(rest, "0x", 2) == 0 ? 2 : 0;
        if (!isxdigit((unsigned char)rest[0]) || !isxdigit((unsigned char)rest[1]))
            return error_set(error, ERROR_INPUT, "'%.60s' is not bytes in hex; write two digits a byte",
                             text);
        if (*count == capacity)
            return error_set(error, ERROR_INPUT, "'%.60s' is longer than %u bytes", text, capacity);
        const char pair[] = {rest[0], rest[1], '\0'};
        bytes[(*count)++] = (uint8_t)strtoul(pair, NULL, 16);
        rest += 2 + strspn(rest + 2, " \t:");
    } while (*rest != '\0');
    return true;
}

bool units_parse_word(const char *text, const char *const *words, uint32_t *index, struct error *error)
{
    const char *const word = skip_spaces(text);
    for (uint32_t i = 0; words[i] != NULL; i++) {
        const size_t length = strlen(words[i]);
        if (strncasecmp(word, words[i], length) == 0 && *skip_spaces(word + length) == '\0') {
            *index = i;
            return true;
        }
    }
    error_set(error, ERROR_INPUT, "'%.60s' is not one of", text);
    struct suggestion suggestion = {.typed = word};
    for (uint32_t i = 0; words[i] != NULL; i++) {
        error_append(error, "%s %s", i > 0 ? "," : "", words[i]);
        suggest_offer(&suggestion, words[i]);
    }
    return suggest_append(&suggestion, error);
}

struct units_text units_rate(double hz, const char *unit)
{
    static const char *const prefixes[] = {"", "k", "M", "G", "T"};
    struct units_text result;
    uint32_t power = 0;
    for (; hz >= 999.995 && power < 4; power++) /* what would round to 1000 */
        hz /= 1000;
    snprintf(result.text, sizeof result.text, "%.5g %s%s", hz, prefixes[power], unit);
    return result;
}

struct units_text units_duration(double ns)
{
    static const char *const names[] = {"ns", "us", "ms", "s", "min", "h", "d"};
    static const double sizes[] = {1, 1e3, 1e6, 1e9, 6e10, 3.6e12, 8.64e13};
    static const double from[] = {0, 999.95, 999.95e3, 999.95e6, 1.2e11, 7.2e12, 1.728e14};
    struct units_text result;
    uint32_t unit = 0;
    while (unit < 6 && fabs(ns) >= from[unit + 1])
        unit++;
    snprintf(result.text, sizeof result.text, "%.4g %s", ns / sizes[unit], names[unit]);
    return result;
}

struct units_text units_set(uint64_t set)
{
    struct units_text result = {"none"};
    size_t used = 0;
    while (set != 0) {
        const uint32_t first = bits_pop(&set);
        uint32_t last = first;
        while (set != 0 && bits_lowest(set) == last + 1)
            last = bits_pop(&set);
        used +=
            (size_t)snprintf(result.text + used, sizeof result.text - used, "%s%u", used ? "," : "", first);
        if (last > first)
            used += (size_t)snprintf(result.text + used, sizeof result.text - used, "-%u", last);
    }
    return result;
}
