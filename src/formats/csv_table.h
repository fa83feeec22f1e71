/* What the start of a CSV file shows: where its rows begin, what the columns are, and how time is counted. */
#ifndef FORMATS_CSV_TABLE_H
#define FORMATS_CSV_TABLE_H

#include "src/formats/capture.h"
#include "src/formats/csv_cell.h"

#define CSV_MAX_COLUMNS 1024
#define CSV_MAX_VOLT_COLUMNS 64
#define CSV_FINE_HZ UINT64_C(1000000000000)

/* Where the rows of numbers are. */
struct csv_shape {
    char separator;
    uint32_t skipped; /* columns on the left, in which some oscilloscopes list their settings */
    uint32_t columns; /* after those */
    const char *rows;
    uint64_t line; /* of the first row */
};

/* What stands above the rows, or beside them. */
struct csv_header {
    GPtrArray *names, *units; /* a string for each column, which may be empty */
    uint64_t line;            /* of the names, or of the first row if there are none */
    uint32_t named;           /* how many columns have a heading */
    double rate_hz;           /* or 0 */
    bool from_sigrok;
    bool spoilt; /* `line` is a row that cannot be read */
};

struct csv_table {
    struct csv_shape shape;
    bool timed; /* the first column is a time or a sample number; the others are channels */
    bool volts;
    bool sampled;     /* rows are samples, so they may repeat, and the last lasts for one */
    GPtrArray *names; /* of the channels */
    struct csv_number origin;
    double unit_s;  /* of a time that gives no unit of its own */
    double rate_hz; /* or 0 */
    uint64_t tick_hz;
};

/* In each of these, the text is whole lines. */
bool csv_find_rows(const char *text, const char *end, struct csv_shape *shape);
/* Passes over the skipped columns. */
const char *csv_row_start(const struct csv_shape *shape, const char *line);
const char *csv_next_line(const char *at);

void csv_header_read(struct csv_header *header, const char *text, const char *end,
                     const struct csv_shape *shape);
void csv_header_clear(struct csv_header *header);
/* The seconds in the unit of time that a heading gives, or 0. */
double csv_heading_unit(const char *heading);
bool csv_heading_is_time(const char *heading);
bool csv_heading_is_count(const char *heading);

/* The caller frees `names`, even after a failure. */
bool csv_table_survey(struct csv_table *table, const char *text, const char *end, const char *name,
                      const struct capture_options *options, struct error *error);
/* A rate that was measured to within a fraction `error`, with as few digits as that allows. */
double csv_round_rate(double rate_hz, double error);

#endif
