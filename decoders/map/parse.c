/* Reads a map file. */
#include "decoders/map/map.h"

#include "decoders/base/bits.h"
#include "decoders/base/ini.h"
#include "decoders/base/units.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define FORMAT 1

enum section {
    IN_HEAD,
    IN_STATION,
    IN_VALUE
};
enum key {
    KEY_NAME,
    KEY_ADDRESS,
    KEY_STATION,
    KEY_BYTE,
    KEY_TYPE,
    KEY_ORDER,
    KEY_BITS,
    KEY_SCALE,
    KEY_OFFSET,
    KEY_UNIT,
    KEY_SATELLITE,
    KEY_WORD
};

static const char *const value_keys[] = {"name",  "address", "station", "byte",      "type", "order", "bits",
                                         "scale", "offset",  "unit",    "satellite", "word", NULL};
static const char *const head_keys[] = {"format", "order", NULL};
static const char *const station_keys[] = {"name", NULL};
static const char *const orders[] = {"little", "big", "little-swapped", "big-swapped", NULL};
static const char *const type_names[] = {"u8",  "u16", "u32", "u64",  "i8",    "i16",   "i32",
                                         "i64", "f32", "f64", "bcd8", "bcd16", "bcd32", NULL};
static const struct {
    enum map_kind kind;
    uint32_t size;
} types[] = {{MAP_UNSIGNED, 1}, {MAP_UNSIGNED, 2}, {MAP_UNSIGNED, 4}, {MAP_UNSIGNED, 8}, {MAP_SIGNED, 1},
             {MAP_SIGNED, 2},   {MAP_SIGNED, 4},   {MAP_SIGNED, 8},   {MAP_FLOAT, 4},    {MAP_FLOAT, 8},
             {MAP_BCD, 1},      {MAP_BCD, 2},      {MAP_BCD, 4}};

struct parser {
    struct map *map;
    bool has_format;
    enum map_order order;
    enum section section;
    uint64_t given;    /* the section's keys so far */
    uint64_t stations; /* that the section is about */
    struct map_value value;
    /* A fault that shows when a section is over belongs to its first line. */
    uint32_t faulty_line;
    struct error fault;
    uint8_t shared_by[MAP_MAX_VALUES]; /* 1 + SA, for a value from a list of stations */
};

static bool parse_text(const char *text, char *to, struct error *error)
{
    if (strlen(text) >= MAP_TEXT_BYTES)
        return error_set(error, ERROR_INPUT, "it has more than %d bytes; shorten it", MAP_TEXT_BYTES - 1);
    snprintf(to, MAP_TEXT_BYTES, "%s", text);
    return true;
}

static bool parse_name(const char *text, char *to, struct error *error)
{
    return *text != '\0' ? parse_text(text, to, error) : error_set(error, ERROR_INPUT, "it is empty");
}

static bool parse_address(const char *text, uint32_t *address, struct error *error)
{
    uint64_t number = 0;
    const bool parsed = units_parse_integer(text, 0, CUNET_GM_BYTES - 1, &number, error);
    *address = (uint32_t)number;
    return parsed;
}

static bool parse_order(const char *text, enum map_order *order, struct error *error)
{
    uint32_t index = 0;
    const bool parsed = units_parse_word(text, orders, &index, error);
    *order = (enum map_order)index;
    return parsed;
}

static bool parse_type(const char *text, struct map_value *value, struct error *error)
{
    uint32_t index = 0;
    if (!units_parse_word(text, type_names, &index, error))
        return false;
    value->kind = types[index].kind;
    value->size = types[index].size;
    return true;
}

static bool parse_bits(const char *text, struct map_value *value, struct error *error)
{
    uint64_t set = 0;
    if (!units_parse_set(text, &set, error) || set == 0 ||
        set >> bits_lowest(set) != bits_mask(bits_count(set)))
        return error_set(error, ERROR_INPUT, "'%.60s' is not one bit or one run of bits, such as 3 or 4-7",
                         text);
    value->low_bit = bits_lowest(set);
    value->bit_count = bits_count(set);
    return true;
}

static bool parse_factor(const char *text, double *number, struct error *error)
{
    return units_parse_real(text, number, error) &&
           (isfinite(*number) || error_set(error, ERROR_INPUT, "'%.60s' is too large", text));
}

