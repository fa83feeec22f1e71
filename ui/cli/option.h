/* Options as tables. A row names an option, its parser, and the member of the settings that it fills. */
#ifndef CLI_OPTION_H
#define CLI_OPTION_H

#include "decoders/base/error.h"

#include <stddef.h>
#include <stdint.h>

#define OPTION_MAX_TEXTS 1024

/* `text` is NULL for an option with no value. The error gives the cause; the caller names the option. */
typedef bool option_parser(const char *text, void *member, struct error *error);

/* A table ends with a row of zeros. */
struct option_row {
    const char *name;  /* without the dashes */
    const char *value; /* its name in the help; NULL if it takes none */
    const char *help;
    option_parser *parse;
    size_t offset;
    char letter; /* the short form, or 0 */
};

/* A table, and where in a command's settings the structure that it describes stands. */
struct option_group {
    const struct option_row *rows;
    size_t offset;
};

/* Parsers, with the type of the member. */
option_parser option_flag;     /* bool */
option_parser option_text;     /* const char * */
option_parser option_texts;    /* const char *[OPTION_MAX_TEXTS + 1], ended by NULL; a repeat adds to it */
option_parser option_rate;     /* uint64_t, in Hz */
option_parser option_time;     /* int64_t, in ns */
option_parser option_duration; /* int64_t, in ns, above 0 */
option_parser option_set;      /* uint64_t, a mask of stations; a repeat adds to it */
option_parser option_fs;       /* uint32_t */

/* For parsers of a uint32_t with their own range. */
bool option_number(const char *text, uint32_t low, uint32_t high, void *member, struct error *error);

extern const struct option_row json_option[]; /* fills a bool */

#endif
