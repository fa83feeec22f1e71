#include "decoders/map/builder.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

const char *const map_key_names[] = {"name",  "address", "station", "byte",      "type", "order", "bits",
                                     "scale", "offset",  "unit",    "satellite", "word", "words", NULL};
const char *const map_order_names[] = {"little", "big", "little-swapped", "big-swapped", NULL};
static const char *const type_names[] = {"u8",  "u16", "u32", "u64",  "i8",    "i16",   "i32",
                                         "i64", "f32", "f64", "bcd8", "bcd16", "bcd32", NULL};
static const struct {
    enum map_kind kind;
    uint32_t size;
} types[] = {{MAP_UNSIGNED, 1}, {MAP_UNSIGNED, 2}, {MAP_UNSIGNED, 4}, {MAP_UNSIGNED, 8}, {MAP_SIGNED, 1},
             {MAP_SIGNED, 2},   {MAP_SIGNED, 4},   {MAP_SIGNED, 8},   {MAP_FLOAT, 4},    {MAP_FLOAT, 8},
             {MAP_BCD, 1},      {MAP_BCD, 2},      {MAP_BCD, 4}};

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
    const bool parsed = units_parse_word(text, map_order_names, &index, error);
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

bool map_builder_set(struct map_builder *builder, enum map_key key, const char *text, struct error *error)
{
    struct map_value *const value = &builder->value;
    builder->given |= bits_one(key);
    switch (key) {
    case MAP_KEY_NAME:
        return parse_name(text, value->name, error);
    case MAP_KEY_ADDRESS:
    case MAP_KEY_BYTE:
        return parse_address(text, &value->address, error);
    case MAP_KEY_WORD:
        return units_parse_word(text, map_area_names, &value->area, error);
    case MAP_KEY_SATELLITE:
    case MAP_KEY_STATION:
        return units_parse_set(text, &builder->stations, error) &&
               (builder->stations != 0 || error_set(error, ERROR_INPUT, "name at least one"));
    case MAP_KEY_TYPE:
        return parse_type(text, value, error);
    case MAP_KEY_ORDER:
        return parse_order(text, &value->order, error);
    case MAP_KEY_BITS:
        return parse_bits(text, value, error);
    case MAP_KEY_SCALE:
        return parse_factor(text, &value->scale, error) &&
               (value->scale != 0 || error_set(error, ERROR_INPUT, "0 would hide the value"));
    case MAP_KEY_OFFSET:
        return parse_factor(text, &value->offset, error);
    case MAP_KEY_WORDS:
        return map_words_parse(builder, text, error);
    case MAP_KEY_UNIT:
    case MAP_KEYS:
        break;
    }
    return parse_text(text, value->unit, error);
}

/* A word is a number, not bytes in a memory, so it has no order. */
static bool settle_word(struct map_builder *builder, struct error *error)
{
    struct map_value *const value = &builder->value;
    const uint64_t place = bits_one(MAP_KEY_SATELLITE) | bits_one(MAP_KEY_WORD);
    const uint64_t foreign = bits_one(MAP_KEY_ADDRESS) | bits_one(MAP_KEY_STATION) | bits_one(MAP_KEY_BYTE) |
                             bits_one(MAP_KEY_ORDER);
    if ((builder->given & (place | foreign)) != place)
        return error_set(error, ERROR_INPUT,
                         "'%s' needs both satellite and word, and no address, station, byte or order",
                         value->name);
    if (bits_has(builder->stations, 0))
        return error_set(error, ERROR_INPUT, "'%s' is at satellite 0, but satellites are 1 to %d",
                         value->name, HLS_MAX_FS);
    if (bits_has(builder->given, MAP_KEY_TYPE) && value->size != MAP_WORD_BYTES)
        return error_set(error, ERROR_INPUT,
                         "'%s' is in a 16-bit word, so its type is u16, i16 or bcd16; bits picks a part",
                         value->name);
    value->bus = BUS_HLS;
    value->size = MAP_WORD_BYTES;
    value->order = MAP_LITTLE;
    return true;
}

