#include "ui/report/register_text.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/json.h"
#include "ui/report/safe.h"

#include <inttypes.h>
#include <string.h>

struct short_text {
    char text[17];
};

static struct short_text hex_of(const struct chip_register *reg, uint64_t value)
{
    const bool in_order = reg->size > 2 && reg->form != FORM_STATIONS;
    struct short_text hex;
    g_snprintf(hex.text, sizeof hex.text, in_order ? "%0*" PRIx64 : "%0*" PRIX64, 2 * reg->size,
               in_order ? __builtin_bswap64(value) >> (64 - 8 * reg->size) : value);
    return hex;
}

void register_text_hex(GString *out, const struct chip_register *reg, uint64_t value)
{
    g_string_append(out, reg->size > 2 && reg->form != FORM_STATIONS ? "" : "0x");
    g_string_append(out, hex_of(reg, value).text);
}

static struct short_text text_of(const struct chip_register *reg, uint64_t value)
{
    struct short_text text = {{0}};
    for (uint32_t i = 0; i < (reg->size == MKY36_CODE_BYTES ? strlen(chip_code(CHIP_MKY36)) : reg->size); i++)
        text.text[i] = safe_byte((guint8)(value >> 8 * i));
    return text;
}

static void append_number(GString *out, const struct chip_field *field, uint64_t value)
{
    const uint64_t number = chip_field_get(field, value);
    g_string_append_printf(out, "%" PRIu64, number);
    if (field->values != NULL)
        g_string_append_printf(out, " (%s)", chip_field_value_name(field, number));
}

void register_text_field(GString *out, const struct chip_register *reg, const struct chip_field *field,
                         uint64_t value)
{
    g_string_append_printf(out, "%s.%s = ", reg->name, field->name);
    append_number(out, field, value);
}

void register_text_meaning(GString *out, const struct chip_register *reg, uint64_t value, uint64_t known)
{
    const size_t start = out->len;
    if (reg->form == FORM_STATIONS && known == UINT64_MAX)
        g_string_append(out, units_set(value).text);
    if (reg->form == FORM_TEXT && known == UINT64_MAX)
        g_string_append(out, text_of(reg, value).text);
    for (size_t i = 0; i < reg->field_count; i++) {
        const struct chip_field *const field = &reg->fields[i];
        if ((chip_field_mask(field) & ~known) != 0 ||
            (field->width == 1 && chip_field_get(field, value) == 0))
            continue;
        g_string_append_printf(out, "%s%s", out->len > start ? " " : "", field->name);
        if (field->width > 1)
            append_number(g_string_append_c(out, '='), field, value);
    }
}

/* Pins as bits, from 15 down; a count in decimal. */
static void append_word(GString *out, const struct chip_register *reg, uint64_t value)
{
    if (reg->form == FORM_NUMBER)
        g_string_append_printf(out, "  %" PRIu64, value);
    for (uint32_t bit = 16; reg->form == FORM_BITS && bit-- > 0;)
        g_string_append_printf(out, "%s%d", bit == 15 ? "  " : bit % 4 == 3 ? " " : "", bits_has(value, bit));
}

static void append_value(GString *out, const struct chip_register *reg, uint64_t value)
{
    g_string_append_printf(out, "%s = ", reg->name);
    if (reg->form == FORM_TEXT)
        g_string_append_printf(out, "\"%s\"", text_of(reg, value).text);
    else
        register_text_hex(out, reg, value);
    if (reg->form == FORM_STATIONS)
        g_string_append_printf(out, "  %s", units_set(value).text);
    append_word(out, reg, value);
}

void register_text_line(GString *out, const struct chip_register *reg, uint64_t value)
{
    append_value(out, reg, value);
    const size_t end = out->len;
    if (reg->form == FORM_FIELDS)
        register_text_meaning(g_string_append(out, "  "), reg, value, UINT64_MAX);
    if (out->len == end + 2)
        g_string_truncate(out, end);
}

void register_text_table(GString *out, const struct chip_register *reg, uint64_t value)
{
    g_autoptr(GString) number = g_string_new(NULL);
    append_value(out, reg, value);
    g_string_append_c(out, '\n');
    for (size_t i = 0; i < reg->field_count; i++) {
        append_number(g_string_truncate(number, 0), &reg->fields[i], value);
        g_string_append_printf(out, "  %-5s = %-4s %s\n", reg->fields[i].name, number->str,
                               reg->fields[i].help);
    }
}

static void put_fields(json_t *object, const struct chip_register *reg, uint64_t value)
{
    json_t *const fields = json_object();
    json_t *const names = json_object();
    for (size_t i = 0; i < reg->field_count; i++) {
        const struct chip_field *const field = &reg->fields[i];
        const uint64_t number = chip_field_get(field, value);
        json_put(fields, field->name, json_count(number));
        if (field->values != NULL)
            json_put(names, field->name, json_string(chip_field_value_name(field, number)));
    }
    json_put(object, "fields", fields);
    json_put(object, "names", names);
}

json_t *register_json(const struct chip_register *reg, uint64_t value)
{
    json_t *const object =
        json_pack("{ss si so}", "register", reg->name, "address", (int)reg->address, "value",
                  reg->size > 2 ? json_string(hex_of(reg, value).text) : json_count(value));
    if (reg->form == FORM_FIELDS)
        put_fields(object, reg, value);
    if (reg->form == FORM_TEXT)
        json_put(object, "text", json_string(text_of(reg, value).text));
    if (reg->form == FORM_STATIONS)
        json_put(object, "stations", json_addresses(value));
    return object;
}
