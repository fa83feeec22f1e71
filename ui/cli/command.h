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
    X(map) \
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

/* --help, made from the tables of commands and options. */

/* For NULL, the list of commands. */
bool help_print(const struct command *command, struct error *error);

/* The version, and a line for each library that this build lacks. */
bool help_print_version(struct error *error);

/*
 * Answers the shells' completion scripts from the tables of commands and options.
 *
 * `cunetmon --complete WORD...` takes the words up to the cursor; the last may be empty. It prints a line
 * for each word that can stand there, with a tab before any description. A last line of ":files" says that
 * a file's name can too, after the word's last = or : if it has one.
 */
#define COMPLETION_OPTION "--complete"

/* `words` ends with NULL. */
bool completion_print(char *const *words, struct error *error);

#endif
