/* The overview: the map of all 64 addresses, the station table, errors over time and the latest events. */
#include "ui/tui/panels.h"
#include "ui/tui/screens.h"
#include "ui/tui/table.h"
#include "ui/tui/verdict.h"

#include "decoders/base/bits.h"

#define MAP_CELL_COLUMNS 5
#define LEAST_TABLE_ROWS (TABLE_HEAD_ROWS + 2)
#define TABLE_COLUMNS 80
#define LEAST_SIDE_COLUMNS 50
#define LEAST_EVENT_ROWS 2

struct overview {
    struct verdict verdict;
    struct table table;
    bool open; /* the details of the station at the cursor */
    struct draw_area map;
};

/* Addresses per row: a power of two, so that the rows start at round numbers. */
static int map_row_length(int width)
{
    int length = CUNET_STATIONS / 2;
    while (length > 1 && length * MAP_CELL_COLUMNS - 2 > width)
        length /= 2;
    return length;
}

static void draw_map(const struct view *view, struct overview *overview, struct draw_area area)
{
    const int length = map_row_length(area.width);
    draw_heading(&area, "Map", screens_of(view->state)->map_legend(view->state));
    overview->map = area;
    for (int sa = 0; sa < CUNET_STATIONS; sa++) {
        const struct map_mark mark = screens_of(view->state)->map_mark(view->state, (uint32_t)sa);
        const bool selected = overview->table.chosen && overview->table.key == sa;
        draw_text(area, sa / length, sa % length * MAP_CELL_COLUMNS, selected ? STYLE_BAR : mark.style,
                  "%2d%s", sa, mark.glyph);
    }
}

static int trend_height(const struct monitor_state *state, int rows_each)
{
    return panels_trend_count(state) > 0 ? 1 + panels_trend_count(state) * rows_each : 0;
}

/* Draws the charts and events beside the table if there is room, or else in the rows beyond `wanted`. */
static void draw_panels(const struct monitor_state *state, struct draw_area *area, int wanted)
{
    if (area->width >= TABLE_COLUMNS + LEAST_SIDE_COLUMNS) {
        struct draw_area side = *area;
        *area = draw_take_left(&side, TABLE_COLUMNS);
        draw_take_left(&side, 2);
        panels_trend(state, draw_take_top(&side, trend_height(state, CLAMP(side.height / 10, 1, 4))));
        panels_events(state, side, MEASURES_BUS);
        return;
    }
    const int trend_rows = trend_height(state, CLAMP(area->height / 15, 1, 3));
    if (area->height < trend_rows + LEAST_TABLE_ROWS)
        return;
    const int event_rows = MAX(area->height - trend_rows - wanted, area->height >= 20 ? area->height / 5 : 0);
    if (event_rows >= LEAST_EVENT_ROWS)
        panels_events(state, draw_take_bottom(area, event_rows), MEASURES_BUS);
    panels_trend(state, draw_take_bottom(area, trend_rows));
}

static const char *draw(struct view *view, void *own, struct draw_area area)
{
    const struct monitor_state *const state = view->state;
    struct overview *const overview = own;
    overview->map = (struct draw_area){0};
    if (screens_of(state)->map_mark == NULL) {
        panels_trend(state, draw_take_top(&area, trend_height(state, CLAMP(area.height / 8, 1, 4))));
        panels_events(state, area, MEASURES_BUS);
        return "";
    }
    struct table_row rows[TABLE_MAX_ROWS];
    int count = 0;
    for (uint64_t rest = stations_listed(state); rest != 0; count++) {
        rows[count].key = (int32_t)bits_pop(&rest);
        stations_row(state, (uint32_t)rows[count].key, true, rows[count].cells);
    }
    table_sort(&overview->table, rows, count);
    if (overview->open) {
        screens_of(state)->draw_station(state, &area, (uint32_t)overview->table.key);
        draw_take_top(&area, panels_measures(area, 0, state, overview->table.key));
        panels_events(state, area, overview->table.key);
        return "Up/Down select  Esc back";
    }

    if (overview->verdict.open)
        return verdict_draw_page(&overview->verdict, view, area);

    /* From the top down, each part takes its rows from `area`, and the table has the rest. */
    verdict_draw_lines(&overview->verdict, view, &area);
    const int map_height = 1 + CUNET_STATIONS / map_row_length(area.width);
    if (area.height >= map_height + LEAST_TABLE_ROWS)
        draw_map(view, overview, draw_take_top(&area, map_height));
    draw_panels(state, &area, TABLE_HEAD_ROWS + count);
    const struct stations_table shape = stations_table(state);
    table_draw(&overview->table, area, stations_words(state)->stations_title, &shape, rows);
    return "Enter details  f findings  Left/Right r sort";
}

static bool click_map(struct overview *overview, const struct view *view)
{
    int row = 0;
    int column = 0;
    if (!view_clicked(view, overview->map, &row, &column))
        return false;
    const int length = map_row_length(overview->map.width);
    const int sa = row * length + MIN(column / MAP_CELL_COLUMNS, length - 1);
    if (bits_has(stations_listed(view->state), (uint32_t)sa)) {
        overview->open = overview->table.chosen && overview->table.key == sa;
        overview->table.chosen = true;
        overview->table.key = sa;
    }
    return true;
}

static bool press(struct view *view, void *own, int key)
{
    struct overview *const overview = own;
    if (!overview->open && verdict_press(&overview->verdict, view, key))
        return true;
    if (overview->open && (key == KEY_ESCAPE || key == KEY_RETURN)) {
        overview->open = false;
        return true;
    }
    if (overview->open &&
        (key == KEY_MOUSE || key == KEY_LEFT || key == KEY_RIGHT || key == 's' || key == 'r'))
        return false;
    if (key == KEY_MOUSE && click_map(overview, view))
        return true;
    const enum list_action action = table_press(&overview->table, view, key);
    overview->open |= action == LIST_OPENED;
    return action != LIST_IGNORED;
}

static const struct view_key help[] = {{"f", "the findings in full, with their evidence and what to check"},
                                       {"Up Down", "choose an address, or click it in the table or the map"},
                                       {"Enter", "open its details; Esc closes them"},
                                       {"Left Right", "sort by another column, or click its title"},
                                       {"r", "reverse the order"},
                                       {0}};
const struct view_screen overview_screen = {'1',  "Overview", help, sizeof(struct overview),
                                            draw, press,      false};
