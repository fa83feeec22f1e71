/* A layout as the text of its file. */
#include "decoders/layout/parser.h"

#include "decoders/base/bits.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct writer {
    const struct layout *layout;
    const struct layout_notes *notes;
    char *text;
    size_t size, length;
};

__attribute__((format(printf, 2, 3))) static void put(struct writer *out, const char *format, ...)
{
    const bool room = out->length < out->size;
    va_list arguments;
    va_start(arguments, format);
    out->length += (size_t)vsnprintf(room ? out->text + out->length : NULL,
                                     room ? out->size - out->length : 0, format, arguments);
    va_end(arguments);
}

static void put_note(struct writer *out, const char *note)
{
    put(out, "%s", note != NULL ? note : "");
}

static bool is_first(const struct layout *layout, uint32_t index)
{
    const enum layout_role role = layout->fields[index].role;
    return role != ROLE_UNKNOWN && layout->by_role[role] == (int32_t)index;
}

static uint32_t guesses_of(const struct layout *layout)
{
    uint32_t roles = 0;
    for (enum layout_role role = 0; role < ROLE_COUNT; role++)
        roles |= (uint32_t)layout_is_guess(layout, role) << role;
    return roles;
}

static uint32_t format_needed(const struct layout *layout)
{
    bool newer = layout->seen_fs != 0 || guesses_of(layout) != 0 || layout->length_count != 0 ||
                 (layout_has(layout, ROLE_STATUS) && !layout_follows_fs(layout));
    for (uint32_t i = 0; i < layout->field_count; i++) {
        const struct layout_field *const field = &layout->fields[i];
        newer |= field->swap16 || field->swap32 || (field->role != ROLE_UNKNOWN && !is_first(layout, i));
    }
    return newer ? 2 : 1;
}

/* A name may come from a file's, so it may hold anything. */
static void put_name(struct writer *out, const char *name)
{
    const bool quoted = strpbrk(name, "#;") != NULL || name[0] == ' ' || name[strlen(name) - 1] == ' ';
    put(out, "name = %s", quoted ? "\"" : "");
    for (; *name != '\0'; name++)
        put(out, "%c", (uint8_t)*name < ' ' || *name == '"' ? '_' : *name);
    put(out, "%s\n", quoted ? "\"" : "");
}

static void put_layout(struct writer *out)
{
    const struct layout *const layout = out->layout;
    put(out, "[layout]\nformat = %u\n%s", format_needed(layout), layout->bus == BUS_HLS ? "bus = hls\n" : "");
    if (*layout->name != '\0')
        put_name(out, layout->name);
    put_note(out, out->notes->start);
    put(out, "start =");
    for (uint32_t pulse = 0; pulse < layout->start_pulses; pulse++)
        put(out, "%s%d", pulse % 8 == 0 ? " " : "", bits_test(layout->start, pulse));
    put(out, "\n");
    if (layout->start_idle != LINE_IDLE_AUTO)
        put(out, "# Further pulses at its head would have merged with the idle line.\nstart-idle = %s\n",
            layout->start_idle == LINE_IDLE_HIGH ? "high" : "low");
    if (layout->only_fs != 0)
        put(out, "fs = %u\n", layout->only_fs);
    if (layout->seen_fs != 0)
        put(out, "seen-fs = %u\n", layout->seen_fs);
    if (guesses_of(layout) == 0)
        return;
    put(out, "# Take each out of this list once it is confirmed.\nguessed =");
    for (uint64_t roles = guesses_of(layout); roles != 0;)
        put(out, " %s", layout_role_name((enum layout_role)bits_pop(&roles)));
    put(out, "\n");
}

static void put_fields(struct writer *out)
{
    const struct layout *const layout = out->layout;
    put(out, "\n[fields]\n");
    for (uint32_t i = 0; i < layout->field_count; i++) {
        const struct layout_field *const field = &layout->fields[i];
        char order[LAYOUT_ORDER_TEXT_SIZE];
        if (is_first(layout, i))
            put_note(out, out->notes->roles[field->role]);
        put(out, field->width != 0 ? "%s = %u" : "%s = fs+1", field->name, field->width);
        if (is_first(layout, i) || field->role == ROLE_SA)
            put(out, " %s", layout_order_text(field, order));
        put(out, "\n");
    }
    if (out->notes->after_fields != NULL && *out->notes->after_fields != '\0')
        put(out, "\n%s", out->notes->after_fields);
}

static void put_length(struct writer *out, const struct layout_length *length)
{
    const struct layout *const layout = out->layout;
    if (*length->name != '\0')
        put(out, "\n[packet %s]\n", length->name);
    else
        put(out, "\n[packet %td]\n", length - layout->lengths + 1);
    for (uint32_t i = 0; i < layout->field_count; i++)
        if (layout->fields[i].width == 0 ? length->no_status : length->extra[i] != 0)
            put(out, "%s = %d\n", layout->fields[i].name, layout->fields[i].width + length->extra[i]);
}

static void put_codes(struct writer *out, const struct layout_field *field)
{
    const struct layout_role_rules *const role = &layout_roles[field->role];
    if (role->code_section == NULL || (field->role == ROLE_REPLY1 && layout_has(out->layout, ROLE_REPLY0)))
        return;
    put(out, "\n[%s]\n", role->code_section);
    for (uint32_t meaning = 0; meaning < field->code_count; meaning++)
        if (field->codes[meaning] >= 0)
            put(out, "%s = %d\n", role->meanings[meaning], field->codes[meaning]);
}

size_t layout_write(const struct layout *layout, const struct layout_notes *notes, char *text, size_t size)
{
    static const struct layout_notes none;
    struct writer out = {.layout = layout, .notes = notes != NULL ? notes : &none, .size = size};
    out.text = text;
    if (out.notes->head != NULL)
        put(&out, "%s\n", out.notes->head);
    put_layout(&out);
    put_fields(&out);
    for (uint32_t i = 0; i < layout->length_count; i++)
        put_length(&out, &layout->lengths[i]);
    if (layout_has(layout, ROLE_CRC))
        put(&out,
            "\n[crc]\npolynomial = 0x%04X\ninitial = 0x%04X\nfinal-xor = 0x%04X\nfrom = %s\nto = %s\ninput = "
            "%s\n",
            layout->crc.polynomial, layout->crc.initial, layout->crc.final_xor,
            layout->fields[layout->crc_first].name, layout->fields[layout->crc_last].name,
            layout_crc_inputs[layout->crc_input]);
    for (uint32_t i = 0; i < layout->field_count; i++)
        if (is_first(layout, i))
            put_codes(&out, &layout->fields[i]);
    return out.length;
}
