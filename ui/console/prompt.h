/* The console on a terminal, with readline's editing, history and completion. */
#ifndef CONSOLE_PROMPT_H
#define CONSOLE_PROMPT_H

#include "ui/console/console.h"

/*
 * Runs until `quit`, Ctrl-D, or false from the chip's idle hook. Ctrl-C only cancels a command. A command
 * that fails is reported to the notice hook and the console goes on, unless the device or the output has
 * failed.
 */
bool prompt_run(struct chip *chip, const struct console_options *options, struct error *error);

#endif
