#include "ui/console/prompt.h"

#include "ui/cli/interrupt.h"
#include "ui/cli/print.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

#define HISTORY_LINES 1000
#define SERVICE_MS 10
#define NS_PER_MS INT64_C(1000000)
/* A simulation that is slower than real time falls behind, rather than making the keys wait. */
#define LONGEST_CATCH_UP_NS (50 * NS_PER_MS)

/* Readline's callbacks and a signal handler take no context. */
static struct {
    enum chip_kind chip;
    bool editing; /* the prompt is on the screen */
    char *line;   /* once it is entered; NULL for Ctrl-D */
    char **matches;
    size_t next_match;
} editor;
static volatile sig_atomic_t cancelled;

static void on_cancel(int number)
{
    (void)number;
    cancelled = 1;
}

static bool on_idle(void *context)
{
    (void)context;
    return editor.editing || (!cancelled && !interrupt_requested());
}

static void on_notice(void *context, const char *message)
{
    if (editor.editing) {
        rl_clear_visible_line();
        fflush(rl_outstream);
    }
    print_notice(context, message);
    if (editor.editing)
        rl_forced_update_display();
}

static void stop_editing(void)
{
    rl_callback_handler_remove();
    editor.editing = false;
}

static void on_line(char *line)
{
    editor.line = line;
    stop_editing();
}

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
    editor.matches = console_complete(editor.chip, before, &from);
    editor.next_match = 0;
    char **const matches = from == (size_t)start ? rl_completion_matches(word, next_match) : NULL;
    g_strfreev(editor.matches);
    return matches;
}

/* Returns the history's path. A console without one still works, so failures pass in silence. */
static char *start_readline(void)
{
    static char breaks[] = " \t;@";
    g_autofree char *folder = g_build_filename(g_get_user_state_dir(), "cunetmon", NULL);
    char *const path = g_build_filename(folder, "history", NULL);
    rl_readline_name = "cunetmon";
    rl_outstream = isatty(STDOUT_FILENO) ? stdout : stderr;
    rl_catch_signals = 0;
    rl_completer_word_break_characters = breaks;
    rl_attempted_completion_function = on_complete;
    rl_variable_bind("completion-ignore-case", "on");
    g_mkdir_with_parents(folder, 0700);
    using_history();
    stifle_history(HISTORY_LINES);
    history_truncate_file(path, HISTORY_LINES);
    read_history(path);
    return path;
}

/* Line by line, so that a hang-up loses none and two consoles keep each other's. */
static void remember(const char *line, const char *path)
{
    const HIST_ENTRY *const last = history_get(history_base + history_length - 1);
    if (line[strspn(line, " \t")] == '\0' || (last != NULL && strcmp(last->line, line) == 0))
        return;
    add_history(line);
    if (append_history(1, path) == ENOENT)
        write_history(path);
}

static void drop_line(void)
{
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_point = rl_end;
    rl_redisplay();
    fputs("^C\n", rl_outstream);
    stop_editing();
    fflush(rl_outstream);
}

/* Keeps the station serviced until a line is entered, the input ends or a signal comes. */
static bool edit_line(struct station *station, const char *prompt, struct error *error)
{
    const bool simulated = station_port(station)->sim != NULL;
    bool serviced = true;
    editor.line = NULL;
    editor.editing = true;
    rl_callback_handler_install(prompt, on_line);
    for (int64_t served_us = g_get_monotonic_time();
         editor.editing && serviced && !cancelled && !interrupt_requested();) {
        struct pollfd keys = {.fd = STDIN_FILENO, .events = POLLIN};
        if (poll(&keys, 1, simulated ? SERVICE_MS : 0) > 0) {
            rl_callback_read_char();
            continue;
        }
        const int64_t now_us = g_get_monotonic_time();
        const int64_t behind_ns = MIN((now_us - served_us) * 1000, LONGEST_CATCH_UP_NS);
        served_us = now_us;
        serviced = station_sleep(station, simulated ? behind_ns : SERVICE_MS * NS_PER_MS, error);
        if (!serviced && error->kind != ERROR_DEVICE) {
            on_notice(NULL, error->message);
            serviced = true;
        }
    }
    if (editor.editing && cancelled) {
        drop_line();
    } else if (editor.line == NULL) {
        stop_editing();
        fputc('\n', rl_outstream);
        fflush(rl_outstream);
    }
    return serviced;
}

static bool converse(struct station *station, const struct console_options *options, const char *history,
                     struct error *error)
{
    g_autoptr(GString) pending = g_string_new(NULL);
    for (bool quit = false; !quit && !interrupt_requested();) {
        cancelled = 0;
        const char *const prompt = pending->len > 0          ? "...> "
                                   : station_joined(station) ? "cunet (joined)> "
                                                             : "cunet> ";
        if (!edit_line(station, prompt, error))
            return false;
        if (editor.line == NULL) {
            quit = !cancelled;
            g_string_truncate(pending, 0);
            continue;
        }
        remember(editor.line, history);
        const bool done = console_run_line(pending, editor.line, station, options, &quit, error);
        free(editor.line);
        if (!done && (error->kind == ERROR_DEVICE || error->kind == ERROR_NONE))
            return false;
        if (cancelled) /* the terminal has echoed ^C */
            fputc('\n', stderr);
        if (!done)
            print_notice(NULL, error->message);
    }
    return true;
}

bool prompt_run(struct station *station, const struct console_options *options, struct error *error)
{
    const struct station_hooks before =
        station_set_hooks(station, &(struct station_hooks){.notice = on_notice, .idle = on_idle});
    g_autofree char *history = start_readline();
    editor.chip = station_port(station)->chip;
    /* It stays in place afterwards, so that no Ctrl-C can keep the station from leaving. */
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_cancel}, NULL);
    const bool done = converse(station, options, history, error);
    station_set_hooks(station, &before);
    return done;
}
