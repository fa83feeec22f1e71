#include "ui/tui/table.h"

#include <stdlib.h>
#include <string.h>

/* Unknown values sort last in both directions. */
static bool comes_before(const struct table *table, const struct table_row *row,
                         const struct table_row *other)
{
    const struct stations_cell *const left = &row->cells[table->sort];
    const struct stations_cell *const right = &other->cells[table->sort];
    if ((left->text[0] == '?') != (right->text[0] == '?'))
        return right->text[0] == '?';
    const int order =
        left->value != right->value ? (left->value > right->value ? 1 : -1) : strcmp(left->text, right->text);
    return table->descending ? order > 0 : order < 0;
}

void table_sort(struct table *table, struct table_row *rows, int count)
{
    for (int i = 1; i < count; i++) {
        const struct table_row row = rows[i];
        int at = i;
        for (; at > 0 && comes_before(table, &row, &rows[at - 1]); at--)
            rows[at] = rows[at - 1];
        rows[at] = row;
    }
    table->list.count = count;
    table->list.selected = 0;
    for (int i = 0; i < count; i++) {
        table->keys[i] = rows[i].key;
        if (table->chosen && rows[i].key == table->key)
            table->list.selected = i;
    }
    if (!table->chosen && count > 0)
        table->key = rows[0].key;
}

/* `cells` is NULL for the titles. */
static void draw_row(const struct table *table, struct draw_area area, int row,
                     const struct stations_cell *cells, bool selected)
{
    int column = 0;
    /* A number that does not fit is left out: cut short, it would read as another number. */
    for (uint32_t i = 0; i < table->shape.count && column + abs(table->shape.columns[i].width) <= area.width;
         i++) {
        const struct stations_column *const shape = &table->shape.columns[i];
        const bool alarming = cells != NULL && cells[i].alarming;
        const enum draw_style style = cells == NULL ? STYLE_TITLE
                                      : selected    ? (alarming ? STYLE_WARNING_LIT : STYLE_BAR)
                                      : alarming    ? STYLE_WARNING
                                                    : STYLE_PLAIN;
        const int end = draw_text(area, row, column, style, "%*s", shape->width,
                                  cells == NULL ? shape->title : cells[i].text);
        draw_text(area, row, end, selected ? STYLE_BAR : STYLE_PLAIN, " ");
        if (cells == NULL && i == table->sort && (i != 0 || table->descending))
            draw_text(area, row, shape->width < 0 ? column + draw_width(shape->title) : end, STYLE_STRONG,
                      "%s", table->descending ? draw_glyph("▼", "v") : draw_glyph("▲", "^"));
        column = end + 1;
    }
}

void table_draw(struct table *table, struct draw_area area, const char *title,
                const struct stations_table *shape, const struct table_row *rows)
{
    struct list *const list = &table->list;
    table->shape = *shape;
    table->titles = draw_take_top(&area, TABLE_HEAD_ROWS);
    list_place(list, list->count, area);
    draw_heading(&table->titles, title, list_note(list).text);
    draw_row(table, table->titles, 0, NULL, false);
    for (int i = list->first; i < list->end; i++)
        draw_row(table, area, i - list->first, rows[i].cells, i == list->selected);
}

/* A column of faults sorts highest first. The cursor returns to the top row. */
static void sort_by(struct table *table, uint32_t column)
{
    table->descending = column == table->sort ? !table->descending : table->shape.columns[column].high_is_bad;
    table->sort = column;
    table->chosen = false;
}

static bool press_sort(struct table *table, const struct view *view, int key)
{
    const uint32_t count = table->shape.count;
    int row = 0;
    int column = 0;
    if (count == 0)
        return false;
    if (key == KEY_LEFT || key == KEY_RIGHT || key == 's' || key == 'r') {
        sort_by(table, (table->sort + (key == 'r' ? 0 : key == KEY_LEFT ? count - 1 : 1)) % count);
        return true;
    }
    if (key != KEY_MOUSE || !view_clicked(view, table->titles, &row, &column))
        return false;
    uint32_t i = 0;
    while (i + 1 < count && (column -= abs(table->shape.columns[i].width) + 1) >= 0)
        i++;
    sort_by(table, i);
    return true;
}

enum list_action table_press(struct table *table, const struct view *view, int key)
{
    if (press_sort(table, view, key))
        return LIST_MOVED;
    const enum list_action action = list_press(&table->list, view, key);
    if (action != LIST_IGNORED && table->list.count > 0) {
        table->chosen = true;
        table->key = table->keys[table->list.selected];
    }
    return action;
}
