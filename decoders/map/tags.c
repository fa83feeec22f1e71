/* Reads a tag list: finds its headings, and makes a value of each row below them. */
#include "decoders/map/tags.h"

#include "decoders/base/bits.h"
#include "decoders/map/table.h"

#include <string.h>

#define MOST_TITLE_LINES 100
#define MOST_COLUMNS 256
/* 1,000 is one or a thousand, by the country. */
#define GROUPED "[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"

static const char *const orders[][2] = {{"little", "littleendian le intel lsbfirst dcba"},
                                        {"big", "bigendian be motorola msbfirst abcd"},
                                        {"little-swapped", "littleswapped cdab"},
                                        {"big-swapped", "bigswapped badc"},
                                        {NULL, NULL}};

struct list {
    struct map_builder builder;
    struct table_reader reader;
    struct tag_headings headings;
    const GPtrArray *heading_row;
    bool has_point, has_comma; /* as the decimal mark of a number that leaves no doubt */
    GString *unused;
};

/* The first row that gives a name and a place, with any separator. The reader is left after it. */
static GPtrArray *find_headings(struct list *list, const char *text, uint32_t *line)
{
    struct error ignored;
    for (*line = 1; *text != '\0' && *line <= MOST_TITLE_LINES; ++*line) {
        for (const char *separator = ",;\t|"; *separator != '\0'; separator++) {
            list->reader = (struct table_reader){text, *line, *separator};
            g_autoptr(GPtrArray) row = table_read_row(&list->reader, &ignored);
            if (row != NULL && row->len <= MOST_COLUMNS && tag_headings_find(&list->headings, row))
                return g_steal_pointer(&row);
        }
        text += strcspn(text, "\n");
        text += *text == '\n';
    }
    return NULL;
}

static const char *cell_at(const GPtrArray *row, uint32_t index)
{
    return index < row->len ? row->pdata[index] : "";
}

/* A dash and its like stand for nothing. */
static const char *cell_of(const struct list *list, const GPtrArray *row, uint32_t column)
{
    static const char *const blanks[] = {"-",   "--",  "---",  "–",    "—", "ー",
                                         "n/a", "N/A", "NULL", "null", NULL};
    const struct tag_column *const own = &list->headings.columns[column];
    const char *const cell = own->heading != NULL ? cell_at(row, own->index) : "";
    return g_strv_contains(blanks, cell) ? "" : cell;
}

/* Gathers what only the rows together can tell. */
static void survey_rows(struct list *list)
{
    struct error ignored;
    for (struct table_reader reader = list->reader; *reader.at != '\0';) {
        g_autoptr(GPtrArray) row = table_read_row(&reader, &ignored);
        if (row == NULL)
            return;
        tag_place_survey(&list->headings, cell_of(list, row, MAP_KEY_TYPE), cell_of(list, row, MAP_KEY_BITS));
        for (uint32_t column = MAP_KEY_SCALE; column <= MAP_KEY_OFFSET; column++) {
            const char *const cell = cell_of(list, row, column);
            const char *const mark = strpbrk(cell, ".,");
            if (mark != NULL && strpbrk(mark + 1, ".,") == NULL && !tag_matches(GROUPED, cell))
                *(*mark == '.' ? &list->has_point : &list->has_comma) = true;
        }
    }
}

/* By the list's other numbers, or else by its separator: semicolons go with decimal commas. */
static bool is_decimal_mark(const struct list *list, char mark)
{
    if (list->has_point || list->has_comma)
        return mark == '.' ? !list->has_comma : !list->has_point;
    return (mark == ',') == (list->reader.separator == ';');
}

static bool set_factor(struct list *list, enum map_key key, const char *cell, struct error *error)
{
    if (tag_matches(GROUPED, cell) && !is_decimal_mark(list, cell[strcspn(cell, ".,")]))
        return error_set(error, ERROR_INPUT,
                         "'%s' could have decimals or thousands; leave out the mark for thousands, or add a "
                         "0 for decimals",
                         cell);
    if (key == MAP_KEY_OFFSET && list->headings.offset_unclear &&
        !bits_has(list->builder.given, MAP_KEY_WORD) && tag_matches("0x|[1-7]$", cell))
        return error_set(
            error, ERROR_INPUT,
            "'%.60s' could be a byte's place, or be added to the value; head the column Byte or Value offset",
            cell);
    g_autofree char *number = g_strdup(cell);
    if (tag_matches("[-+]?[1-9][0-9]{0,2}([., '])[0-9]{3}(\\1[0-9]{3})*(?!\\1)[.,][0-9]+$", cell)) {
        g_auto(GStrv) groups = g_strsplit(cell, (char[]){cell[strcspn(cell, "., '")], '\0'}, -1);
        g_free(number);
        number = g_strjoinv("", groups);
    }
    return map_builder_set(&list->builder, key, g_strdelimit(number, ",", '.'), error);
}

static bool set_cell(struct list *list, uint32_t column, const char *cell, struct error *error)
{
    struct map_builder *const builder = &list->builder;
    const struct map_value *const value = &builder->value;
    g_autofree char *flat = g_strdelimit(g_strdup(cell), "\n\t", ' ');
    switch (column) {
    case MAP_KEY_SCALE:
    case MAP_KEY_OFFSET:
        return set_factor(list, (enum map_key)column, cell, error);
    case MAP_KEY_ORDER:
        return map_builder_set(builder, MAP_KEY_ORDER,
                               tag_synonym(orders, cell) != NULL ? tag_synonym(orders, cell) : cell, error);
    case MAP_KEY_WORDS:
        return map_words_parse(builder, cell, error);
    case TAG_OFF_WORD:
    case TAG_ON_WORD:
        return map_words_add(builder, column == TAG_ON_WORD ? "1" : "0", flat, error);
    case TAG_STATION_NAME:
        return map_builder_name_station(builder,
                                        builder->stations != 0
                                            ? bits_lowest(builder->stations)
                                            : value->address / CUNET_BLOCK_BYTES % CUNET_STATIONS,
                                        flat, error);
    default:
        return map_builder_set(builder, (enum map_key)column, flat, error);
    }
}