static bool check_place(const struct map_builder *builder, struct error *error)
{
    const struct map_value *const value = &builder->value;
    const bool by_station = bits_has(builder->given, MAP_KEY_STATION);
    if (by_station == bits_has(builder->given, MAP_KEY_ADDRESS) ||
        by_station != bits_has(builder->given, MAP_KEY_BYTE))
        return error_set(
            error, ERROR_INPUT, "'%s' needs either address, or both station and byte%s", value->name,
            bits_has(builder->given, MAP_KEY_OFFSET) ? " (offset is added to the value, not to its place)"
                                                     : "");
    if (!bits_has(builder->given, MAP_KEY_TYPE))
        return error_set(error, ERROR_INPUT, "'%s' has no type; add one, as in type = u16", value->name);
    return true;
}

static bool settle_value(struct map_builder *builder, struct error *error)
{
    struct map_value *const value = &builder->value;
    const bool word = bits_has(builder->given, MAP_KEY_SATELLITE) || bits_has(builder->given, MAP_KEY_WORD);
    if (!bits_has(builder->given, MAP_KEY_NAME))
        return error_set(error, ERROR_INPUT, "this value has no name; add one, as in name = Speed");
    if (!(word ? settle_word(builder, error) : check_place(builder, error)))
        return false;
    if (value->kind == MAP_FLOAT && bits_has(builder->given, MAP_KEY_BITS))
        return error_set(error, ERROR_INPUT, "'%s' is a float, so it cannot have bits", value->name);
    if (value->low_bit + value->bit_count > 8 * value->size)
        return error_set(error, ERROR_INPUT, "the type of '%s' has only bits 0-%u", value->name,
                         8 * value->size - 1);
    value->bit_count = value->bit_count != 0 ? value->bit_count : 8 * value->size;
    return true;
}

static bool add_value(struct map_builder *builder, uint32_t sa, struct error *error)
{
    struct map *const map = builder->map;
    struct map_value value = builder->value;
    value.address += sa * map_block_bytes(value.bus);
    if (value.address + value.size > CUNET_GM_BYTES)
        return error_set(error, ERROR_INPUT, "'%s' would end at byte %u, but memory ends at %d", value.name,
                         value.address + value.size - 1, CUNET_GM_BYTES - 1);
    if (map->count == MAP_MAX_VALUES)
        return error_set(error, ERROR_INPUT, "a map has at most %d values", MAP_MAX_VALUES);
    builder->shared_by[map->count] = (uint8_t)(bits_count(builder->stations) > 1 ? sa + 1 : 0);
    value.address += map_word_address(value.area, 0);
    map->values[map->count++] = value;
    return true;
}

void map_builder_open(struct map_builder *builder, uint32_t line, enum map_order order)
{
    builder->given = 0;
    builder->stations = 0;
    builder->value = (struct map_value){.line = line,
                                        .bus = BUS_CUNET,
                                        .order = order,
                                        .scale = 1,
                                        .words = builder->map->words + builder->map->word_count};
}

bool map_builder_close(struct map_builder *builder, struct error *error)
{
    bool sound = settle_value(builder, error) && map_words_settle(builder, error);
    for (uint64_t rest = builder->stations != 0 ? builder->stations : 1; sound && rest != 0;)
        sound = add_value(builder, bits_pop(&rest), error);
    return sound;
}

bool map_builder_name_station(struct map_builder *builder, uint32_t sa, const char *name, struct error *error)
{
    const char *const earlier = map_station_name(builder->map, sa);
    if (earlier != NULL && strcmp(earlier, name) != 0)
        return error_set(error, ERROR_INPUT, "station %u is already named '%s'", sa, earlier);
    return parse_name(name, builder->map->stations[sa], error);
}

/* Last of all, because stations may be named after their values. */
bool map_builder_finish(struct map_builder *builder, uint32_t *line, struct error *error)
{
    struct map *const map = builder->map;
    for (uint32_t i = 0; i < map->count; i++) {
        struct map_value *const value = &map->values[i];
        const char *const station = map_station_name(map, builder->shared_by[i] - 1U);
        char own[MAP_TEXT_BYTES];
        memcpy(own, value->name, sizeof own);
        if (station != NULL)
            snprintf(value->name, sizeof value->name, "%s %s", station, own);
        else if (builder->shared_by[i] != 0)
            snprintf(value->name, sizeof value->name, "SA %u %s", builder->shared_by[i] - 1U, own);
        for (uint32_t earlier = 0; earlier < i; earlier++)
            if (strcmp(map->values[earlier].name, value->name) == 0) {
                *line = value->line;
                return error_set(error, ERROR_INPUT, "'%s' already names the value at line %u", value->name,
                                 map->values[earlier].line);
            }
    }
    return true;
}
