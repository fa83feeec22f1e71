/* The rows of a CSV file, one after another: what the readers of levels and of volts share. */
#ifndef FORMATS_CSV_ROWS_H
#define FORMATS_CSV_ROWS_H

#include "src/formats/csv_table.h"
#include "src/io/text_stream.h"

#define CSV_ROUNDED                                                                                          \
    "the times have been rounded past use, as a spreadsheet does when it saves. Use the file as it was "     \
    "exported, or export it again with more digits"

struct csv_rows {
    struct capture_options options;
    struct input *input;
    struct text_stream *stream;
    GString *start; /* the text that was surveyed */
    struct text_chunk rest;
    uint64_t line; /* of rest.begin */
    struct csv_table table;
    double unit_ticks, second_ticks;
    int64_t count; /* of the rows so far */
    double time;   /* of the latest row, in ticks */
};

/* Takes over the input. Close the rows even if this fails. */
bool csv_rows_open(struct csv_rows *rows, struct input *input, const struct capture_options *options,
                   struct error *error);
/* Reads on if `rest` is used up. It stays empty at the end, or if nothing came in time. */
bool csv_rows_fill(struct csv_rows *rows, int wait_ms, struct error *error);
/* Sets `time`, and returns the first channel's cell; NULL if the row has no good time. */
const char *csv_rows_take_time(struct csv_rows *rows, struct error *error);
/* Moves to the next line from the end of a row's last channel. False if more cells follow. */
bool csv_rows_end_row(struct csv_rows *rows, const char *at, struct error *error);
/* After a row has failed: passes over it if it is blank, or was cut by the end of the file. */
bool csv_rows_excuse(struct csv_rows *rows);
/* Sets "NAME:LINE: "cell" cause." and returns false. */
bool csv_rows_fail(const struct csv_rows *rows, const char *cell, const char *cause, struct error *error);
void csv_rows_close(struct csv_rows *rows);

/* Takes over the rows, which are in volts, and closes them even when it fails. */
struct capture *csv_volts_open(struct csv_rows *rows, struct error *error);

#endif
