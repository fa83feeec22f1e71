/*
 * The header, the tabs with their screens, the console and the key bar. All state of the terminal UI is here,
 * or in the view and the replay that it points to. It draws into stdscr, and needs no real terminal.
 */
#ifndef TUI_WINDOW_H
#define TUI_WINDOW_H

#include "ui/tui/pane.h"
#include "ui/tui/readings.h"
#include "ui/tui/replay.h"
#include "ui/tui/screens.h"

struct window_tab {
    const struct view_screen *screen;
    const char *unavailable;
    void *own;      /* the screen's state */
    int end_column; /* of its name in the tab bar */
};

struct window {
    struct replay *replay;
    struct view *view;
    struct pane pane;
    struct readings readings;
    bool quit;
    int count, current, before_help;
    struct window_tab tabs[SCREENS_MAX]; /* the help page comes last */
};

void window_init(struct window *window, struct replay *replay);
void window_clear(struct window *window);
void window_draw(struct window *window);
/* `mouse` is read only for KEY_MOUSE. */
void window_press(struct window *window, int key, MEVENT mouse);

#endif
