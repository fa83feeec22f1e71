/*
 * Subcommands. Each is one file that defines a `struct command`, with one line in COMMANDS below. The parser
 * and the help derive from these. timing.c is a small example.
 */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "ui/cli/option.h"

#define COMMAND_MAX_GROUPS 8

struct command {
    const char *name;
    const char *operands; /* for the usage line; NULL for none */
    const char *summary;
    const char *details; /* a paragraph for --help, or NULL */
    const char *example; /* what follows "cunetmon " */
    uint32_t min_operands, max_operands;
    size_t settings_size; /* of the structure that the options fill; it starts as zeros */
    struct option_group groups[COMMAND_MAX_GROUPS];
    /* `operands` ends with NULL. On failure, main prints the error and exits with its kind. */
    bool (*run)(void *settings, const char *const *operands, struct error *error);
};

/* In the order of the help. */
/* clang-format off */
#define COMMANDS(X) \
    X(watch) \
    X(demo) \
    X(stats) \
    X(compare) \
    X(dump) \
    X(record) \
    X(info) \
    X(export) \
    X(learn) \
    X(run) \
    X(sim) \
    X(timing) \
    X(devices) \
    /* end */
/* clang-format on */

#define COMMAND_DECLARE(name) extern const struct command command_##name;
COMMANDS(COMMAND_DECLARE)

/* Ends with NULL. */
extern const struct command *const command_table[];

/* In any case; NULL if there is none. */
const struct command *command_find(const char *name);

/* Steps through a command's options: start with a zeroed cursor, and stop at NULL. */
struct command_cursor {
    uint32_t group, row;
};
const struct option_row *command_next_option(const struct command *command, struct command_cursor *cursor);

#endif
