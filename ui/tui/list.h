/* A list with a cursor, which scrolls in its area. Zero-initialise it. */
#ifndef TUI_LIST_H
#define TUI_LIST_H

#include "ui/tui/view.h"

struct list {
    bool cursorless; /* the keys scroll it, as for a page of text */
    int count, selected;
    int first, end; /* the rows that show; `first` is at the top of `area` */
    struct draw_area area;
};

enum list_action {
    LIST_IGNORED,
    LIST_MOVED,
    LIST_OPENED, /* Enter, or a click on the selected row */
};

struct list_note {
    char text[48];
};

/* Before drawing the rows. It keeps the cursor in the list and in view. */
void list_place(struct list *list, int count, struct draw_area area);
/* The same for a page of text, which scrolls without a cursor. It takes a heading off the top of the area. */
void list_place_page(struct list *list, int rows, struct draw_area *area, const char *title);
enum list_action list_press(struct list *list, const struct view *view, int key);

/* "1-8 of 51", or nothing where all rows show. */
struct list_note list_note(const struct list *list);

#endif
