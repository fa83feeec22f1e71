/* The memory screen: all 64 blocks of Global Memory, with changes lit and the selected block spelt out. */
#include "ui/tui/changes.h"
#include "ui/tui/memory_raw.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/safe.h"
#include "ui/report/value_text.h"

#include <string.h>

#define LABEL_COLUMNS 3
#define NAME_COLUMNS 14
#define MOST_COLUMNS 4
#define DETAIL_ROWS 2

enum form {
    FORM_HEX,
    FORM_BITS,
    FORM_NUMBER,
    FORM_ASCII
};

static const struct format {
    const char *name;
    enum form form;
    enum map_kind kind;
    int size, width; /* of a cell, in bytes and in columns */
} formats[] = {
    {"hex", FORM_HEX, MAP_UNSIGNED, 1, 2},   {"bits", FORM_BITS, MAP_UNSIGNED, 1, 8},
    {"u8", FORM_NUMBER, MAP_UNSIGNED, 1, 3}, {"u16", FORM_NUMBER, MAP_UNSIGNED, 2, 5},
    {"i16", FORM_NUMBER, MAP_SIGNED, 2, 6},  {"u32", FORM_NUMBER, MAP_UNSIGNED, 4, 10},
    {"i32", FORM_NUMBER, MAP_SIGNED, 4, 11}, {"f32", FORM_NUMBER, MAP_FLOAT, 4, 11},
    {"f64", FORM_NUMBER, MAP_FLOAT, 8, 22},  {"ASCII", FORM_ASCII, MAP_UNSIGNED, 1, 1},
};
#define FORMATS ((int)G_N_ELEMENTS(formats))

/* Blocks run down each column. What does not fit is on further pages. */
struct grid {
    struct draw_area area;
    int rows, columns, pitch;
    bool spaced, named;
};

struct memory {
    int selected, format;
    bool big_endian;
    struct changes changes;
    struct grid grid; /* as last drawn, for keys and clicks */
    struct memory_raw raw;
};

/* What one drawing needs. */
struct scene {
    const struct monitor_state *state;
    const struct memory *own;
    uint64_t known, stale;
};

static enum draw_style style_of(const struct scene *scene, int first_bit, int bits)
{
    return bits_has(scene->stale, (uint32_t)first_bit / 64)
               ? STYLE_FAINT
               : changes_style(&scene->own->changes, scene->state, first_bit, bits);
}

static void draw_cell(const struct scene *scene, const struct format *format, int address,
                      struct draw_area row, int column)
{
    const uint8_t *const gm = scene->state->network->gm;
    const enum draw_style style = style_of(scene, 8 * address, 8 * format->size);
    if (format->form == FORM_HEX) {
        draw_text(row, 0, column, style, "%02x", gm[address]);
    } else if (format->form == FORM_ASCII) {
        draw_text(row, 0, column, style, "%c", safe_byte(gm[address]));
    } else if (format->form == FORM_BITS) {
        for (int bit = 0; bit < 8; bit++)
            draw_text(row, 0, column + 7 - bit, style_of(scene, 8 * address + bit, 1), "%d",
                      gm[address] >> bit & 1);
    } else {
        const struct map_value value = {.address = (uint32_t)address,
                                        .size = (uint32_t)format->size,
                                        .kind = format->kind,
                                        .order = scene->own->big_endian ? MAP_BIG : MAP_LITTLE,
                                        .bit_count = 8 * (uint32_t)format->size,
                                        .scale = 1};
        const struct value_text number = value_text_within(&value, map_raw(&value, gm), format->width);
        draw_text(row, 0, column + format->width - (int)strlen(number.text), style, "%s", number.text);
    }
}

static int cell_pitch(const struct format *format, bool spaced)
{
    return format->width + (format->form != FORM_ASCII && (spaced || format->form != FORM_HEX));
}

static int data_width(const struct format *format, bool spaced)
{
    return (CUNET_BLOCK_BYTES / format->size - 1) * cell_pitch(format, spaced) + format->width;
}

/* Returns the column after it. */
static int draw_data(const struct scene *scene, const struct format *format, bool spaced, int block,
                     struct draw_area row, int column)
{
    for (int cell = 0; cell < CUNET_BLOCK_BYTES / format->size; cell++) {
        const int at = column + cell * cell_pitch(format, spaced);
        /* A number that does not fit is left out: cut short, it would read as another number. */
        if (at + format->width <= row.width)
            draw_cell(scene, format, block * CUNET_BLOCK_BYTES + cell * format->size, row, at);
    }
    return column + data_width(format, spaced);
}

