/* The values screen: what the user's map names, each with its range and a plot of its recent past. */
#include "ui/tui/list.h"
#include "ui/tui/screens.h"

#include "decoders/base/units.h"
#include "ui/report/value_text.h"

#include <math.h>
#include <string.h>

#define NUMBER_COLUMNS 10
#define LEAST_NAME_COLUMNS 8
#define MOST_UNIT_COLUMNS 8
#define MOST_WORD_COLUMNS 16
#define STALE_COLUMNS 2
#define LEAST_PLOT_ROWS 4
#define ONE_ROW_SHARE 0.75 /* so that the plots of neighbouring rows do not touch */
#define LOWEST_SHARE 0.01  /* so that the minimum differs from no data */

struct values {
    struct list list;
    bool enlarged;
    char filter[VIEW_TEXT_BYTES];
};

/* A value's samples, oldest first, with its present last. Those that are no number are NaN. */
struct series {
    int count;
    int64_t time_ns[HISTORY_SAMPLES + 1];
    double number[HISTORY_SAMPLES + 1];
    double low, high; /* low is above high where there is no number */
    uint64_t low_raw, high_raw;
};

struct table {
    const struct monitor_state *state;
    uint64_t stale;
    int name_width, unit_width;
    int count;
    uint16_t rows[MAP_MAX_VALUES]; /* the values that pass the filter */
};

static void add_sample(struct series *series, const struct map_value *value,
                       const struct history_sample *sample)
{
    const uint64_t raw = map_raw(value, sample->image.bytes);
    const double number = map_is_known(value, &sample->image) ? map_number(value, raw) : NAN;
    series->time_ns[series->count] = sample->time_ns;
    series->number[series->count++] = isfinite(number) ? number : NAN;
    if (isfinite(number) && number < series->low) {
        series->low = number;
        series->low_raw = raw;
    }
    if (isfinite(number) && number > series->high) {
        series->high = number;
        series->high_raw = raw;
    }
}

static void gather(struct series *series, const struct map_value *value, const struct history *history)
{
    *series = (struct series){.low = INFINITY, .high = -INFINITY};
    for (uint32_t age = HISTORY_SAMPLES; age-- > 0;)
        if (history_sample(history, age) != NULL)
            add_sample(series, value, history_sample(history, age));
    add_sample(series, value, &history->memory);
}

static int64_t span_ns(const struct series *series)
{
    return series->time_ns[series->count - 1] - series->time_ns[0];
}

/* Each column shows the sample that differs most from the previous column's, so that spikes stay visible. */
static void draw_plot(const struct series *series, enum draw_style style, struct draw_area area)
{
    const double range = series->high / 2 - series->low / 2;
    const double top = area.height > 1 ? 1 : ONE_ROW_SHARE;
    double shown = NAN;
    for (int column = 0, next = 0; column < area.width; column++) {
        const int64_t end_ns = series->time_ns[0] + span_ns(series) * (column + 1) / area.width;
        const double before = shown;
        shown = next > 0 ? series->number[next - 1] : NAN;
        for (const int first = next; next < series->count && series->time_ns[next] <= end_ns; next++)
            if (next == first || !(fabs(series->number[next] - before) < fabs(shown - before)))
                shown = series->number[next];
        if (!isnan(shown))
            draw_bar(area, column, style,
                     MAX(range > 0 ? top * (shown / 2 - series->low / 2) / range : 0, LOWEST_SHARE));
    }
}

static struct value_text text_of(const struct map_value *value, uint64_t raw, bool known)
{
    return known ? value_text_within(value, raw, NUMBER_COLUMNS) : (struct value_text){"?"};
}

static const char *word_of(const struct table *table, const struct map_value *value)
{
    const struct map_memory *const memory = &table->state->history->memory.image;
    return map_is_known(value, memory) ? map_word(value, map_raw(value, memory->bytes)) : NULL;
}

/* A number that does not fit is left out: cut short, it would read as another number. */
static void draw_number(struct draw_area *row, enum draw_style style, const char *text)
{
    const struct draw_area cell = draw_take_left(row, NUMBER_COLUMNS + 1);
    if (cell.width > NUMBER_COLUMNS)
        draw_text(cell, 0, 1, style, "%*s", NUMBER_COLUMNS, text);
}

