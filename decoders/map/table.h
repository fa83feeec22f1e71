/* Rows of cells from CSV text: RFC 4180, with any separator and with spaces round a cell. */
#ifndef MAP_TABLE_H
#define MAP_TABLE_H

#include "decoders/base/error.h"

#include <glib.h>
#include <stdint.h>

struct table_reader {
    const char *at; /* at a NUL after the last row */
    uint32_t line;  /* of `at` */
    char separator;
};

/* The next row's cells, unquoted and trimmed; NULL if its quotes do not match. */
GPtrArray *table_read_row(struct table_reader *reader, struct error *error);

#endif
