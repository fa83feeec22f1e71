/* The overview: the map of all 64 addresses, the station table, and the latest events. */
#include "ui/tui/view.h"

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
    if (bits_has(view->expected, sa))
        return (struct map_mark){"!", STYLE_BAD};
    return (struct map_mark){sa <= network->fs ? draw_glyph("·", ".") : " ", STYLE_FAINT};
}

/* Addresses a row: a power of two, so that the rows start at round numbers. */
static int map_row_length(void)
{
    int length = CUNET_STATIONS / 2;
    while (length > 1 && length * MAP_CELL_COLUMNS - 2 > COLS)
        length /= 2;
    return length;
}

static void draw_map(const struct view *view, int top)
{
    const int length = map_row_length();
    draw_heading(top, "Map",
                 stations_can_know(view->state, ROLE_TYPE)
                     ? "M mem  I io  + owned block  x no member  ! missing"
                     : "# member  x no member  ! missing");
    for (int sa = 0; sa < CUNET_STATIONS; sa++) {
        const struct map_mark mark = map_mark(view, (uint32_t)sa);
        draw_text(top + 1 + sa / length, sa % length * MAP_CELL_COLUMNS, mark.style, "%2d%s", sa, mark.glyph);
    }
}

/* `cells` is NULL for the titles. */
static void draw_row(int row, const struct stations_cell *cells)
{
    int spare = COLS + 1;
    for (uint32_t i = 0; i < STATIONS_COLUMNS; i++)
        spare -= abs(stations_columns[i].width) + 1;
    const int gap = 1 + CLAMP(spare / (STATIONS_COLUMNS - 1), 0, 2);
    int column = 0;
    for (uint32_t i = 0; i < STATIONS_COLUMNS; i++) {
        const enum draw_style style = cells == NULL       ? STYLE_TITLE
                                      : cells[i].alarming ? STYLE_WARNING
                                                          : STYLE_PLAIN;
        /* Half a number would be read as a whole one. */
        if (column + abs(stations_columns[i].width) > COLS)
            return;
        column = gap + draw_text(row, column, style, "%*s", stations_columns[i].width,
                                 cells == NULL ? stations_columns[i].title : cells[i].text);
    }
}

static void draw_table(struct view *view, struct draw_area area)
{
    struct view_scroll *const scroll = &view->stations;
    uint64_t rest = view->state->network->seen;
    const int count = (int)bits_count(rest);
    scroll->page = MAX(area.height - TABLE_HEAD_ROWS, 1);
    scroll->first = MAX(MIN(scroll->first, count - scroll->page), 0);
    const int end = MIN(scroll->first + scroll->page, count);

    char note[48] = "none yet";
    if (count > 0)
        g_snprintf(note, sizeof note, "%d-%d of %d", scroll->first + 1, end, count);
    draw_heading(area.top, "Stations", note);
    draw_row(area.top + 1, NULL);
    for (int index = 0; index < end; index++) {
        struct stations_cell cells[STATIONS_COLUMNS];
        const uint32_t sa = bits_pop(&rest);
        if (index < scroll->first)
            continue;
        stations_row(view->state, sa, true, cells);
        draw_row(area.top + TABLE_HEAD_ROWS + index - scroll->first, cells);
    }
}

static enum draw_style event_style(enum event_kind kind)
{
    if (kind == EVENT_LEAVE || kind == EVENT_MCARE || kind == EVENT_JAMMER || kind == EVENT_GAP)
        return STYLE_BAD;
    if (kind == EVENT_ERROR || kind == EVENT_LCARE || kind == EVENT_BREAK || kind == EVENT_STRAY)
        return STYLE_WARNING;
    return kind == EVENT_JOIN ? STYLE_GOOD : STYLE_PLAIN;
}

static void draw_events(const struct view *view, struct draw_area area)
{
    draw_heading(area.top, "Events", "newest first");
    for (int age = 0; age < area.height - 1; age++) {
        const struct log_entry *const entry = log_entry(view->log, (uint32_t)age);
        if (entry == NULL)
            return;
        const int row = area.top + 1 + age;
        draw_text(row, 0, event_style(entry->kind), "%s", entry->text);
        if ((int)strlen(entry->text) > COLS)
            draw_text(row, COLS - 1, STYLE_FAINT, "%s", draw_glyph("…", ">"));
    }
}

/* Cuts rows off the top of an area. */
static struct draw_area take(struct draw_area *area, int height)
{
    const struct draw_area taken = {area->top, height};
    *area = (struct draw_area){area->top + height, area->height - height};
    return taken;
}

/* In a small window the events go first, then the map. */
static void draw(struct view *view, struct draw_area area)
{
    if (view->state->network != NULL) {
        const int map_height = 1 + CUNET_STATIONS / map_row_length();
        if (area.height >= map_height + LEAST_TABLE_ROWS)
            draw_map(view, take(&area, map_height).top);
        const int needed = TABLE_HEAD_ROWS + (int)bits_count(view->state->network->seen);
        const int share = MAX(area.height * 2 / 3, LEAST_TABLE_ROWS);
        draw_table(view, take(&area, MIN(needed, share)));
    }
    if (area.height > 1)
        draw_events(view, area);
}

static void press(struct view *view, int key)
{
    struct view_scroll *const scroll = &view->stations;
    if (key == KEY_DOWN || key == 'j')
        scroll->first++;
    else if (key == KEY_UP || key == 'k')
        scroll->first--;
    else if (key == KEY_NPAGE)
        scroll->first += scroll->page;
    else if (key == KEY_PPAGE)
        scroll->first -= scroll->page;
    else if (key == KEY_HOME)
        scroll->first = 0;
    else if (key == KEY_END)
        scroll->first = CUNET_STATIONS;
}

const struct view_screen overview_screen = {"Overview", "Up/Down PgUp/PgDn Home/End scroll", draw, press};