static void draw_block(const struct scene *scene, int block, struct draw_area row)
{
    const struct grid *const grid = &scene->own->grid;
    const struct format *const format = &formats[scene->own->format];
    const int32_t owner = cunet_network_owner(scene->state->network, (uint32_t)block);
    const bool known = bits_has(scene->known, (uint32_t)block);
    const bool stale = bits_has(scene->stale, (uint32_t)block);
    const bool follows = owner >= 0 && owner != block;
    const int column = LABEL_COLUMNS + grid->spaced;
    const char *const name = map_station_name(scene->state->map, (uint32_t)block);
    draw_text(row, 0, 0,
              block == scene->own->selected ? STYLE_BAR
              : known && !follows           ? STYLE_TITLE
                                            : STYLE_FAINT,
              "%2d", block);
    draw_text(row, 0, 2, stale ? STYLE_BAD : STYLE_FAINT, "%s",
              stale     ? "!"
              : follows ? "+"
              : known   ? ":"
                        : " ");
    if (known)
        draw_data(scene, format, grid->spaced, block, row, column);
    else
        draw_text(row, 0, column, STYLE_FAINT, "%s",
                  bits_has(scene->state->network->seen, (uint32_t)block) ? "?" : draw_glyph("·", "."));
    if (grid->named && name != NULL)
        draw_line(draw_take_left(&row, grid->pitch - 1), 0, column + data_width(format, true) + 2,
                  STYLE_PLAIN, name);
}

/* The most widely spaced grid that holds all 64 blocks; failing that, the most compact one. */
static struct grid plan_grid(const struct format *format, bool has_names, struct draw_area area)
{
    struct grid grid = {.area = area};
    for (int room = has_names ? 2 : 1; room >= 0; room--) {
        grid.spaced = room > 0;
        grid.named = room > 1;
        const int least = LABEL_COLUMNS + data_width(format, grid.spaced) + (grid.spaced ? 3 : 1) +
                          (grid.named ? NAME_COLUMNS : 0);
        grid.columns = CLAMP((area.width + 1) / least, 1, MOST_COLUMNS);
        grid.pitch = MAX(least, MIN((area.width + 1) / grid.columns, least + 4));
        grid.rows = (CUNET_STATIONS + grid.columns - 1) / grid.columns;
        if (grid.rows <= area.height && least <= area.width + 1)
            return grid;
    }
    grid.rows = MAX(MIN(grid.rows, area.height), 1);
    return grid;
}

static int first_shown(const struct memory *own)
{
    return own->selected - own->selected % (own->grid.rows * own->grid.columns);
}

static void describe(const struct scene *scene, int block, GString *out)
{
    const struct monitor_state *const state = scene->state;
    const int32_t owner = cunet_network_owner(state->network, (uint32_t)block);
    const char *const name = map_station_name(state->map, (uint32_t)(owner >= 0 ? owner : block));
    const int64_t changed_ns = changes_latest_ns(&scene->own->changes, state, 64 * block, 64);
    g_string_printf(out, "Block %d at 0x%03x", block, block * CUNET_BLOCK_BYTES);
    if (owner >= 0)
        g_string_append_printf(out, ", of SA %d", owner);
    if (name != NULL)
        g_string_append_printf(out, " (%s)", name);
    if (!bits_has(scene->known, (uint32_t)block))
        g_string_append(out, ": no data has been seen");
    else if (bits_has(scene->stale, (uint32_t)block))
        g_string_append(out, ": stale, its station is silent");
    else if (changed_ns != HISTORY_NEVER)
        g_string_append_printf(out, ": changed %s ago",
                               units_duration((double)MAX(state->now_ns - changed_ns, 0)).text);
    else
        g_string_append(out, scene->own->changes.muted[block] != 0 ? ": no change but in muted bits"
                                                                   : ": no change seen");
}

/* The selected block in the other formats, as many as fit. */
static void draw_details(const struct scene *scene, struct draw_area area)
{
    const int block = scene->own->selected;
    g_autoptr(GString) title = g_string_new(NULL);
    describe(scene, block, title);
    draw_heading(&area, title->str, "");
    const bool roomy = area.height >= FORMATS - 1;
    struct draw_area row = draw_take_top(&area, 1);
    int column = 0;
    for (int i = 0; i < FORMATS && bits_has(scene->known, (uint32_t)block); i++) {
        const int start = (int)strlen(roomy ? "ASCII" : formats[i].name) + 1;
        if (i == scene->own->format)
            continue;
        if (column > 0 && (roomy || column + start + data_width(&formats[i], true) > row.width)) {
            row = draw_take_top(&area, 1);
            column = 0;
        }
        draw_text(row, 0, column, STYLE_FAINT, "%s", formats[i].name);
        column = 4 + draw_data(scene, &formats[i], true, block, row, column + start);
    }
}

