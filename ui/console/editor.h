/* What every console shares of readline: its settings, the history file and completion. */
#ifndef CONSOLE_EDITOR_H
#define CONSOLE_EDITOR_H

#include "src/station/chips.h"

/* A console without a history file still works, so failures there pass in silence. */
void editor_start(const struct chip *chip);
void editor_remember(const char *line);

/* `continued` says that a block is open. */
const char *editor_prompt(const struct chip *chip, bool continued);

#endif
