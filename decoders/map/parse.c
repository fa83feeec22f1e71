/* Reads a map file. */
#include "decoders/map/builder.h"

#include "decoders/base/bits.h"
#include "decoders/base/ini.h"
#include "decoders/base/units.h"

#include <ctype.h>
#include <string.h>

enum section {
    IN_HEAD,
    IN_STATION,
    IN_VALUE
};

static const char *const head_keys[] = {"format", "order", NULL};
static const char *const station_keys[] = {"name", NULL};

struct parser {
    struct map_builder builder;
    bool has_format;
    uint32_t order;
    enum section section;
    uint64_t given; /* the section's keys so far */
    uint32_t sa;    /* of a station's section */
    /* A fault that shows when a section is over belongs to its first line. */
    uint32_t faulty_line;
    struct error fault;
};

static bool set_format(struct parser *parser, const char *text, struct error *error)
{
    uint64_t format = 0;
    parser->has_format = true;
    return units_parse_integer(text, 0, UINT32_MAX, &format, error) &&
           (format == MAP_FORMAT ||
            error_set(error, ERROR_INPUT, "this version reads only format %d", MAP_FORMAT));
}

static bool set_key(struct parser *parser, const struct ini_entry *entry, struct error *error)
{
    static const char *const *const keys[] = {
        [IN_HEAD] = head_keys, [IN_STATION] = station_keys, [IN_VALUE] = map_key_names};
    uint32_t key = 0;
    if (parser->section == IN_VALUE && isdigit((unsigned char)entry->key[entry->key[0] == '-']))
        return map_words_add(&parser->builder, entry->key, entry->value, error);
    if (!units_parse_word(entry->key, keys[parser->section], &key, error))
        return error_prefix(error, "unknown key: ");
    if (bits_has(parser->given, key))
        return error_set(error, ERROR_INPUT,
                         "%s is given twice; each value and station needs a section of its own", entry->key);
    parser->given |= bits_one(key);
    const bool set = parser->section == IN_VALUE
                         ? map_builder_set(&parser->builder, (enum map_key)key, entry->value, error)
                     : parser->section == IN_STATION
                         ? map_builder_name_station(&parser->builder, parser->sa, entry->value, error)
                     : key == 0 ? set_format(parser, entry->value, error)
                                : units_parse_word(entry->value, map_order_names, &parser->order, error);
    return set || error_prefix(error, "%s: ", entry->key);
}

static bool close_section(struct parser *parser)
{
    const bool sound = parser->section != IN_VALUE || map_builder_close(&parser->builder, &parser->fault);
    parser->faulty_line = sound ? 0 : parser->builder.value.line;
    return sound;
}

static bool open_section(struct parser *parser, const struct ini_entry *entry, struct error *error)
{
    const char *const station = strncmp(entry->section, "sat", strlen("sat")) == 0 ? "satellite" : "station";
    uint64_t sa = 0;
    if (!parser->has_format)
        return error_set(error, ERROR_INPUT, "a map begins with format = %d", MAP_FORMAT);
    parser->given = 0;
    map_builder_open(&parser->builder, entry->line, (enum map_order)parser->order);
    parser->section = strcmp(entry->section, "value") == 0 ? IN_VALUE : IN_STATION;
    if (parser->section == IN_VALUE)
        return true;
    if (strncmp(entry->section, station, strlen(station)) != 0)
        return error_set(
            error, ERROR_INPUT,
            "[%.60s] is no section of a map; use [station N], [satellite N], or [value] with a name in it",
            entry->section);
    const char *const number = entry->section + strlen(station);
    if (!units_parse_integer(number + strspn(number, " "), 0, CUNET_STATIONS - 1, &sa, error))
        return error_prefix(error, "[%s N] takes one address: ", station);
    parser->sa = (uint32_t)sa;
    return true;
}

static bool take_entry(void *context, const struct ini_entry *entry, struct error *error)
{
    struct parser *const parser = context;
    if (entry->key != NULL)
        return set_key(parser, entry, error);
    return close_section(parser) ? open_section(parser, entry, error)
                                 : error_set(error, ERROR_INPUT, "%s", parser->fault.message);
}

bool map_parse(struct map *map, const char *name, const char *text, struct error *error)
{
    struct parser parser = {.builder.map = map};
    if (ini_parse(name, text, take_entry, &parser, error) && close_section(&parser) &&
        map_builder_finish(&parser.builder, &parser.faulty_line, &parser.fault))
        return parser.has_format ||
               error_set(error, ERROR_INPUT, "%s: is no map; a map begins with format = %d", name,
                         MAP_FORMAT);
    if (parser.faulty_line != 0)
        error_set(error, ERROR_INPUT, "%s:%u: %s", name, parser.faulty_line, parser.fault.message);
    return false;
}
