/* Text from a file, a user or the bus, made harmless for a terminal or a spreadsheet. */
#ifndef REPORT_SAFE_H
#define REPORT_SAFE_H

#include <glib.h>

/* Appends `text` as valid UTF-8. Control codes, direction overrides and stray bytes become \xNN. */
void safe_append(GString *out, const char *text);
/* The same, to end a line that has reached column `indent`. It is folded at spaces. */
void safe_append_folded(GString *out, const char *text, size_t indent, size_t columns);

/* A byte from the bus as printable ASCII, or a dot. */
static inline char safe_byte(guint8 byte)
{
    return (char)(byte >= ' ' && byte <= '~' ? byte : '.');
}

/*
 * Appends one CSV cell of text, with no separator. Control codes become \xNN, a text that would be taken for
 * a formula gets a ' in front, and quotes are added where needed. Write numbers directly: -1 would be text.
 */
void safe_append_cell(GString *out, const char *text);

#endif