static void draw_title(const struct memory *own, struct draw_area area)
{
    const struct format *const format = &formats[own->format];
    const int shown = own->grid.rows * own->grid.columns;
    g_autoptr(GString) title = g_string_new(NULL);
    g_string_printf(title, "Memory in %s", format->name);
    if (format->size > 1 || own->big_endian)
        g_string_append(title, own->big_endian ? ", big-endian" : ", little-endian");
    if (shown < CUNET_STATIONS)
        g_string_append_printf(title, ", blocks %d-%d", first_shown(own),
                               MIN(first_shown(own) + shown, CUNET_STATIONS) - 1);
    changes_append_muted(&own->changes, title);
    draw_heading(&area, title->str, "+ same owner  ! stale");
}

static void draw_memory(const struct monitor_state *state, struct memory *own, struct draw_area area)
{
    const struct scene scene = {
        .state = state,
        .own = own,
        .known = state->network->data_known,
        .stale = monitor_stale_blocks(state, state->history->read_ns, state->now_ns),
    };
    const struct draw_area head = draw_take_top(&area, 1);
    struct draw_area room = area;
    draw_take_bottom(&room, area.height > 2 * DETAIL_ROWS ? DETAIL_ROWS : 0);
    own->grid = plan_grid(&formats[own->format], state->map != NULL, room);
    struct draw_area rest = draw_take_top(&area, own->grid.rows);
    draw_title(own, head);
    for (int column = 0, block = first_shown(own); column < own->grid.columns; column++) {
        struct draw_area part = draw_take_left(&rest, own->grid.pitch);
        for (int row = 0; row < own->grid.rows && block < CUNET_STATIONS; row++)
            draw_block(&scene, block++, draw_take_top(&part, 1));
    }
    draw_details(&scene, area);
}

static const char *draw(struct view *view, void *context, struct draw_area area)
{
    struct memory *const own = context;
    if (memory_raw_shows(view->state, &own->raw))
        return memory_raw_draw(view->state, &own->raw, area);
    draw_memory(view->state, own, area);
    return memory_raw_exists(view->state) ? "f format  b order  u/U mute  r packet bits"
                                          : "f format  b byte order  u/U mute/unmute";
}

static bool move_cursor(const struct view *view, struct memory *own, int key)
{
    const struct grid *const grid = &own->grid;
    const int page = grid->rows * grid->columns;
    const struct {
        int key, by;
    } moves[] = {{KEY_UP, -1},
                 {'k', -1},
                 {KEY_DOWN, 1},
                 {'j', 1},
                 {KEY_LEFT, -grid->rows},
                 {KEY_RIGHT, grid->rows},
                 {KEY_PPAGE, -page},
                 {KEY_NPAGE, page},
                 {KEY_HOME, -CUNET_STATIONS},
                 {KEY_END, CUNET_STATIONS}};
    int row = 0;
    int column = 0;
    if (key == KEY_MOUSE && view_clicked(view, grid->area, &row, &column) && row < grid->rows &&
        column / grid->pitch < grid->columns) {
        own->selected = MIN(first_shown(own) + column / grid->pitch * grid->rows + row, CUNET_STATIONS - 1);
        return true;
    }
    for (size_t i = 0; i < G_N_ELEMENTS(moves); i++)
        if (key == moves[i].key) {
            own->selected = CLAMP(own->selected + moves[i].by, 0, CUNET_STATIONS - 1);
            return true;
        }
    return false;
}

static bool press(struct view *view, void *context, int key)
{
    struct memory *const own = context;
    if (key == 'r' || memory_raw_shows(view->state, &own->raw))
        return memory_raw_press(view, &own->raw, key);
    if (key == 'f' || key == 'F')
        own->format = (own->format + (key == 'f' ? 1 : FORMATS - 1)) % FORMATS;
    else if (key == 'b')
        own->big_endian = !own->big_endian;
    else
        return changes_press(&own->changes, view, key) || move_cursor(view, own, key);
    return true;
}

static const struct view_key help[] = {
    {"Arrows", "select a block"},         {"f F", "next or previous format"},
    {"b", "little- or big-endian"},       {"u U", "mute busy bits; unmute all"},
    {"r", "packet bits, with no layout"}, {0},
};
const struct view_screen memory_screen = {'2', "Memory", help, sizeof(struct memory), draw, press, false};