/* Returns what is left for the plot. */
static struct draw_area draw_cells(const struct table *table, struct draw_area row, enum draw_style style,
                                   const char *const cells[6])
{
    draw_line(draw_take_left(&row, table->name_width), 0, 0, style, cells[0]);
    draw_number(&row, style, cells[1]);
    draw_text(draw_take_left(&row, STALE_COLUMNS), 0, 0, style == STYLE_BAR ? style : STYLE_BAD, "%s",
              cells[2]);
    draw_line(draw_take_left(&row, table->unit_width), 0, 0, style, cells[3]);
    draw_number(&row, style, cells[4]);
    draw_number(&row, style, cells[5]);
    draw_take_left(&row, 2);
    return row;
}

static void draw_row(const struct table *table, const struct map_value *value, bool selected,
                     struct draw_area row)
{
    const struct map_memory *const memory = &table->state->history->memory.image;
    const bool stale = map_is_stale(value, table->stale);
    struct series series;
    gather(&series, value, table->state->history);
    const struct value_text now = text_of(value, map_raw(value, memory->bytes), map_is_known(value, memory));
    const struct value_text low = text_of(value, series.low_raw, series.low <= series.high);
    const struct value_text high = text_of(value, series.high_raw, series.low <= series.high);
    if (selected)
        draw_fill(row, 0, 0, STYLE_BAR, " ");
    const char *const word = word_of(table, value);
    const struct draw_area plot =
        draw_cells(table, row,
                   selected ? STYLE_BAR
                   : stale  ? STYLE_FAINT
                            : STYLE_PLAIN,
                   (const char *const[]){value->name, now.text, stale ? "!" : "",
                                         word != NULL ? word : value->unit, low.text, high.text});
    draw_fill(plot, 0, 0, STYLE_PLAIN, " ");
    draw_plot(&series, stale ? STYLE_FAINT : STYLE_ACCENT, plot);
}

static void draw_selected(const struct table *table, const struct map_value *value, struct draw_area area)
{
    const bool stale = map_is_stale(value, table->stale);
    struct series series;
    gather(&series, value, table->state->history);
    g_autofree char *place = screens_of(table->state)->locate(value);
    const char *const word = word_of(table, value);
    g_autofree char *note =
        g_strconcat(word != NULL ? word : "", word != NULL ? "; " : "", stale ? "stale; " : "", place, NULL);
    draw_heading(&area, value->name, note);
    if (series.low > series.high) {
        draw_paragraph(area, 0, STYLE_PLAIN, "No number has been seen at this place.");
        return;
    }
    const struct draw_area axis = draw_take_left(&area, NUMBER_COLUMNS + 1);
    const struct draw_area times = draw_take_bottom(&area, 1);
    if (series.high > series.low)
        draw_text(axis, 0, 0, STYLE_PLAIN, "%*s", NUMBER_COLUMNS, text_of(value, series.high_raw, true).text);
    draw_text(axis, area.height - 1, 0, STYLE_PLAIN, "%*s", NUMBER_COLUMNS,
              text_of(value, series.low_raw, true).text);
    draw_text(axis, area.height, NUMBER_COLUMNS - draw_width(value->unit), STYLE_FAINT, "%s", value->unit);
    const struct units_text end = units_duration((double)series.time_ns[series.count - 1]);
    draw_text(times, 0, 0, STYLE_FAINT, "%s", units_duration((double)series.time_ns[0]).text);
    draw_text(times, 0, times.width - draw_width(end.text), STYLE_FAINT, "%s", end.text);
    draw_plot(&series, stale ? STYLE_FAINT : STYLE_ACCENT, area);
}

static void choose_rows(struct table *table, const char *filter, int width)
{
    const struct map *const map = table->state->map;
    int word_width = 0;
    for (uint32_t i = 0; i < map->count; i++) {
        const struct map_value *const value = &map->values[i];
        if (strcasestr(value->name, filter) == NULL)
            continue;
        table->rows[table->count++] = (uint16_t)i;
        /* No text is wider than its bytes, and measuring is slow. */
        if ((int)strlen(value->name) > table->name_width)
            table->name_width = MAX(table->name_width, draw_width(value->name));
        if ((int)strlen(value->unit) > table->unit_width)
            table->unit_width = MAX(table->unit_width, draw_width(value->unit));
        for (const struct map_word *word = value->words; word < value->words + value->word_count; word++)
            if ((int)strlen(word->text) > word_width)
                word_width = MAX(word_width, draw_width(word->text));
    }
    table->name_width = MAX(MIN(table->name_width, width / 3), LEAST_NAME_COLUMNS);
    table->unit_width = CLAMP(table->unit_width, (int)strlen("Unit"), MOST_UNIT_COLUMNS);
    table->unit_width = MAX(table->unit_width, MIN(word_width, MOST_WORD_COLUMNS));
}

