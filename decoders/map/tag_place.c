/* Where a tag list's row says that its value lies. Several cells may say so, and they must agree. */
#include "decoders/map/tags.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#include <string.h>

#define UNSET UINT32_MAX
#define MOST_BYTES 200
#define FORMS "write gm[4].2, gm[4].2.7, di[7], di[7].3, or a byte's offset in memory such as 0x022"

static const char *const types[][2] = {
    {"bool", "boolean bit binary digital ビット"},
    {"u8", "byte usint uint8 uint8t uchar unsigned8"},
    {"i8", "sint int8 int8t sint8 s8 sbyte signed8"},
    {"u16", "word uint uint16 uint16t ushort unsigned16 wordunsigned"},
    {"i16", "int int16 int16t sint16 s16 short signed16 wordsigned"},
    {"u32", "dword udint uint32 uint32t unsigned32 doubleword doublewordunsigned"},
    {"i32", "dint int32 int32t sint32 s32 signed32 doublewordsigned"},
    {"u64", "lword qword ulint uint64 uint64t"},
    {"i64", "lint int64 int64t s64"},
    {"f32", "real float float32 real32 single floatsingleprecision"},
    {"f64", "lreal double float64 real64 floatdoubleprecision"},
    {"bcd8", "bytebcd"},
    {"bcd16", "wordbcd uintbcd"},
    {"bcd32", "dwordbcd udintbcd"},
    {NULL, NULL}};

struct place {
    uint32_t address, area, satellite; /* in CUnet's memory, or else the next two */
    uint32_t bit;                      /* as part of an address */
    bool has_bit_cell;
    const char *type;
    const char *implied_type; /* by the form of the address */
};

static bool agree(uint32_t *known, uint32_t number, const char *what, struct error *error)
{
    if (*known != UNSET && *known != number)
        return error_set(error, ERROR_INPUT, "the address and another cell disagree about the %s", what);
    *known = number;
    return true;
}

static bool read_type(struct place *place, const char *text, struct error *error)
{
    if (*text == '\0')
        return true;
    const char *const type = tag_synonym(types, text);
    if (type == NULL)
        return error_set(
            error, ERROR_INPUT,
            "'%.60s' is no type of known size; write BOOL, BYTE, INT, UINT, WORD, DINT, UDINT, REAL, or a "
            "map's type such as i16 or bcd16",
            text);
    if (place->type != NULL && place->type != type)
        return error_set(error, ERROR_INPUT, "the address and another cell disagree about the type");
    place->type = type;
    return true;
}

static bool is_bool(const struct place *place)
{
    return place->type == types[0][0];
}

/* Whether 34.0 is a byte and its bit, and not a number that was formatted with a decimal. */
static bool wants_bit(const struct place *place)
{
    return is_bool(place) && !place->has_bit_cell;
}

struct groups {
    bool found;
    char of[6][MOST_BYTES]; /* from index 1; "" for one that took no part */
};

/* No longer text is a place. */
static struct groups match(const char *pattern, const char *text)
{
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_CASELESS | G_REGEX_ANCHORED, 0, NULL);
    g_autoptr(GMatchInfo) info = NULL;
    struct groups groups = {.found = strlen(text) < MOST_BYTES && g_regex_match(regex, text, 0, &info)};
    for (int i = 1; groups.found && i < g_match_info_get_match_count(info); i++) {
        g_autofree char *group = g_match_info_fetch(info, i);
        g_strlcpy(groups.of[i], group, MOST_BYTES);
    }
    return groups;
}

/* Also takes the ways in which PLCs write hex, and 4.0 from a column that was formatted with decimals. */
static bool read_number(const char *text, uint32_t radix, uint32_t most, uint32_t *number,
                        struct error *error)
{
    const struct groups parts = match("(0x|16#|&h|[$#h])?([0-9a-f]+)(h)?(?:[.,]0+)?$", text);
    if (!parts.found)
        return error_set(error, ERROR_INPUT, "'%.60s' is not a whole number", text);
    const bool hex = radix == 16 || *parts.of[1] != '\0' || *parts.of[3] != '\0';
    if (!hex && radix == 0 && tag_matches("0+[1-9][0-9]+$|[0-9]*[a-f]", parts.of[2]))
        return error_set(
            error, ERROR_INPUT,
            "'%.60s' may or may not be hex; put 0x in front if it is, or add (hex) or (dec) to the heading",
            text);
    g_autofree char *plain = g_strconcat(hex ? "0x" : "", parts.of[2], NULL);
    uint64_t value = 0;
    const bool read = units_parse_integer(plain, 0, most, &value, error);
    *number = (uint32_t)value;
    return read;
}

