/* The current findings, as a few lines in the overview or as a full page. Zero-initialise it. */
#ifndef TUI_VERDICT_H
#define TUI_VERDICT_H

#include "ui/tui/list.h"

struct verdict {
    bool open;
    struct list list;
    bool made;
    int64_t made_ns, made_us; /* a diagnosis is slow, so it is renewed once a second at most */
    struct diagnosis diagnosis;
};

/* Takes a line for each finding off the top of the area, up to a ninth of its height. */
void verdict_draw_lines(struct verdict *verdict, const struct view *view, struct draw_area *area);
/* Returns the keys, as a screen's draw does. */
const char *verdict_draw_page(struct verdict *verdict, const struct view *view, struct draw_area area);
/* `f` opens and closes the page. */
bool verdict_press(struct verdict *verdict, const struct view *view, int key);

#endif
