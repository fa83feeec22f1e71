/* One cell of a CSV row: a number, a time or a level. The text always ends with '\n'. */
#ifndef FORMATS_CSV_CELL_H
#define FORMATS_CSV_CELL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In two parts, because one double cannot hold a date to the nanosecond. */
struct csv_number {
    double whole, fraction;
    bool integer; /* it was written with no point and no exponent */
    char unit;    /* 's' or 'V' if the cell gave one, and is scaled to it; otherwise 0 */
};

static inline double csv_minus(const struct csv_number *a, const struct csv_number *b)
{
    return (a->whole - b->whole) + (a->fraction - b->fraction);
}

static inline bool csv_ends_cell(char letter, char separator)
{
    return letter == separator || letter == '\n';
}

static inline const char *csv_skip_padding(const char *at, char separator)
{
    while (*at != separator && (*at == ' ' || *at == '"' || *at == '\r' || *at == '\t' || *at == '\''))
        at++;
    return at;
}

/* Each of these returns the separator or '\n' that ends the cell, or NULL if it holds something else. */
const char *csv_parse_number(const char *at, char separator, struct csv_number *number);
/* The level is an enum vcd_value. */
const char *csv_parse_level(const char *at, char separator, uint8_t *level);

const char *csv_cell_end(const char *at, char separator);
/* Without quotes and padding, as UTF-8. Free it with g_free(). */
char *csv_cell_text(const char *at, char separator);
/* Whether the line is a comment, or has only empty cells. */
bool csv_line_is_blank(const char *at, char separator);

#endif
