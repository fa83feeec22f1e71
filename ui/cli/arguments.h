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

#endif
