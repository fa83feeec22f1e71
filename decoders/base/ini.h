/*
 * INI text, entry by entry, with line numbers for messages. GLib's key files give no line numbers, are
 * case-sensitive and merge repeated sections, and a file that people type needs all three the other way.
 *
 * `#` and `;` start a comment at the head of a line or after a space. Quotes round a value keep them, and
 * spaces.
 */
#ifndef BASE_INI_H
#define BASE_INI_H

#include "decoders/base/error.h"

#include <stdint.h>

struct ini_entry {
    uint32_t line;
    const char *section; /* lower case, inner spaces folded to one; "" before the first */
    const char *key;     /* lower case; NULL for the line that opens a section */
    const char *value;   /* trimmed and unquoted, in the case it was typed in */
};

/* Returns false to stop, with `error` set to the cause alone: the caller adds "NAME:LINE: ". */
typedef bool ini_handler(void *context, const struct ini_entry *entry, struct error *error);

bool ini_parse(const char *name, const char *text, ini_handler *handler, void *context, struct error *error);

#endif
