#include "ui/console/console.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <readline/readline.h>

#define SERVICE_MS 10
#define NS_PER_MS INT64_C(1000000)
/* A simulation that is slower than real time falls behind, rather than making the keys wait. */
#define LONGEST_CATCH_UP_NS (50 * NS_PER_MS)

/* Readline's callbacks and a signal handler take no context. */
static struct {
    bool editing; /* the prompt is on the screen */
    char *line;   /* once it is entered; NULL for Ctrl-D */
    struct chip_hooks caller;
} editor;
static volatile sig_atomic_t cancelled;

static void on_cancel(int number)
{
    (void)number;
    cancelled = 1;
}

static bool is_interrupted(void)
{
    return !editor.caller.idle(editor.caller.context);
}

static bool on_idle(void *context G_GNUC_UNUSED)
{
    return editor.editing || (!cancelled && !is_interrupted());
}

static void on_notice(void *context G_GNUC_UNUSED, const char *message)
{
    if (editor.editing) {
        rl_clear_visible_line();
        fflush(rl_outstream);
    }
    editor.caller.notice(editor.caller.context, message);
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

/* Keeps the chip serviced until a line is entered, the input ends or a signal comes. */
static bool edit_line(struct chip *chip, const char *prompt, struct error *error)
{
    const bool simulated = chip_port(chip)->sim != NULL;
    bool serviced = true;
    editor.line = NULL;
    editor.editing = true;
    rl_callback_handler_install(prompt, on_line);
    for (int64_t served_us = g_get_monotonic_time();
         editor.editing && serviced && !cancelled && !is_interrupted();) {
        struct pollfd keys = {.fd = STDIN_FILENO, .events = POLLIN};
        if (poll(&keys, 1, simulated ? SERVICE_MS : 0) > 0) {
            rl_callback_read_char();
            continue;
        }
        const int64_t now_us = g_get_monotonic_time();
        const int64_t behind_ns = MIN((now_us - served_us) * 1000, LONGEST_CATCH_UP_NS);
        served_us = now_us;
        serviced = chip_sleep(chip, simulated ? behind_ns : SERVICE_MS * NS_PER_MS, error);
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

static bool read_and_run(struct chip *chip, const struct console_options *options, struct error *error)
{
    g_autoptr(GString) pending = g_string_new(NULL);
    for (bool quit = false; !quit && !is_interrupted();) {
        cancelled = 0;
        if (!edit_line(chip, editor_prompt(chip, pending->len > 0), error))
            return false;
        if (editor.line == NULL) {
            quit = !cancelled;
            g_string_truncate(pending, 0);
            continue;
        }
        editor_remember(editor.line);
        const bool done = console_run_line(pending, editor.line, chip, options, &quit, error);
        free(editor.line);
        if (!done && (error->kind == ERROR_DEVICE || error->kind == ERROR_NONE))
            return false;
        if (cancelled) /* the terminal has echoed ^C */
            fputc('\n', stderr);
        if (!done)
            on_notice(NULL, error->message);
    }
    return true;
}

bool prompt_run(struct chip *chip, const struct console_options *options, struct error *error)
{
    editor.caller = chip_set_hooks(chip, &(struct chip_hooks){.notice = on_notice, .idle = on_idle});
    rl_outstream = isatty(STDOUT_FILENO) ? stdout : stderr;
    editor_start(chip);
    /* It stays in place afterwards, so that no Ctrl-C can keep the chip from leaving. */
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_cancel}, NULL);
    const bool done = read_and_run(chip, options, error);
    chip_set_hooks(chip, &editor.caller);
    return done;
}
