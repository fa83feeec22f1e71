/* Text from a file, a user or the bus, made harmless for a terminal. */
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

#endif
