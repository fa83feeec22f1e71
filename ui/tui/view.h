/* What the screens draw from, and the screens themselves. Each is one file, with a row in the table in tui.c.
 */
#ifndef TUI_VIEW_H
#define TUI_VIEW_H

#include "ui/tui/draw.h"
#include "ui/tui/log.h"

/* A list's place in its window. Drawing keeps `first` in range. */
struct view_scroll {
    int first, page;
};

struct view {
    const struct monitor_state *state;
    const struct log *log;
    uint64_t expected;           /* --members, or 0 */
    bool ended;                  /* the source has no more to give */
    const struct error *failure; /* why, if it did not simply end */
    struct view_scroll stations;
};

struct view_screen {
    const char *name;
    const char *keys; /* its own, for the key bar */
    void (*draw)(struct view *view, struct draw_area area);
    void (*press)(struct view *view, int key);
};

extern const struct view_screen overview_screen;

/* The lines above every screen. Returns how many it drew. */
int header_draw(const struct view *view);

#endif
