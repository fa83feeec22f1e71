/* --help, made from the tables of commands and options. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "ui/cli/command.h"

/* For NULL, the list of commands. */
bool help_print(const struct command *command, struct error *error);

#endif
