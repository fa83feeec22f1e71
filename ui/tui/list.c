#include "ui/tui/list.h"

void list_place(struct list *list, int count, struct draw_area area)
{
    const int page = MAX(area.height, 1);
    list->count = count;
    list->area = area;
    list->selected = MAX(MIN(list->selected, count - (list->cursorless ? page : 1)), 0);
    list->first =
        list->cursorless ? list->selected : CLAMP(list->first, list->selected - page + 1, list->selected);
    list->first = MAX(MIN(list->first, count - page), 0);
    list->end = MIN(list->first + area.height, count);
}

void list_place_page(struct list *list, int rows, struct draw_area *area, const char *title)
{
    struct draw_area heading = draw_take_top(area, 1);
    list->cursorless = true;
    list_place(list, rows, *area);
    draw_heading(&heading, title, list_note(list).text);
}

static enum list_action click(struct list *list, const struct view *view)
{
    int row = 0;
    int column = 0;
    if (list->cursorless || !view_clicked(view, list->area, &row, &column) ||
        list->first + row >= list->count)
        return LIST_IGNORED;
    const bool again = list->selected == list->first + row;
    list->selected = list->first + row;
    return again ? LIST_OPENED : LIST_MOVED;
}

enum list_action list_press(struct list *list, const struct view *view, int key)
{
    const int page = MAX(list->area.height, 1);
    if (key == KEY_MOUSE)
        return click(list, view);
    if (key == KEY_RETURN)
        return list->count > 0 && !list->cursorless ? LIST_OPENED : LIST_IGNORED;
    if (key == KEY_DOWN || key == 'j' || key == KEY_UP || key == 'k') {
        list->selected += key == KEY_DOWN || key == 'j' ? 1 : -1;
    } else if (key == KEY_NPAGE || key == KEY_PPAGE) {
        list->selected += key == KEY_NPAGE ? page : -page;
        list->first += key == KEY_NPAGE ? page : -page;
    } else if (key == KEY_HOME || key == KEY_END) {
        list->selected = key == KEY_END ? list->count : 0;
    } else {
        return LIST_IGNORED;
    }
    list_place(list, list->count, list->area);
    return LIST_MOVED;
}

struct list_note list_note(const struct list *list)
{
    struct list_note note = {""};
    if (list->end - list->first < list->count)
        g_snprintf(note.text, sizeof note.text, "%d-%d of %d", list->first + 1, list->end, list->count);
    return note;
}
