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
