#include "ui/console/console.h"

#include "ui/console/language.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include <readline/history.h>
#include <readline/readline.h>

#define HISTORY_LINES 1000

/* Readline's callbacks take no context. */
static struct {
    enum chip_kind kind;
    char *history; /* its path */
    char **matches;
    size_t next_match;
} editor;

static char *next_match(const char *word, int state)
{
    (void)word;
    (void)state;
    const char *const match = editor.matches[editor.next_match++];
    return match != NULL ? strdup(match) : NULL;
}

static char **on_complete(const char *word, int start, int end)
{
    rl_attempted_completion_over = 1;
    if (start > 0 && rl_line_buffer[start - 1] == '@')
        return rl_completion_matches(word, rl_filename_completion_function);
    g_autofree char *before = g_strndup(rl_line_buffer, (gsize)end);
    size_t from = 0;
    editor.matches = console_complete(editor.kind, before, &from);
    editor.next_match = 0;
    char **const matches = from == (size_t)start ? rl_completion_matches(word, next_match) : NULL;
    g_strfreev(editor.matches);
    return matches;
}

void editor_start(const struct chip *chip)
{
    static char breaks[] = " \t;@";
    g_autofree char *folder = g_build_filename(g_get_user_state_dir(), "cunetmon", NULL);
    char *const path = g_build_filename(folder, "history", NULL);
    rl_readline_name = "cunetmon";
    rl_catch_signals = 0;
    rl_completer_word_break_characters = breaks;
    rl_attempted_completion_function = on_complete;
    rl_variable_bind("completion-ignore-case", "on");
    g_mkdir_with_parents(folder, 0700);
    using_history();
    stifle_history(HISTORY_LINES);
    history_truncate_file(path, HISTORY_LINES);
    read_history(path);
    editor.history = path;
    editor.kind = chip_port(chip)->chip;
}

/* Line by line, so that a hang-up loses none and two consoles keep each other's. */
void editor_remember(const char *line)
{
    const HIST_ENTRY *const last = history_get(history_base + history_length - 1);
    if (line[strspn(line, " \t")] == '\0' || (last != NULL && strcmp(last->line, line) == 0))
        return;
    add_history(line);
    if (append_history(1, editor.history) == ENOENT)
        write_history(editor.history);
}

const char *editor_prompt(const struct chip *chip, bool continued)
{
    const struct dialect *const dialect = dialect_of(chip_port(chip)->chip);
    return continued ? "...> " : chip_joined(chip) ? dialect->joined_prompt : dialect->prompt;
}
