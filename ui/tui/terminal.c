#include "ui/tui/terminal.h"

#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The signals that kill the program without a normal shutdown. */
static const int fatal_signals[] = {SIGQUIT, SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL};

static FILE *open_keys(void)
{
    FILE *const keys = fopen("/dev/tty", "re");
    if (keys != NULL || !isatty(STDIN_FILENO))
        return keys;
    return fdopen(fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0), "r");
}

bool terminal_available(void)
{
    const char *const type = getenv("TERM");
    if (!isatty(STDOUT_FILENO) || type == NULL || *type == '\0' || strcmp(type, "dumb") == 0)
        return false;
    FILE *const keys = open_keys();
    return keys != NULL && fclose(keys) == 0;
}

/* The only place that restores the terminal's modes. */
static void restore(void)
{
    if (!isendwin())
        endwin();
}

/* endwin() is not async-signal-safe, but the process is dying, and the shell needs its echo back. */
static void on_fatal_signal(int number)
{
    restore();
    raise(number);
}

static void handle_fatal_signals(void (*handler)(int))
{
    const struct sigaction action = {.sa_handler = handler, .sa_flags = (int)SA_RESETHAND};
    for (size_t i = 0; i < sizeof fatal_signals / sizeof *fatal_signals; i++)
        sigaction(fatal_signals[i], &action, NULL);
}

bool terminal_open(struct terminal *terminal, struct error *error)
{
    terminal->keys = open_keys();
    if (terminal->keys == NULL)
        return error_set(error, ERROR_INPUT, "there is no terminal to read keys from; use 'cunetmon stats'");
    terminal->screen = newterm(NULL, stdout, terminal->keys);
    if (terminal->screen == NULL) {
        fclose(terminal->keys);
        return error_set(error, ERROR_INPUT,
                         "this machine does not know the terminal type in TERM; try TERM=xterm-256color");
    }
    handle_fatal_signals(on_fatal_signal);
    cbreak();
    noecho();
    curs_set(0);
    keypad(stdscr, TRUE);
    /* PuTTY and tmux send these whatever TERM says. */
    define_key("\033[1~", KEY_HOME);
    define_key("\033[4~", KEY_END);
    nodelay(stdscr, TRUE);
    set_escdelay(25);
    mousemask(BUTTON1_PRESSED | BUTTON4_PRESSED | BUTTON5_PRESSED, NULL);
    mouseinterval(0);
    /* Until it has once been left and resumed, ncurses writes at each cursor move, and a frame tears. */
    endwin();
    refresh();
    return true;
}

void terminal_close(struct terminal *terminal)
{
    restore();
    handle_fatal_signals(SIG_DFL);
    delscreen(terminal->screen);
    fclose(terminal->keys);
}

bool terminal_wait(const struct terminal *terminal, int32_t limit_ms)
{
    struct pollfd keys = {.fd = fileno(terminal->keys), .events = POLLIN};
    return poll(&keys, 1, limit_ms) <= 0 || (keys.revents & (POLLHUP | POLLERR | POLLNVAL)) == 0;
}

/* After Esc: discards an escape sequence that curses does not know, so that it is not read as keys. */
static bool swallow_sequence(void)
{
    int key = getch();
    if (key != '[') {
        if (key != ERR)
            ungetch(key);
        return false;
    }
    while (key != ERR && (key == '[' || key < '@'))
        key = getch();
    return true;
}

int terminal_key(void)
{
    int key = getch();
    while (key == '\033' && swallow_sequence())
        key = getch();
    if (key == KEY_ENTER || key == '\r')
        return '\n';
    return key == '\b' || key == 0x7f ? KEY_BACKSPACE : key;
}