static bool read_bit(struct place *place, const char *text, uint32_t most, struct error *error)
{
    uint32_t bit = 0;
    return *text == '\0' ||
           (read_number(text, 10, most, &bit, error) && agree(&place->bit, bit, "bit", error));
}

/* A byte, or for a BOOL a byte and its bit, as in 2.7. */
static bool read_byte(struct place *place, const char *text, uint32_t radix, uint32_t *byte,
                      struct error *error)
{
    const struct groups parts = match("([^.,]+)[.,]([0-9])$", text);
    if (!parts.found || (!wants_bit(place) && *parts.of[2] == '0' && !tag_matches("0x", text)))
        return read_number(text, radix, CUNET_GM_BYTES - 1, byte, error);
    return read_number(parts.of[1], radix, CUNET_GM_BYTES - 1, byte, error) &&
           read_bit(place, parts.of[2], 7, error);
}

static bool read_area(struct place *place, const char *text, struct error *error)
{
    uint32_t area = 0;
    return units_parse_word(text, map_area_names, &area, error) && agree(&place->area, area, "word", error);
}

/* The parts of gm[4].2.7:u8 or di[7].3. */
static bool read_indexed(struct place *place, const struct groups parts, struct error *error)
{
    uint32_t sa = 0, byte = 0;
    if (!read_number(parts.of[2], 10, CUNET_STATIONS - 1, &sa, error) ||
        !read_type(place, parts.of[5], error))
        return false;
    if (g_ascii_strcasecmp(parts.of[1], "gm") != 0) {
        place->satellite = sa;
        if (*parts.of[4] != '\0')
            return error_set(error, ERROR_INPUT, "a word has bits but no bytes; " FORMS);
        return read_area(place, parts.of[1], error) && read_bit(place, parts.of[3], 15, error);
    }
    if (*parts.of[3] != '\0' && !read_number(parts.of[3], 10, CUNET_GM_BYTES - 1, &byte, error))
        return false;
    place->address = sa * CUNET_BLOCK_BYTES + byte;
    place->implied_type = *parts.of[3] != '\0' ? "u8" : NULL;
    return read_bit(place, parts.of[4], 7, error);
}

static bool read_address(struct place *place, const char *text, uint32_t radix, struct error *error)
{
    const struct groups parts =
        match("(gm|di|do|c[1-7]) *\\[ *(\\w+) *](?:\\.(\\w+))?(?:\\.(\\w+))?(?: *: *(\\w+))?$", text);
    if (parts.found)
        return read_indexed(place, parts, error);
    if (radix != 16 && tag_matches("(di|do|c[1-7])$", text))
        return read_area(place, text, error);
    if (radix != 16 && tag_matches("[0-9]+[.,][0-9]+$", text) &&
        (wants_bit(place) || !tag_matches("[0-9]+.0+$", text)))
        return error_set(error, ERROR_INPUT,
                         "'%.60s' could be a station and a byte, or a byte and a bit; " FORMS, text);
    return read_byte(place, text, radix, &place->address, error) || error_append(error, "; " FORMS);
}

static bool set_number(struct map_builder *builder, enum map_key key, uint32_t number, struct error *error)
{
    char text[16];
    g_snprintf(text, sizeof text, "%u", number);
    return map_builder_set(builder, key, text, error);
}

