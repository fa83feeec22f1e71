/* The chip's registers in a list, and the fields of the selected one. */
#include "decoders/base/units.h"
#include "ui/report/register_text.h"
#include "ui/tui/list.h"
#include "ui/tui/readings.h"
#include "ui/tui/screens.h"

#include <inttypes.h>

#define VALUE_COLUMN 13
#define MEANING_COLUMN 34
#define LIST_COLUMNS 72   /* beside the fields */
#define FIELDS_COLUMNS 64 /* at least, beside the list */
#define LEAST_FIELD_ROWS 8
#define FIELD_HELP_COLUMN 19

struct registers {
    struct list list, page;
    bool open; /* the fields have the whole screen */
};

static void draw_row(struct draw_area area, int row, const struct reading *reading, bool selected)
{
    const struct chip_register *const reg = reading->reg;
    const enum draw_style style = selected ? STYLE_BAR : reading->value != 0 ? STYLE_PLAIN : STYLE_FAINT;
    g_autoptr(GString) text = g_string_new(NULL);
    draw_fill(area, row, 0, style, " ");
    draw_text(area, row, 0, selected ? style : STYLE_FAINT, "%c%03X", selected ? '>' : ' ', reg->address);
    draw_text(area, row, 5, selected ? style : STYLE_STRONG, "%s", reg->name);
    if (reading->known == UINT64_MAX)
        register_text_hex(text, reg, reading->value);
    else
        g_string_append(text, reading->known != 0 ? "in part" : "?");
    if (reading->changed != 0)
        draw_text(area, row, VALUE_COLUMN - 1, STYLE_WARNING_LIT, "*%s", text->str);
    else
        draw_text(area, row, VALUE_COLUMN, style, "%s", text->str);
    register_text_meaning(g_string_truncate(text, 0), reg, reading->value, reading->known);
    draw_line(area, row, MEANING_COLUMN, style, text->str);
}

static int draw_field(struct draw_area area, int row, const struct reading *reading,
                      const struct chip_field *field)
{
    const uint64_t number = chip_field_get(field, reading->value);
    const bool known = (chip_field_mask(field) & ~reading->known) == 0;
    const bool changed = (chip_field_mask(field) & reading->changed) != 0;
    const struct draw_area left = draw_take_left(&area, FIELD_HELP_COLUMN);
    if (field->width > 1)
        draw_text(left, row, 0, STYLE_FAINT, "%2d-%d", field->shift + field->width - 1, field->shift);
    else
        draw_text(left, row, 0, STYLE_FAINT, "%2d", field->shift);
    draw_text(left, row, 6, STYLE_STRONG, "%s", field->name);
    if (known)
        draw_text(left, row, 12,
                  changed       ? STYLE_WARNING_LIT
                  : number != 0 ? STYLE_TITLE
                                : STYLE_FAINT,
                  "%c%" PRIu64, changed ? '*' : ' ', number);
    else
        draw_text(left, row, 13, STYLE_FAINT, "?");
    const char *const name = known ? chip_field_value_name(field, number) : NULL;
    g_autofree char *help = g_strconcat(field->help, name != NULL ? ": " : NULL, name, NULL);
    return draw_paragraph(area, row, number != 0 ? STYLE_PLAIN : STYLE_FAINT, help);
}

/* What cunetmon's polling does to a register's value. */
static const char *caveat(const struct chip_register *reg)
{
    if (reg->address == REG_RFR || reg->address == REG_LFR)
        return "It fills during each cycle, so a reading may show a part of one. The Links screen has whole "
               "cycles.";
    if (reg->address == REG_CCTR || reg->address == MKY36_C1CR || reg->address == MKY36_C2CR)
        return "cunetmon clears the counters as it adds them to its totals.";
    if (reg->address == REG_INT0CR || reg->address == REG_IT0CR || reg->address == REG_INT0SR)
        return "cunetmon uses the ALM interrupt to read whole cycles, unless INT0CR was in use.";
    return NULL;
}

/* Returns the row after them. */
static int draw_fields(struct draw_area area, int row, const struct reading *reading, bool direct)
{
    const struct chip_register *const reg = reading->reg;
    row = draw_paragraph(area, row, STYLE_PLAIN, reg->help);
    for (size_t i = 0; i < reg->field_count; i++)
        row = draw_field(area, row, reading, &reg->fields[i]);
    if (reg->form == FORM_STATIONS && reading->known != 0) {
        g_autofree char *set =
            g_strdelimit(g_strdup_printf("SA: %s", units_set(reading->value).text), ",", ' ');
        row = draw_paragraph(area, row, STYLE_TITLE, set);
    }
    return direct && caveat(reg) != NULL ? draw_paragraph(area, row + 1, STYLE_FAINT, caveat(reg)) : row;
}