/* NULL where there are values to show. */
static const char *why_none(const struct monitor_state *state)
{
    if (state->map == NULL || state->map->count == 0)
        return "Start with --map FILE to name places in memory. 'cunetmon map' writes one to start from, and "
               "a "
               "tag list in CSV will do too. docs/maps.md describes both.";
    if (state->tapped && monitor_cycle_ns(state) > 0 && state->station_name == NULL &&
        (state->layout == NULL || !layout_has(state->layout, ROLE_DATA)))
        return "Values need a --layout with a data field, which 'cunetmon learn' can find, or a --station.";
    return NULL;
}

static const char *draw(struct view *view, void *context, struct draw_area area)
{
    struct values *const own = context;
    const struct monitor_state *const state = view->state;
    if (why_none(state) != NULL)
        return draw_empty(area, "Values", why_none(state));
    struct table table = {.state = state,
                          .stale = monitor_stale_blocks(state, state->history->read_ns, state->now_ns)};
    choose_rows(&table, own->filter, area.width);
    struct draw_area head = draw_take_top(&area, 2);
    const int plot_rows =
        own->enlarged ? area.height - 1 : MAX(area.height * 2 / 5, area.height - table.count);
    const struct draw_area plot =
        draw_take_bottom(&area, table.count > 0 && plot_rows >= LEAST_PLOT_ROWS ? plot_rows : 0);
    list_place(&own->list, table.count, area);
    g_autofree char *title =
        own->filter[0] != '\0' ? g_strdup_printf("Values with '%s'", own->filter) : g_strdup("Values");
    g_autofree char *note = g_strdup_printf("! stale  %s", list_note(&own->list).text);
    draw_heading(&head, title, g_strchomp(note));
    const struct draw_area rest = draw_cells(
        &table, head, STYLE_TITLE, (const char *const[]){"Name", "Value", "", "Unit", "Min", "Max"});
    if (table.count == 0) {
        draw_paragraph(area, 0, STYLE_PLAIN, "No name has that in it. Esc shows them all.");
        return "/ find  Esc all";
    }
    const struct map_value *const selected = &state->map->values[table.rows[own->list.selected]];
    struct series series;
    gather(&series, selected, state->history);
    draw_text(rest, 0, 0, STYLE_TITLE, "Last %s", units_duration((double)span_ns(&series)).text);
    for (int index = own->list.first; index < own->list.end; index++)
        draw_row(&table, &state->map->values[table.rows[index]], index == own->list.selected,
                 draw_take_top(&area, 1));
    draw_selected(&table, selected, plot);
    return own->enlarged ? "Up/Down select  Esc list" : "Up/Down select  Enter large plot  / find";
}

static void set_filter(struct view *view G_GNUC_UNUSED, void *context, const char *text)
{
    struct values *const own = context;
    g_strlcpy(own->filter, text, sizeof own->filter);
    own->list.selected = 0;
}

static bool press(struct view *view, void *context, int key)
{
    struct values *const own = context;
    if (why_none(view->state) != NULL)
        return false;
    const enum list_action action = list_press(&own->list, view, key);
    if (action == LIST_OPENED || (key == KEY_ESCAPE && own->enlarged))
        own->enlarged = !own->enlarged;
    else if (key == '/')
        view_ask(view, set_filter, own, "Names with: ");
    else if (key == KEY_ESCAPE && own->filter[0] != '\0')
        set_filter(view, own, "");
    else
        return action != LIST_IGNORED;
    return true;
}

static const struct view_key help[] = {{"Up Down", "select a value"},
                                       {"Enter", "enlarge its plot"},
                                       {"/", "find values by name"},
                                       {"Esc", "back to the whole list"},
                                       {0}};
const struct view_screen values_screen = {'8', "Values", help, sizeof(struct values), draw, press, false};
