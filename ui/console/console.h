/*
 * The command language, for scripts, -c and any console. It prints nothing: what a command has to say goes to
 * a callback. docs/console.md describes the language.
 */
#ifndef CONSOLE_CONSOLE_H
#define CONSOLE_CONSOLE_H

#include "src/station/chips.h"

#include <glib.h>

/* Commands that have passed every check that needs no chip. A fault is ERROR_INPUT, with line and column. */
struct console_script;

/* `path` is - for standard input. */
struct console_script *console_script_read(const char *path, struct error *error);
/* The values of -c, each one a line. The list ends with NULL. */
struct console_script *console_script_of(const char *const *commands, struct error *error);
void console_script_free(struct console_script *script);

struct console_options {
    bool json;    /* one object a command, in place of text */
    bool dry_run; /* as the chip was opened: writes are shown, and sleeps are left out */
    /* One line without its end, safe for a terminal. Returning false stops the commands with that error. */
    bool (*output)(void *context, const char *line, struct error *error);
    void *context;
};

/*
 * Refuses registers that this chip lacks, and then runs the commands up to the first that fails. It calls
 * chip_idle() before each command, so the idle hook can cancel a script that never waits.
 */
bool console_run(const struct console_script *script, struct chip *chip,
                 const struct console_options *options, struct error *error);

/*
 * Checks and runs a line that a person has typed. A line that leaves a `repeat` block open is kept in
 * `pending` until its `end` comes; empty `pending` to drop the block. Sets `quit` if that command was run.
 */
bool console_run_line(GString *pending, const char *line, struct chip *chip,
                      const struct console_options *options, bool *quit, struct error *error);

/*
 * The words that can finish `before`, which is a line up to the cursor. Each replaces it from byte `start`
 * on. The list may be empty; free it with g_strfreev().
 */
char **console_complete(enum chip_kind chip, const char *before, size_t *start);

/* The console on a terminal, with readline's editing, history and completion. */

/*
 * Runs until `quit`, Ctrl-D, or false from the chip's idle hook. Ctrl-C only cancels a command. A command
 * that fails is reported to the notice hook and the console goes on, unless the device or the output has
 * failed.
 */
bool prompt_run(struct chip *chip, const struct console_options *options, struct error *error);

/* What every console shares of readline: its settings, the history file and completion. */

/* A console without a history file still works, so failures there pass in silence. */
void editor_start(const struct chip *chip);
void editor_remember(const char *line);

/* `continued` says that a block is open. */
const char *editor_prompt(const struct chip *chip, bool continued);

#endif
