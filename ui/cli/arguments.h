/* The command line. Options may stand anywhere, even before the subcommand, and `--` ends them. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "ui/cli/command.h"

struct arguments {
    const struct command *command; /* may be NULL with `help` or `version` */
    bool help, version;
    void *settings;
    const char **operands;
};

/* `words` ends with NULL and lacks the program's name. Free the result whether or not this fails. */
bool arguments_parse(struct arguments *arguments, char *const *words, struct error *error);
void arguments_free(struct arguments *arguments);

/* For a line that is still being typed: its command, or the default one if none is `named`. */
const struct command *arguments_command(char *const *words, bool *named);
/* The option that a word such as -o or --fs=3 names, or NULL. */
const struct option_row *arguments_option(const struct command *command, const char *word);

#endif
