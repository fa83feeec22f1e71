/* The overview: the map of all 64 addresses, the station table, and the latest events. */
#include "ui/tui/list.h"

#include "decoders/base/bits.h"
#include "ui/report/stations.h"

#include <curses.h>
#include <stdlib.h>
#include <string.h>

#define MAP_CELL_COLUMNS 5
#define TABLE_HEAD_ROWS 2
#define LEAST_TABLE_ROWS (TABLE_HEAD_ROWS + 2)

struct map_mark {
    const char *glyph;
    enum draw_style style;
};

static struct map_mark map_mark(const struct view *view, uint32_t sa)
{
    static const char *const types[] = {
        [STATION_UNKNOWN] = "#", [STATION_MEM] = "M", [STATION_IO] = "I", [STATION_OWNED] = "+"};
    const struct cunet_network *const network = view->state->network;
    if (bits_has(network->members, sa))
        return (struct map_mark){types[network->stations[sa].type], STYLE_GOOD};
    if (bits_has(network->seen, sa))
        return (struct map_mark){"x", STYLE_BAD};
    if (bits_has(view->state->expected, sa))
        return (struct map_mark){"!", STYLE_BAD};
    return (struct map_mark){sa <= network->fs ? draw_glyph("·", ".") : " ", STYLE_FAINT};
}

/* Addresses a row: a power of two, so that the rows start at round numbers. */
static int map_row_length(int width)
{
    int length = CUNET_STATIONS / 2;
    while (length > 1 && length * MAP_CELL_COLUMNS - 2 > width)
        length /= 2;
    return length;
}

static void draw_map(const struct view *view, struct draw_area area)
{
    const int length = map_row_length(area.width);
    draw_heading(&area, "Map", stations_can_know(view->state, ROLE_TYPE) ? "M mem  I io  + owned block  x no member  ! missing" : "# member  x no member  ! missing");
    for (int sa = 0; sa < CUNET_STATIONS; sa++) {
        const struct map_mark mark = map_mark(view, (uint32_t)sa);
        draw_text(area, sa / length, sa % length * MAP_CELL_COLUMNS, mark.style, "%2d%s", sa, mark.glyph);
    }
}

/* `cells` is NULL for the titles. */
static void draw_row(struct draw_area area, int row, const struct stations_cell *cells)
{
    int column = 0;
    for (uint32_t i = 0; i < STATIONS_COLUMNS; i++) {
        const enum draw_style style = cells == NULL ? STYLE_TITLE : cells[i].alarming ? STYLE_WARNING : STYLE_PLAIN;
        /* Half a number would be read as a whole one. */
        if (column + abs(stations_columns[i].width) > area.width)
            return;
        column = 1 + draw_text(area, row, column, style, "%*s", stations_columns[i].width, cells == NULL ? stations_columns[i].title : cells[i].text);
    }
}

static void draw_table(const struct view *view, struct list *list, struct draw_area area)
{
    struct draw_area head = draw_take_top(&area, TABLE_HEAD_ROWS);
    uint64_t rest = view->state->network->seen;
    list->cursorless = true;
    list_place(list, (int)bits_count(rest), area);
    draw_heading(&head, "Stations", list_note(list).text);
    draw_row(head, 0, NULL);
    for (int index = 0; index < list->end; index++) {
        struct stations_cell cells[STATIONS_COLUMNS];
        stations_row(view->state, bits_pop(&rest), true, cells);
        draw_row(area, index - list->first, cells);
    }
}

static const char *draw(struct view *view, void *own, struct draw_area area)
{
    if (view->state->network == NULL)
        return "";
    const int map_height = 1 + CUNET_STATIONS / map_row_length(area.width);
    if (area.height >= map_height + LEAST_TABLE_ROWS)
        draw_map(view, draw_take_top(&area, map_height));
    draw_table(view, own, area);
    return "Up/Down scroll";
}

static bool press(struct view *view, void *own, int key)
{
    return list_press(own, view, key) != LIST_IGNORED;
}

static const struct view_key help[] = {{"Up Down", "scroll the stations"}, {0}};
const struct view_screen overview_screen = {'1', "Overview", help, sizeof(struct list), draw, press};