static bool set_value_key(struct parser *parser, enum key key, const char *text, struct error *error)
{
    struct map_value *const value = &parser->value;
    switch (key) {
    case KEY_NAME:
        return parse_name(text, value->name, error);
    case KEY_ADDRESS:
    case KEY_BYTE:
        return parse_address(text, &value->address, error);
    case KEY_WORD:
        return units_parse_word(text, map_area_names, &value->area, error);
    case KEY_SATELLITE:
    case KEY_STATION:
        return units_parse_set(text, &parser->stations, error) &&
               (parser->stations != 0 || error_set(error, ERROR_INPUT, "name at least one"));
    case KEY_TYPE:
        return parse_type(text, value, error);
    case KEY_ORDER:
        return parse_order(text, &value->order, error);
    case KEY_BITS:
        return parse_bits(text, value, error);
    case KEY_SCALE:
        return parse_factor(text, &value->scale, error) &&
               (value->scale != 0 || error_set(error, ERROR_INPUT, "0 would hide the value"));
    case KEY_OFFSET:
        return parse_factor(text, &value->offset, error);
    case KEY_UNIT:
        break;
    }
    return parse_text(text, value->unit, error);
}

static bool set_format(struct parser *parser, const char *text, struct error *error)
{
    uint64_t format = 0;
    parser->has_format = true;
    return units_parse_integer(text, 0, UINT32_MAX, &format, error) &&
           (format == FORMAT || error_set(error, ERROR_INPUT, "this version reads only format %d", FORMAT));
}

static bool set_station_name(struct parser *parser, const char *text, struct error *error)
{
    const uint32_t sa = bits_lowest(parser->stations);
    if (map_station_name(parser->map, sa) != NULL)
        return error_set(error, ERROR_INPUT, "station %u is already named '%s'", sa,
                         parser->map->stations[sa]);
    return parse_name(text, parser->map->stations[sa], error);
}

static bool set_key(struct parser *parser, const struct ini_entry *entry, struct error *error)
{
    static const char *const *const keys[] = {
        [IN_HEAD] = head_keys, [IN_STATION] = station_keys, [IN_VALUE] = value_keys};
    uint32_t key = 0;
    if (!units_parse_word(entry->key, keys[parser->section], &key, error))
        return error_prefix(error, "unknown key: ");
    if (bits_has(parser->given, key))
        return error_set(error, ERROR_INPUT,
                         "%s is given twice; each value and station needs a section of its own", entry->key);
    parser->given |= bits_one(key);
    const bool set = parser->section == IN_VALUE ? set_value_key(parser, (enum key)key, entry->value, error)
                     : parser->section == IN_STATION ? set_station_name(parser, entry->value, error)
                     : key == 0                      ? set_format(parser, entry->value, error)
                                                     : parse_order(entry->value, &parser->order, error);
    return set || error_prefix(error, "%s: ", entry->key);
}

/* A word is a number, not bytes in a memory, so it has no order. */
static bool settle_word(struct parser *parser, struct error *error)
{
    struct map_value *const value = &parser->value;
    const uint64_t place = bits_one(KEY_SATELLITE) | bits_one(KEY_WORD);
    const uint64_t foreign =
        bits_one(KEY_ADDRESS) | bits_one(KEY_STATION) | bits_one(KEY_BYTE) | bits_one(KEY_ORDER);
    if ((parser->given & (place | foreign)) != place)
        return error_set(error, ERROR_INPUT,
                         "'%s' needs both satellite and word, and no address, station, byte or order",
                         value->name);
    if (bits_has(parser->stations, 0))
        return error_set(error, ERROR_INPUT, "'%s' is at satellite 0, but satellites are 1 to %d",
                         value->name, HLS_MAX_FS);
    if (bits_has(parser->given, KEY_TYPE) && value->size != MAP_WORD_BYTES)
        return error_set(error, ERROR_INPUT,
                         "'%s' is in a 16-bit word, so its type is u16, i16 or bcd16; bits picks a part",
                         value->name);
    value->bus = BUS_HLS;
    value->size = MAP_WORD_BYTES;
    value->order = MAP_LITTLE;
    return true;
}

static bool check_place(const struct parser *parser, struct error *error)
{
    const struct map_value *const value = &parser->value;
    const bool by_station = bits_has(parser->given, KEY_STATION);
    if (by_station == bits_has(parser->given, KEY_ADDRESS) || by_station != bits_has(parser->given, KEY_BYTE))
        return error_set(
            error, ERROR_INPUT, "'%s' needs either address, or both station and byte%s", value->name,
            bits_has(parser->given, KEY_OFFSET) ? " (offset is added to the value, not to its place)" : "");
    if (!bits_has(parser->given, KEY_TYPE))
        return error_set(error, ERROR_INPUT, "'%s' has no type; add one, as in type = u16", value->name);
    return true;
}

