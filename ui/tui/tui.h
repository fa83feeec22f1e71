/* The terminal UI's loop: decode, draw, take keys. */
#ifndef TUI_TUI_H
#define TUI_TUI_H

#include "ui/tui/replay.h"

/*
 * Runs until the user quits or `interrupted` says so. Fails if the source did: at once where there is nothing
 * to look at, otherwise when the user quits.
 */
bool tui_run(struct replay *replay, bool (*interrupted)(void), struct error *error);

#endif