/* A separator that was not quoted moves every cell after it into the wrong column. */
static bool check_width(const struct list *list, const GPtrArray *row, struct error *error)
{
    bool moved = false;
    for (uint32_t i = list->heading_row->len; i < row->len; i++)
        moved |= *cell_at(row, i) != '\0';
    for (uint32_t column = MAP_KEY_SCALE; row->len > list->heading_row->len && column <= MAP_KEY_OFFSET;
         column++)
        moved |= list->reader.separator == ',' && tag_matches("-?[0-9]+$", cell_of(list, row, column)) &&
                 g_ascii_isdigit(*cell_at(row, list->headings.columns[column].index + 1));
    return !moved ||
           error_set(
               error, ERROR_INPUT,
               "the row has %u cells, but there are %u headings; quote any cell that holds the separator",
               row->len, list->heading_row->len);
}

static bool add_value(struct list *list, const char *const *cells, uint32_t line, struct error *error)
{
    static const uint32_t rest[] = {MAP_KEY_NAME,   MAP_KEY_ORDER, MAP_KEY_SCALE,
                                    MAP_KEY_OFFSET, MAP_KEY_UNIT,  MAP_KEY_WORDS,
                                    TAG_OFF_WORD,   TAG_ON_WORD,   TAG_STATION_NAME};
    map_builder_open(&list->builder, line, MAP_LITTLE);
    if (!tag_place_set(&list->builder, &list->headings, cells, error))
        return error_prefix(error, "'%s': ", cells[MAP_KEY_NAME]);
    for (size_t i = 0; i < G_N_ELEMENTS(rest); i++)
        if (*cells[rest[i]] != '\0' && !set_cell(list, rest[i], cells[rest[i]], error))
            return error_prefix(error, "%s: ", list->headings.columns[rest[i]].heading);
    return map_builder_close(&list->builder, error);
}

/* Blank rows, rules, comments, spare places, and the headings again. */
static bool is_filler(const struct list *list, const GPtrArray *row, const char *name)
{
    bool blank = true, headings = true;
    for (uint32_t i = 0; i < row->len; i++) {
        const char *const cell = row->pdata[i];
        blank &= cell[strspn(cell, "-=:")] == '\0';
        headings &= g_ascii_strcasecmp(cell, cell_at(list->heading_row, i)) == 0;
    }
    return blank || headings || tag_matches("# |//", row->pdata[0]) ||
           tag_matches("(spare|reserved?|unused|not used|予備|未使用)$", name);
}

static bool take_row(struct list *list, const GPtrArray *row, uint32_t line, struct error *error)
{
    const char *cells[TAG_COLUMNS];
    uint32_t filled = 0;
    for (uint32_t column = 0; column < TAG_COLUMNS; column++) {
        cells[column] = cell_of(list, row, column);
        filled += column != MAP_KEY_NAME && *cells[column] != '\0';
    }
    if (*cells[MAP_KEY_TYPE] == '\0' && *cells[MAP_KEY_ADDRESS] == '\0' &&
        tag_matches("(total|sum|summe|合計):?$", cells[MAP_KEY_NAME]))
        filled = 0;
    if (is_filler(list, row, cells[MAP_KEY_NAME]))
        return true;
    if (filled > 0 && !check_width(list, row, error))
        return false;
    if (filled > 0 && *cells[MAP_KEY_NAME] != '\0')
        return add_value(list, cells, line, error);
    g_string_append_printf(list->unused, "%sline %u (no %s)", list->unused->len > 0 ? ", " : "", line,
                           filled > 0 ? "name" : "address");
    return true;
}

static bool read_rows(struct list *list, uint32_t *line, struct error *error)
{
    const uint32_t heading_line = *line;
    if (!tag_headings_check(&list->headings, list->heading_row, list->unused, error))
        return false;
    survey_rows(list);
    while (*list->reader.at != '\0') {
        *line = list->reader.line;
        g_autoptr(GPtrArray) row = table_read_row(&list->reader, error);
        if (row == NULL || !take_row(list, row, *line, error))
            return false;
    }
    *line = heading_line;
    if (list->builder.map->count == 0)
        return error_set(error, ERROR_INPUT, "no row below these headings has a name and an address");
    return map_builder_finish(&list->builder, line, error);
}

bool map_parse_tags(struct map *map, const char *name, const char *text, struct error *error)
{
    g_autoptr(GString) unused = g_string_new(NULL);
    struct list list = {.builder.map = map, .unused = unused};
    uint32_t line = 0;
    g_autoptr(GPtrArray) heading_row = find_headings(&list, text, &line);
    if (heading_row == NULL)
        return error_set(
            error, ERROR_INPUT,
            "%s: is no map; a map begins with format = %d, and a tag list has a row of headings such as "
            "Name, Address, Type or Name, Station, Byte, Bit, Type",
            name, MAP_FORMAT);
    list.heading_row = heading_row;
    if (!read_rows(&list, &line, error))
        return error_prefix(error, "%s:%u: ", name, line);
    if (unused->len >= sizeof map->left_out) {
        const char *const cut =
            g_utf8_find_prev_char(unused->str, unused->str + sizeof map->left_out - sizeof "...");
        g_string_append(g_string_truncate(unused, (size_t)(cut - unused->str)), "...");
    }
    g_strlcpy(map->left_out, unused->str, sizeof map->left_out);
    return true;
}