/* One station, as 4 or SA 4, or a list. */
static bool read_stations(const char *cell, uint32_t radix, uint64_t *stations, struct error *error)
{
    const struct groups parts = match("(?:(?:sa|station|satellite|sat) *#?)?(.*)", cell);
    uint32_t sa = 0;
    if (tag_matches("[0-9]+ *[-,] *[0-9]", parts.of[1]) && !tag_matches("[0-9]+,0+$", parts.of[1]) &&
        radix != 16)
        return units_parse_set(parts.of[1], stations, error);
    if (!read_number(parts.of[1], radix != 0 ? radix : 10, CUNET_STATIONS - 1, &sa, error))
        return false;
    *stations = bits_one(sa);
    return true;
}

static bool set_word(struct map_builder *builder, struct place *place, uint64_t stations, struct error *error)
{
    if (place->address != UNSET)
        return error_set(error, ERROR_INPUT,
                         "it has both a place in CUnet's memory and a word of an HLS satellite");
    if (place->satellite != UNSET && stations != 0 && stations != bits_one(place->satellite))
        return error_set(error, ERROR_INPUT, "the address and another cell disagree about the satellite");
    stations = place->satellite != UNSET ? bits_one(place->satellite) : stations;
    if (stations == 0)
        return error_set(error, ERROR_INPUT, "it has no satellite; " FORMS);
    place->implied_type = "u16";
    return map_builder_set(builder, MAP_KEY_SATELLITE, units_set(stations).text, error) &&
           map_builder_set(builder, MAP_KEY_WORD, map_area_names[place->area], error);
}

static bool set_memory(struct map_builder *builder, const struct place *place, uint64_t stations,
                       uint32_t byte, struct error *error)
{
    const uint32_t sa = stations != 0 ? bits_lowest(stations) : place->address / CUNET_BLOCK_BYTES;
    if (place->address != UNSET) {
        if (bits_count(stations) > 1 || (byte != UNSET ? place->address != sa * CUNET_BLOCK_BYTES + byte
                                                       : place->address / CUNET_BLOCK_BYTES != sa))
            return error_set(
                error, ERROR_INPUT,
                "the address is byte %u of station %u, but the other cells disagree. If it counts from the "
                "station's first byte, head its column Byte",
                place->address % CUNET_BLOCK_BYTES, place->address / CUNET_BLOCK_BYTES);
        return set_number(builder, MAP_KEY_ADDRESS, place->address, error);
    }
    if (stations == 0 || byte == UNSET)
        return error_set(error, ERROR_INPUT,
                         "it needs an address, a station and a byte, or a satellite and a word");
    if (sa > 1 && byte / CUNET_BLOCK_BYTES == sa)
        return error_set(
            error, ERROR_INPUT,
            "byte %u could count from station %u or from the start of memory; head the column Address, or "
            "give the block's own station and a byte from 0 to 7",
            byte, sa);
    return map_builder_set(builder, MAP_KEY_STATION, units_set(stations).text, error) &&
           set_number(builder, MAP_KEY_BYTE, byte, error);
}

void tag_place_survey(struct tag_headings *headings, const char *type, const char *bit)
{
    const char *const known = *type != '\0' ? tag_synonym(types, type) : NULL;
    if (known == NULL)
        return;
    headings->bits_are_picked |= known != types[0][0] && !tag_matches("0([.,]0+)?$", bit);
    headings->has_whole_types |= known[0] != 'u';
}

/* For one bit beside a type that has more: it picks that bit, or is only where the value starts. */
static bool settle_bit(struct place *place, const struct tag_headings *headings, struct error *error)
{
    const bool is_unsigned = place->type[0] == 'u';
    const bool picks =
        !place->has_bit_cell || headings->bits_are_picked ||
        (!headings->has_whole_types && tag_matches("bits$", headings->columns[MAP_KEY_BITS].heading));
    if (place->bit == 0 && (!is_unsigned || (!picks && headings->has_whole_types))) {
        place->bit = UNSET;
        return true;
    }
    return (is_unsigned && (place->bit != 0 || picks)) ||
           error_set(error, ERROR_INPUT,
                     "it could be bit %u alone, or start there; make it a BOOL, give a run such as 4-7, or "
                     "leave the bit out",
                     place->bit);
}