static bool settle_value(struct parser *parser, struct error *error)
{
    const struct map_value *const value = &parser->value;
    const bool word = bits_has(parser->given, KEY_SATELLITE) || bits_has(parser->given, KEY_WORD);
    if (!bits_has(parser->given, KEY_NAME))
        return error_set(error, ERROR_INPUT, "this value has no name; add one, as in name = Speed");
    if (!(word ? settle_word(parser, error) : check_place(parser, error)))
        return false;
    if (value->kind == MAP_FLOAT && bits_has(parser->given, KEY_BITS))
        return error_set(error, ERROR_INPUT, "'%s' is a float, so it cannot have bits", value->name);
    if (value->low_bit + value->bit_count > 8 * value->size)
        return error_set(error, ERROR_INPUT, "the type of '%s' has only bits 0-%u", value->name,
                         8 * value->size - 1);
    return true;
}

static bool add_value(struct parser *parser, uint32_t sa, struct error *error)
{
    struct map *const map = parser->map;
    struct map_value value = parser->value;
    value.address += sa * map_block_bytes(value.bus);
    value.bit_count = value.bit_count != 0 ? value.bit_count : 8 * value.size;
    if (value.address + value.size > CUNET_GM_BYTES)
        return error_set(error, ERROR_INPUT, "'%s' would end at byte %u, but memory ends at %d", value.name,
                         value.address + value.size - 1, CUNET_GM_BYTES - 1);
    if (map->count == MAP_MAX_VALUES)
        return error_set(error, ERROR_INPUT, "a map has at most %d values", MAP_MAX_VALUES);
    parser->shared_by[map->count] = (uint8_t)(bits_count(parser->stations) > 1 ? sa + 1 : 0);
    value.address += map_word_address(value.area, 0);
    map->values[map->count++] = value;
    return true;
}

static bool close_section(struct parser *parser)
{
    if (parser->section != IN_VALUE)
        return true;
    bool sound = settle_value(parser, &parser->fault);
    for (uint64_t rest = parser->stations != 0 ? parser->stations : 1; sound && rest != 0;)
        sound = add_value(parser, bits_pop(&rest), &parser->fault);
    parser->faulty_line = sound ? 0 : parser->value.line;
    return sound;
}

static bool open_section(struct parser *parser, const struct ini_entry *entry, struct error *error)
{
    const char *const station = strncmp(entry->section, "sat", strlen("sat")) == 0 ? "satellite" : "station";
    uint64_t sa = 0;
    if (!parser->has_format)
        return error_set(error, ERROR_INPUT, "a map begins with format = %d", FORMAT);
    parser->given = 0;
    parser->stations = 0;
    parser->value =
        (struct map_value){.line = entry->line, .bus = BUS_CUNET, .order = parser->order, .scale = 1};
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
    parser->stations = bits_one((uint32_t)sa);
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

/* Last of all, because stations may be named after their values. */
static bool settle_names(struct parser *parser)
{
    struct map *const map = parser->map;
    for (uint32_t i = 0; i < map->count; i++) {
        struct map_value *const value = &map->values[i];
        const char *const station = map_station_name(map, parser->shared_by[i] - 1U);
        char own[MAP_TEXT_BYTES];
        memcpy(own, value->name, sizeof own);
        if (station != NULL)
            snprintf(value->name, sizeof value->name, "%s %s", station, own);
        else if (parser->shared_by[i] != 0)
            snprintf(value->name, sizeof value->name, "SA %u %s", parser->shared_by[i] - 1U, own);
        for (uint32_t earlier = 0; earlier < i; earlier++)
            if (strcmp(map->values[earlier].name, value->name) == 0) {
                parser->faulty_line = value->line;
                return error_set(&parser->fault, ERROR_INPUT, "'%s' already names the value at line %u",
                                 value->name, map->values[earlier].line);
            }
    }
    return true;
}

bool map_parse(struct map *map, const char *name, const char *text, struct error *error)
{
    struct parser parser = {.map = map};
    if (ini_parse(name, text, take_entry, &parser, error) && close_section(&parser) && settle_names(&parser))
        return parser.has_format ||
               error_set(error, ERROR_INPUT, "%s: is no map; a map begins with format = %d", name, FORMAT);
    if (parser.faulty_line != 0)
        error_set(error, ERROR_INPUT, "%s:%u: %s", name, parser.faulty_line, parser.fault.message);
    return false;
}
