#include "ui/report/csv.h"

#include "ui/report/safe.h"

#include <stdbool.h>
#include <string.h>

/* A spreadsheet may trim spaces first, and may take a full-width sign for the ASCII one. */
static bool starts_formula(const char *text)
{
    g_autofree char *plain = g_utf8_normalize(text, -1, G_NORMALIZE_NFKC);
    return strspn(g_strchug(plain), "=+-@") > 0;
}

void csv_append_text(GString *out, const char *text)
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
