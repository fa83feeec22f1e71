/* The [packet NAME] sections of a layout file, which are read once the fields are known. */
#include "decoders/layout/parser.h"

#include "decoders/base/bits.h"
#include "decoders/base/ini.h"
#include "decoders/base/units.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

struct length_parser {
    struct layout_parser *parser;
    uint32_t lines[LAYOUT_MAX_LENGTHS];
    uint64_t given; /* the fields that the open section has named */
};

const char *layout_length_section(const char *section)
{
    const size_t word = strcspn(section, " \t");
    return word == strlen("packet") && strncmp(section, "packet", word) == 0
               ? section + word + strspn(section + word, " \t")
               : NULL;
}

const struct layout_length *layout_find_length(const struct layout *layout, const char *name)
{
    for (uint32_t i = 0; i < layout->length_count; i++)
        if (strcasecmp(layout->lengths[i].name, name) == 0)
            return &layout->lengths[i];
    return NULL;
}

static bool open_length(struct length_parser *state, const char *name, uint32_t line, struct error *error)
{
    struct layout *const layout = state->parser->layout;
    if (*name == '\0' || strlen(name) >= LAYOUT_NAME_SIZE)
        return error_set(error, ERROR_INPUT, "[packet] needs a short name, as in [packet io]");
    if (layout_find_length(layout, name) != NULL)
        return error_set(error, ERROR_INPUT, "[packet %s] is given twice", name);
    if (layout->length_count == LAYOUT_MAX_LENGTHS)
        return error_set(error, ERROR_INPUT, "a layout has at most %d [packet] sections", LAYOUT_MAX_LENGTHS);
    state->given = 0;
    state->lines[layout->length_count] = line;
    snprintf(layout->lengths[layout->length_count++].name, LAYOUT_NAME_SIZE, "%s", name);
    return true;
}

static bool set_width(const struct layout *layout, struct layout_length *length, uint32_t index,
                      const char *text, struct error *error)
{
    const struct layout_field *const field = &layout->fields[index];
    uint64_t width = 0;
    if (field->role == ROLE_CRC)
        return error_set(error, ERROR_INPUT, "every packet has the same crc field");
    if (field->role != ROLE_UNKNOWN && field->role != ROLE_DATA) {
        if (strcmp(text, "0") != 0)
            return error_set(error, ERROR_INPUT, "%s keeps its width in every packet; 0 leaves it out",
                             field->name);
    } else if (!units_parse_integer(text, 0, field->role == ROLE_DATA ? field->width : LAYOUT_MAX_BITS,
                                    &width, error)) {
        return error_prefix(error, "the width of %s: ", field->name);
    }
    length->no_status |= field->width == 0;
    length->extra[index] = (int16_t)((int32_t)width - field->width);
    return true;
}

static bool parse_entry(void *context, const struct ini_entry *entry, struct error *error)
{
    struct length_parser *const state = context;
    struct layout *const layout = state->parser->layout;
    const char *const name = layout_length_section(entry->section);
    if (name == NULL)
        return true;
    if (entry->key == NULL)
        return open_length(state, name, entry->line, error);
    const int32_t index = layout_find_field(layout, entry->key);
    if (index < 0)
        return error_set(error, ERROR_INPUT, "[fields] has no '%.60s'", entry->key);
    if (bits_has(state->given, (uint32_t)index))
        return error_set(error, ERROR_INPUT, "'%s' is given twice in [%s]", entry->key, entry->section);
    state->given |= bits_one((uint32_t)index);
    return set_width(layout, &layout->lengths[layout->length_count - 1], (uint32_t)index, entry->value,
                     error);
}

static bool check_data(const struct layout *layout, const struct layout_length *length, struct error *error)
{
    if (!layout_has(layout, ROLE_DATA))
        return true;
    const uint8_t first = (uint8_t)layout->by_role[ROLE_DATA];
    const struct layout_field *const data = &layout->fields[first];
    const int32_t word = data->swap32 ? 32 : data->swap16 ? 16 : 8;
    int32_t bits = 0;
    for (uint32_t i = 0; i < layout->field_count; i++)
        bits += layout->fields[i].role == ROLE_DATA ? layout->fields[i].width + length->extra[i] : 0;
    if (bits != 0 && data->width + length->extra[first] == 0)
        return error_set(error, ERROR_INPUT, "a packet without 'data' cannot have its later pieces");
    return bits % word == 0 ||
           error_set(error, ERROR_INPUT, "this packet's data has %d bits, which is no multiple of %d", bits,
                     word);
}

/* Only its length tells which packet has come. */
static bool check_length(const struct layout *layout, const struct layout_length *length, struct error *error)
{
    const uint32_t longest = layout_length_bits(layout, length, 63);
    if (layout->start_pulses + 2 * longest > 2 * LAYOUT_MAX_BITS)
        return error_set(error, ERROR_INPUT, "this packet comes to more than %d bits at FS 63",
                         LAYOUT_MAX_BITS);
    for (const struct layout_length *other = layout->lengths; other <= length; other++) {
        const struct layout_length *const rival = other == length ? NULL : other;
        if (layout_length_bits(layout, rival, 63) == longest &&
            layout_length_bits(layout, rival, 1) == layout_length_bits(layout, length, 1))
            return error_set(error, ERROR_INPUT,
                             "this packet is as long as %s%s, so nothing tells them apart",
                             rival != NULL ? "packet " : "the usual one", rival != NULL ? rival->name : "");
    }
    return check_data(layout, length, error);
}

bool layout_parse_lengths(struct layout_parser *parser, const char *name, const char *text,
                          struct error *error)
{
    struct length_parser state = {.parser = parser};
    if (!ini_parse(name, text, parse_entry, &state, error))
        return false;
    for (uint32_t i = 0; i < parser->layout->length_count; i++)
        if (!check_length(parser->layout, &parser->layout->lengths[i], error))
            return error_prefix(error, "%s:%u: ", name, state.lines[i]);
    return true;
}
