/* Opens the terminal for curses, and restores it on every exit, crashes included. */
#ifndef TUI_TERMINAL_H
#define TUI_TERMINAL_H

#include "decoders/base/error.h"

#include <curses.h>
#include <stdint.h>

struct terminal {
    SCREEN *screen;
    FILE *keys; /* the terminal itself, because samples may come on standard input */
};

/* Whether standard output is a terminal that can show a screen and give keys. */
bool terminal_available(void);

bool terminal_open(struct terminal *terminal, struct error *error);
void terminal_close(struct terminal *terminal);

/* Sleeps until a key, a signal or the time limit. Returns false when the terminal has hung up. */
bool terminal_wait(const struct terminal *terminal, int32_t limit_ms);

/* As getch(), but with one code each for Enter and Backspace. */
int terminal_key(void);

#endif
