#include "decoders/layout/parser.h"

#include "decoders/base/bits.h"

static bool finish_codes(struct layout_parser *parser, struct layout_field *field, struct error *error)
{
    const struct layout_role_rules *const role = &layout_roles[field->role];
    bool any = false;
    parser->line = parser->field_lines[field - parser->layout->fields];
    for (; role->meanings[field->code_count] != NULL; field->code_count++) {
        const struct layout_deferred *const code = &parser->codes[field->role][field->code_count];
        if (code->number > bits_mask(field->width)) {
            parser->line = code->line;
            return error_set(error, ERROR_INPUT, "this code does not fit the %u bits of %s", field->width,
                             field->name);
        }
        field->codes[field->code_count] = code->line != 0 ? (int32_t)code->number : -1;
        any |= code->line != 0;
    }
    return any || role->code_section == NULL ||
           error_set(error, ERROR_INPUT, "the field %s needs a [%s] section that gives its codes",
                     field->name, role->code_section);
}

static bool finish_crc(struct layout_parser *parser, struct error *error)
{
    struct layout *const layout = parser->layout;
    const struct layout_deferred *const keys = parser->crc;
    if (!layout_has(layout, ROLE_CRC)) {
        parser->line = 0;
        for (uint32_t key = 0; key < CRC_KEYS && parser->line == 0; key++)
            parser->line = keys[key].line;
        return parser->line == 0 || error_set(error, ERROR_INPUT, "[crc] needs a crc field in [fields]");
    }
    parser->line = parser->field_lines[layout->by_role[ROLE_CRC]];
    if (keys[CRC_POLYNOMIAL].line == 0)
        return error_set(error, ERROR_INPUT, "the crc field needs a polynomial in [crc]");
    const uint32_t width = layout->fields[layout->by_role[ROLE_CRC]].width;
    uint32_t range[] = {0, layout->field_count - 1};
    for (uint32_t key = 0; key < CRC_INPUT; key++) {
        if (keys[key].line == 0)
            continue;
        parser->line = keys[key].line;
        if (keys[key].number > bits_mask(width))
            return error_set(error, ERROR_INPUT, "%s does not fit the %u bits of crc", keys[key].text, width);
        if (key < CRC_FROM)
            continue;
        const int32_t index = layout_find_field(layout, keys[key].text);
        if (index < (int32_t)range[0])
            return error_set(error, ERROR_INPUT,
                             index < 0 ? "[fields] has no '%s'" : "'%s' stands before 'from'",
                             keys[key].text);
        range[key - CRC_FROM] = (uint32_t)index;
    }
    if (range[0] == range[1] && layout->fields[range[0]].role == ROLE_CRC)
        return error_set(error, ERROR_INPUT, "the CRC covers no field but its own; set 'from' and 'to'");
    parser->line = keys[CRC_POLYNOMIAL].line;
    if (keys[CRC_POLYNOMIAL].number == 0)
        return error_set(error, ERROR_INPUT, "a polynomial of 0 checks nothing");
    layout->crc_first = range[0];
    layout->crc_last = range[1];
    crc_init(&layout->crc, width, (uint16_t)keys[CRC_POLYNOMIAL].number, (uint16_t)keys[CRC_INITIAL].number,
             (uint16_t)keys[CRC_FINAL_XOR].number);
    return true;
}

static bool suits_bus(struct layout_parser *parser, const struct layout_field *field, struct error *error)
{
    const bool hls = parser->layout->bus == BUS_HLS;
    const bool shared = field->role == ROLE_SA || field->role == ROLE_DATA || field->role == ROLE_CRC;
    parser->line = parser->field_lines[field - parser->layout->fields];
    if (!shared && (field->role >= ROLE_DIRECTION) != hls)
        return error_set(error, ERROR_INPUT,
                         hls ? "HLS has no field %s" : "%s is a field of HLS; add 'bus = hls' to [layout]",
                         field->name);
    return !hls || !(field->swap16 || field->swap32) ||
           error_set(error, ERROR_INPUT,
                     "HLS's data is one word, so its bytes are swapped by last-byte-first");
}

static bool finish_data(struct layout_parser *parser, struct error *error)
{
    const struct layout *const layout = parser->layout;
    uint32_t bits = 0;
    for (uint32_t i = 0; i < layout->field_count; i++) {
        if (layout->fields[i].role == ROLE_DATA) {
            bits += layout->fields[i].width;
            parser->line = parser->field_lines[i];
        }
    }
    return bits == 0 || bits == (layout->bus == BUS_HLS ? 16 : 64) ||
           error_set(error, ERROR_INPUT,
                     "the width of data is 64 for CUnet, and 16 with 'bus = hls'; its pieces come to %u",
                     bits);
}

static bool finish_keys(struct layout_parser *parser, struct error *error)
{
    const struct layout *const layout = parser->layout;
    parser->line = parser->guessed_line;
    for (enum layout_role role = 0; role < ROLE_COUNT; role++)
        if (bits_has(layout->guessed, role) && !layout_has(layout, role))
            return error_set(error, ERROR_INPUT, "guessed: [fields] has no '%s'", layout_role_name(role));
    parser->line = parser->seen_fs_line;
    return layout->seen_fs == 0 ||
           (layout->bus == BUS_CUNET && layout->only_fs == 0 && !layout_has(layout, ROLE_STATUS)) ||
           error_set(error, ERROR_INPUT,
                     "seen-fs is for a CUnet layout with neither 'fs' nor a status field");
}

bool layout_finish(struct layout_parser *parser, struct error *error)
{
    struct layout *const layout = parser->layout;
    if (layout->start_pulses == 0)
        return error_set(error, ERROR_INPUT, "there is no 'start' in [layout]; is this a layout file?");
    if (layout->field_count == 0)
        return error_set(error, ERROR_INPUT, "[fields] lists no field");
    for (uint32_t i = 0; i < layout->field_count; i++)
        if (layout->fields[i].role != ROLE_UNKNOWN && (!suits_bus(parser, &layout->fields[i], error) ||
                                                       !finish_codes(parser, &layout->fields[i], error)))
            return false;
    return finish_data(parser, error) && finish_keys(parser, error) && finish_crc(parser, error);
}
