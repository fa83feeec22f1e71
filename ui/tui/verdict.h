/* The findings, live: as a few lines for the overview, or whole. It starts as all 0. */
#ifndef TUI_VERDICT_H
#define TUI_VERDICT_H

#include "ui/tui/list.h"

struct verdict {
    bool open;
    struct list list;
    bool made;
    int64_t made_ns, made_us; /* a diagnosis takes a while, so a moving state gets one a second */
    struct diagnosis diagnosis;
};

/* Takes a line for each finding, within reason, off the top of the area. */
void verdict_draw_lines(struct verdict *verdict, const struct view *view, struct draw_area *area);
/* Returns the keys, as a screen's draw does. */
const char *verdict_draw_page(struct verdict *verdict, const struct view *view, struct draw_area area);
/* `f` opens and closes the page. */
bool verdict_press(struct verdict *verdict, const struct view *view, int key);

#endif
