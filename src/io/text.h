/* Small text files that people write (layouts, scenarios), read as UTF-8 whatever they were saved as. */
#ifndef IO_TEXT_H
#define IO_TEXT_H

#include "decoders/base/error.h"

#include <stddef.h>
#include <stdint.h>

#define TEXT_MAX_BYTES (4U << 20)

/*
 * Returns the file as NUL-terminated UTF-8 with LF line ends and no BOM, or NULL. Free it with g_free().
 * Full-width letters, digits, signs and spaces, which a Japanese keyboard gives unasked, become ASCII.
 */
char *text_read_file(const char *path, struct error *error);
/*
 * The same, but full-width quotes and separators stay: a spreadsheet does not quote a cell for them. For a
 * file that is not Unicode, `guess` names the code page that was taken; otherwise it is NULL.
 */
char *text_read_table(const char *path, const char **guess, struct error *error);
/* As text_read_file(), for bytes in memory. `name` is for messages. */
char *text_decode(const char *name, const uint8_t *bytes, size_t size, struct error *error);

struct text_form {
    const char *name, *mark; /* NULL for narrow text with no BOM */
    size_t mark_size;        /* of the BOM; 0 without one */
    size_t unit_size;        /* 2 for UTF-16, 4 for UTF-32, and otherwise 1 */
    size_t low_byte;         /* where in a unit its least significant byte is */
};

/* Tells the form of a text from its first bytes. */
struct text_form text_find_form(const uint8_t *bytes, size_t size);

#endif
