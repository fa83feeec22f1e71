/* --help, made from the tables of commands and options. */
#ifndef CLI_HELP_H
#define CLI_HELP_H

#include "ui/cli/command.h"

/* For NULL, the list of commands. */
bool help_print(const struct command *command, struct error *error);

/* The version, and a line for each library that this build lacks. */
bool help_print_version(struct error *error);

#endif
