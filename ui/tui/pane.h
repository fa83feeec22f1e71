/* The console as a pane: readline edits the line, and curses draws it. There is one in a process. */
#ifndef TUI_PANE_H
#define TUI_PANE_H

#include "src/station/chips.h"
#include "ui/tui/view.h"

struct pane {
    struct chip *chip; /* NULL where there is none */
    bool open;
    bool running, cancelled; /* a command */
    bool quit;               /* the command of that name was run */
    GQueue typed;            /* lines that wait to be run */
    GString *block;          /* a `repeat` that has no `end` yet */
    GPtrArray *output;
    int next_key; /* for readline to take, or EOF */
    int scrolled; /* lines back from the newest */
    int cursor_row, cursor_column;
};

void pane_init(struct pane *pane, struct chip *chip);
void pane_clear(struct pane *pane);

void pane_show(struct pane *pane, bool open);
void pane_press(struct pane *pane, int key);
/* Takes its rows off the bottom of the area. */
void pane_draw(struct pane *pane, struct draw_area *area);
void pane_print(struct pane *pane, enum draw_style style, const char *text);

/* Runs the first line of `typed`. The monitor's idle hook is called meanwhile. */
void pane_run(struct pane *pane);

#endif
