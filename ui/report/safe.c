#include "ui/report/safe.h"

#include <stdbool.h>
#include <string.h>

static bool is_harmless(gunichar character)
{
    if (!g_unichar_validate(character))
        return false;
    const GUnicodeType type = g_unichar_type(character);
    return type != G_UNICODE_CONTROL && type != G_UNICODE_FORMAT && type != G_UNICODE_LINE_SEPARATOR &&
           type != G_UNICODE_PARAGRAPH_SEPARATOR;
}

void safe_append(GString *out, const char *text)
{
    while (*text != '\0') {
        if (is_harmless(g_utf8_get_char_validated(text, -1))) {
            const char *const next = g_utf8_next_char(text);
            g_string_append_len(out, text, next - text);
            text = next;
        } else {
            g_string_append_printf(out, "\\x%02x", (guchar)*text++);
        }
    }
}

void safe_append_folded(GString *out, const char *text, size_t indent, size_t columns)
{
    g_auto(GStrv) words = g_strsplit(text, " ", -1);
    size_t column = indent;
    for (char **word = words; *word != NULL; word++) {
        if (word != words && column + strlen(*word) > columns) {
            g_string_append_printf(out, "\n%*s", (int)indent, "");
            column = indent;
        } else if (word != words) {
            g_string_append_c(out, ' ');
        }
        safe_append(out, *word);
        column += strlen(*word) + 1;
    }
    g_string_append_c(out, '\n');
}

/* A spreadsheet may trim spaces first, and may take a full-width sign for the ASCII one. */
static bool starts_formula(const char *text)
{
    g_autofree char *plain = g_utf8_normalize(text, -1, G_NORMALIZE_NFKC);
    return strspn(g_strchug(plain), "=+-@") > 0;
}

void safe_append_cell(GString *out, const char *text)
{
    g_autoptr(GString) cell = g_string_new(NULL);
    safe_append(cell, text);
    if (starts_formula(cell->str))
        g_string_prepend_c(cell, '\'');
    /* Where the separator is a semicolon, quotes in the middle of a line do not keep a cell whole. */
    for (const char *at = strchr(cell->str, ';'); at != NULL; at = strchr(at + 1, ';')) {
        const gssize offset = at - cell->str;
        if (starts_formula(at + 1 + strspn(at + 1, "\" ")))
            at = g_string_insert_c(cell, offset + 1, '\'')->str + offset;
    }
    const char *const quote = strpbrk(cell->str, "\",;") != NULL ? "\"" : "";
    g_string_replace(cell, "\"", "\"\"", 0);
    g_string_append_printf(out, "%s%s%s", quote, cell->str, quote);
}
