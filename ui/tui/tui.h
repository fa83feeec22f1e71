/* The terminal UI's loop: decode, draw, take keys. */
#ifndef TUI_TUI_H
#define TUI_TUI_H

#include "ui/tui/log.h"

/*
 * Runs until the user quits or `interrupted` says so. The monitor's events must go to `log`. Fails if the
 * source did: at once where there is nothing to look at, otherwise when the user quits.
 */
bool tui_run(struct monitor *monitor, uint64_t expected, struct log *log, bool (*interrupted)(void),
             struct error *error);

#endif
