#include "src/formats/csv_rows.h"

#include "src/formats/formats.h"

#include <inttypes.h>

#define SURVEY_BYTES (256U << 10)
#define MAX_TICK 4e18
#define MAX_SECONDS 4e6 /* 46 days */

bool csv_rows_open(struct csv_rows *rows, struct input *input, const struct capture_options *options,
                   struct error *error)
{
    static const char padding[TEXT_STREAM_PADDING];
    *rows = (struct csv_rows){.options = *options,
                              .input = input,
                              .stream = text_stream_open(input, TEXT_LINES),
                              .start = g_string_new(NULL)};
    struct text_chunk chunk = {0};
    while (!chunk.ended && !chunk.unterminated && rows->start->len < SURVEY_BYTES) {
        if (!text_stream_read(rows->stream, INPUT_FOREVER, &chunk, error))
            return false;
        g_string_append_len(rows->start, chunk.begin, chunk.end - chunk.begin);
    }
    const size_t size = rows->start->len;
    const char *text = g_string_append_len(rows->start, padding, sizeof padding)->str;
    if (!csv_table_survey(&rows->table, text, text + size, input->name, options, error))
        return false;
    rows->rest = (struct text_chunk){rows->table.shape.rows, text + size, false, chunk.unterminated};
    rows->line = rows->table.shape.line;
    rows->second_ticks = (double)rows->table.tick_hz;
    rows->unit_ticks = rows->second_ticks * rows->table.unit_s;
    return true;
}

bool csv_rows_fill(struct csv_rows *rows, int wait_ms, struct error *error)
{
    return rows->rest.begin != rows->rest.end || text_stream_read(rows->stream, wait_ms, &rows->rest, error);
}

bool csv_rows_fail(const struct csv_rows *rows, const char *cell, const char *cause, struct error *error)
{
    g_autofree char *text = csv_cell_text(cell, rows->table.shape.separator);
    g_autofree char *shown = g_utf8_substring(text, 0, MIN(g_utf8_strlen(text, -1), 40));
    if (*cell == '\n' || *cell == '\r')
        return error_set(error, ERROR_INPUT,
                         "%s:%" PRIu64 ": has fewer cells than the first row. Export it again.",
                         rows->input->name, rows->line);
    return error_set(error, ERROR_INPUT, "%s:%" PRIu64 ": \"%s\" %s.", rows->input->name, rows->line, shown,
                     cause);
}

const char *csv_rows_take_time(struct csv_rows *rows, struct error *error)
{
    const struct csv_table *table = &rows->table;
    const char *cell =
        table->shape.skipped != 0 ? csv_row_start(&table->shape, rows->rest.begin) : rows->rest.begin;
    if (!table->timed) {
        rows->time = (double)rows->count;
        return cell;
    }
    struct csv_number number;
    const char *end = csv_parse_number(cell, table->shape.separator, &number);
    const char *cause = "is no time. Mend or delete the line, or export the file again";
    if (end != NULL && (number.unit == table->origin.unit || (number.unit == 's' && rows->count != 0))) {
        const double time = csv_minus(&number, &table->origin) * rows->unit_ticks;
        /* Two spellings of one time may differ in the last bit. */
        if (time < rows->time - 1e-3)
            cause = "is earlier than the time before it. The rows may have been sorted, or two files joined";
        else if (time > MAX_TICK || time > MAX_SECONDS * rows->second_ticks)
            cause = "is over 46 days from the first time, which is the limit. Check the unit in the header";
        else {
            rows->time = MAX(time, rows->time);
            return end + (*end != '\n');
        }
    }
    csv_rows_fail(rows, cell, cause, error);
    return NULL;
}

bool csv_rows_end_row(struct csv_rows *rows, const char *at, struct error *error)
{
    const char separator = rows->table.shape.separator;
    while (*at == separator)
        at = csv_skip_padding(at + 1, separator);
    if (*at != '\n')
        return csv_rows_fail(rows, at,
                             "is in a column that the first row does not have. Export the file again", error);
    rows->rest.begin = at + 1;
    rows->line++;
    rows->count++;
    return true;
}

bool csv_rows_excuse(struct csv_rows *rows)
{
    const struct csv_shape *shape = &rows->table.shape;
    const char *next = csv_next_line(rows->rest.begin);
    if (!csv_line_is_blank(csv_row_start(shape, rows->rest.begin), shape->separator)) {
        if (!rows->rest.unterminated || next != rows->rest.end)
            return false;
        capture_notice(&rows->options,
                       "%s:%" PRIu64
                       ": is truncated: it ends in the middle of a row. It is read up to the cut.",
                       rows->input->name, rows->line);
    }
    rows->rest.begin = next;
    rows->line++;
    return true;
}

void csv_rows_close(struct csv_rows *rows)
{
    g_clear_pointer(&rows->table.names, g_ptr_array_unref);
    g_string_free(rows->start, true);
    text_stream_close(rows->stream);
    input_close(rows->input);
}
