#include "decoders/map/table.h"

#include <string.h>

static bool ends_cell(const struct table_reader *reader)
{
    return *reader->at == reader->separator || *reader->at == '\n' || *reader->at == '\0';
}

static void skip_spaces(struct table_reader *reader)
{
    while (!ends_cell(reader) && g_ascii_isspace(*reader->at))
        reader->at++;
}

static bool read_quoted(struct table_reader *reader, GString *cell)
{
    for (reader->at++; *reader->at != '\0'; reader->at++) {
        if (*reader->at == '"' && *++reader->at != '"') {
            skip_spaces(reader);
            return ends_cell(reader);
        }
        reader->line += *reader->at == '\n';
        g_string_append_c(cell, *reader->at);
    }
    return false;
}

static bool read_cell(struct table_reader *reader, GString *cell)
{
    skip_spaces(reader);
    /* ="0010" is how exports keep a spreadsheet from taking text for a number. */
    reader->at += strncmp(reader->at, "=\"", 2) == 0;
    if (*reader->at == '"')
        return read_quoted(reader, cell);
    while (!ends_cell(reader))
        g_string_append_c(cell, *reader->at++);
    return true;
}

GPtrArray *table_read_row(struct table_reader *reader, struct error *error)
{
    g_autoptr(GPtrArray) row = g_ptr_array_new_with_free_func(g_free);
    for (bool more = true; more; reader->at += *reader->at != '\0') {
        GString *const cell = g_string_new(NULL);
        const bool sound = read_cell(reader, cell);
        char *const text = g_string_free(cell, FALSE);
        g_ptr_array_add(row, g_strstrip(text));
        if (!sound) {
            error_set(error, ERROR_INPUT, "cell %u opens with a quote, but does not end with one", row->len);
            return NULL;
        }
        more = *reader->at == reader->separator;
    }
    reader->line++;
    return g_steal_pointer(&row);
}
