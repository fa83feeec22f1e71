/* A table that the user can sort. The cursor stays on its row's key however the rows move. It starts as all
 * 0. */
#ifndef TUI_TABLE_H
#define TUI_TABLE_H

#include "ui/report/stations.h"
#include "ui/tui/list.h"

#define TABLE_HEAD_ROWS 2
#define TABLE_MAX_ROWS (CUNET_STATIONS + 1)

struct table_row {
    int32_t key;
    struct stations_cell cells[STATIONS_COLUMNS];
};

struct table {
    struct list list;
    uint32_t sort; /* the column */
    bool descending;
    bool chosen; /* until the user moves it, the cursor is on the top row */
    int32_t key; /* at the cursor */

    /* As last drawn. */
    int32_t keys[TABLE_MAX_ROWS];
    struct stations_table shape;
    struct draw_area titles;
};

/* Sorts the rows, and finds the cursor among them. */
void table_sort(struct table *table, struct table_row *rows, int count);
/* The sorted rows, under a heading. */
void table_draw(struct table *table, struct draw_area area, const char *title,
                const struct stations_table *shape, const struct table_row *rows);
enum list_action table_press(struct table *table, const struct view *view, int key);

#endif