static void draw_page(struct registers *self, const struct readings *readings, struct draw_area area)
{
    const struct reading *const reading = &readings->of[self->list.selected];
    g_autoptr(GString) title = g_string_new(reading->reg->name);
    if (reading->known == UINT64_MAX)
        register_text_hex(g_string_append(title, " = "), reading->reg, reading->value);
    const int rows = draw_fields((struct draw_area){.width = area.width}, 0, reading, readings->direct);
    list_place_page(&self->page, rows, &area, title->str);
    draw_fields(area, -self->page.first, reading, readings->direct);
}

static void draw_title(const struct registers *self, const struct view *view, struct draw_area area)
{
    const struct readings *const readings = view->readings;
    const struct monitor_state *const state = view->state;
    const double seconds = (double)readings->time_ns / NS_PER_S;
    g_autoptr(GString) title = g_string_new(NULL);
    g_string_printf(title, "Registers%s%s: ", state->chip_name != NULL ? " of the " : "",
                    state->chip_name != NULL ? state->chip_name : "");
    if (!readings->direct)
        g_string_append_printf(title, "%s at %.3f s", screens_of(state)->register_source, seconds);
    else if (!readings->live || readings->failed)
        g_string_append_printf(title, "NOT LIVE, last read at %.3f s", seconds);
    else
        g_string_append(title, "live");
    draw_heading(&area, title->str, self->open ? "" : list_note(&self->list).text);
}

static void draw_list(struct registers *self, const struct view *view, struct draw_area area, bool alone)
{
    const struct readings *const readings = view->readings;
    const struct cunet_poll *const poll = &view->state->poll;
    struct list *const list = &self->list;
    const struct draw_area foot = draw_take_bottom(&area, alone && area.height > 4);
    list_place(list, readings->count, area);
    for (int index = list->first; index < list->end; index++)
        draw_row(area, index - list->first, &readings->of[index], index == list->selected);
    if (!readings->direct && (poll->parts & POLL_CARE) != 0)
        draw_text(area, list->count + 1, 1, STYLE_PLAIN,
                  "Totals of CCTR: %sLCARE %" PRIu64 ", MCARE %" PRIu64,
                  poll->care_saturated ? "at least " : "", poll->lcare, poll->mcare);
    const struct chip_register *const reg = readings->of[list->selected].reg;
    draw_line(foot, 0, draw_text(foot, 0, 0, STYLE_TITLE, "%s: ", reg->name), STYLE_PLAIN, reg->help);
}

static const char *draw(struct view *view, void *own, struct draw_area area)
{
    struct registers *const self = own;
    const struct readings *const readings = view->readings;
    if (readings->failed)
        draw_paragraph(draw_take_bottom(&area, 2), 0, STYLE_BAD, readings->failure.message);
    if (readings->count == 0)
        return draw_empty(
            area, "Registers",
            screens_of(view->state)->no_registers != NULL ? screens_of(view->state)->no_registers
            : view->state->station_name != NULL
                ? "The station has not been read so far."
                : "Registers are inside a chip, so the line does not show them. Add --station, or "
                  "try 'cunetmon demo'.");
    const struct draw_area heading = draw_take_top(&area, 1);
    self->list.selected = MIN(self->list.selected, readings->count - 1);
    if (!self->open && area.width >= LIST_COLUMNS + FIELDS_COLUMNS) {
        draw_list(self, view, draw_take_left(&area, LIST_COLUMNS), false);
        draw_take_left(&area, 2);
    } else if (!self->open) {
        const int rows = readings->count + 3;
        const bool alone = area.height < rows + LEAST_FIELD_ROWS;
        draw_list(self, view, draw_take_top(&area, alone ? area.height : rows), alone);
    }
    draw_page(self, readings, area);
    draw_title(self, view, heading);
    return self->open ? "Left/Right register  Up/Down scroll  Esc back"
                      : "Up/Down choose  Enter fields  * changed";
}

static bool press(struct view *view, void *own, int key)
{
    struct registers *const self = own;
    if (self->open && (key == KEY_LEFT || key == KEY_RIGHT))
        key = key == KEY_LEFT ? KEY_UP : KEY_DOWN;
    else if (self->open && key != KEY_ESCAPE && key != KEY_RETURN)
        return list_press(&self->page, view, key) != LIST_IGNORED;
    const enum list_action action = list_press(&self->list, view, key);
    if (action == LIST_IGNORED && key != KEY_ESCAPE)
        return false;
    if (action != LIST_MOVED)
        self->open = !self->open && action == LIST_OPENED;
    self->page = (struct list){0};
    return true;
}

static const struct view_key help[] = {
    {"Enter", "spell out the register's fields; * marks what has just changed"},
    {"Left Right", "there: the register before or after"},
    {0},
};
const struct view_screen registers_screen = {'7',  "Registers", help, sizeof(struct registers),
                                             draw, press,       true};