static bool set_type(struct map_builder *builder, struct place *place, const struct tag_headings *headings,
                     const char *bits, struct error *error)
{
    const bool typed = headings->columns[MAP_KEY_TYPE].heading != NULL;
    const char *const holder = place->area != UNSET ? "u16" : "u8";
    const bool run = tag_matches("[0-9]+ *(-|\\.\\.|~) *[0-9]+$", bits);
    if (place->bit != UNSET &&
        (run || (place->type != NULL && !is_bool(place) && strcmp(place->type, holder) != 0)))
        return error_set(error, ERROR_INPUT,
                         "the address is that of one bit, but the type or the bits say more");
    if (!run && !read_bit(place, bits, 63, error))
        return error_prefix(error, "bit: ");
    if (place->bit != UNSET && place->type != NULL && !is_bool(place) && !settle_bit(place, headings, error))
        return false;
    if (is_bool(place) && place->bit == UNSET)
        return error_set(error, ERROR_INPUT,
                         "a BOOL needs one bit, as in gm[4].2.7 or di[7].3, or in a column Bit");
    const char *type = is_bool(place) ? holder : place->type;
    if (type == NULL)
        type = place->bit != UNSET ? holder : !typed || place->area != UNSET ? place->implied_type : NULL;
    if (type == NULL)
        return error_set(error, ERROR_INPUT, "it has no type; give one such as INT in a column Type");
    if (!map_builder_set(builder, MAP_KEY_TYPE, type, error))
        return false;
    if (!run)
        return place->bit == UNSET || set_number(builder, MAP_KEY_BITS, place->bit, error);
    const struct groups ends = match("([0-9]+)[^0-9]+([0-9]+)", bits);
    g_autofree char *range = g_strjoin("-", ends.of[1], ends.of[2], NULL);
    return map_builder_set(builder, MAP_KEY_BITS, range, error);
}

bool tag_place_set(struct map_builder *builder, const struct tag_headings *headings, const char *const *cells,
                   struct error *error)
{
    const struct tag_column *const columns = headings->columns;
    const enum map_key sender = *cells[MAP_KEY_SATELLITE] != '\0' ? MAP_KEY_SATELLITE : MAP_KEY_STATION;
    struct place place = {UNSET, UNSET, UNSET, UNSET, *cells[MAP_KEY_BITS] != '\0', NULL, NULL};
    uint64_t stations = 0;
    uint32_t byte = UNSET;
    if (!read_type(&place, cells[MAP_KEY_TYPE], error))
        return false;
    if (*cells[MAP_KEY_ADDRESS] != '\0' &&
        !read_address(&place, cells[MAP_KEY_ADDRESS], columns[MAP_KEY_ADDRESS].radix, error))
        return error_prefix(error, "%s: ", columns[MAP_KEY_ADDRESS].heading);
    if (*cells[MAP_KEY_BYTE] != '\0' &&
        !read_byte(&place, cells[MAP_KEY_BYTE], columns[MAP_KEY_BYTE].radix, &byte, error))
        return error_prefix(error, "%s: ", columns[MAP_KEY_BYTE].heading);
    /* Beside a whole address, "Station" may be a name, and "Area" a part of the plant. */
    const bool named = (place.address != UNSET || place.satellite != UNSET) &&
                       !tag_matches("(sa|station|satellite|sat)? *#?[0-9]", cells[sender]);
    if (*cells[sender] != '\0' && !named &&
        !read_stations(cells[sender], columns[sender].radix, &stations, error))
        return error_prefix(error, "%s: ", columns[sender].heading);
    if (*cells[MAP_KEY_WORD] != '\0' && place.address == UNSET && byte == UNSET &&
        (place.area == UNSET || tag_matches("(di|do|c[1-7])$", cells[MAP_KEY_WORD])) &&
        !read_area(&place, cells[MAP_KEY_WORD], error))
        return error_prefix(error, "%s: ", columns[MAP_KEY_WORD].heading);
    if (place.area != UNSET ? byte != UNSET : sender == MAP_KEY_SATELLITE)
        return error_set(error, ERROR_INPUT,
                         "a satellite's value lies in a word (Di, Do or C1 to C7), not at a byte");
    return (place.area != UNSET ? set_word(builder, &place, stations, error)
                                : set_memory(builder, &place, stations, byte, error)) &&
           set_type(builder, &place, headings, cells[MAP_KEY_BITS], error);
}
