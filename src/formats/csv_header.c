/* Finds the rows of numbers in a CSV file, and reads the headings and settings around them. */
#include "src/formats/csv_table.h"
#include "src/io/text_stream.h"

#include <string.h>

#define SETTINGS_COLUMNS 3
#define SETTINGS_ROWS 20
#define MAX_HEADER_BYTES (64 << 10)
#define LONE_COLUMN_ROWS 8
#define SIX_DIGITS 5e-6
#define NUMBER "([0-9]+(?:[.,][0-9]+)?(?:e[-+]?[0-9]+)?)"
#define THEN "(?:\\s*[(\\[]\\w+(?:/s)?[)\\]])?[\"\\t ,;:=]+(?:CH\\d:)?\\+?"

const char *csv_next_line(const char *at)
{
    while (*at != '\n')
        at++;
    return at + 1;
}

const char *csv_row_start(const struct csv_shape *shape, const char *line)
{
    for (uint32_t i = 0; i < shape->skipped; i++) {
        line = csv_cell_end(line, shape->separator);
        line += *line != '\n';
    }
    return line;
}

/* The cells up to the last that is not empty, or 0 if the first is, or if any is neither number nor level. */
static uint32_t count_values(const char *at, char separator)
{
    for (uint32_t count = 0, cell = 1;; cell++, at++) {
        struct csv_number number;
        uint8_t level = 0;
        const char *end = csv_parse_number(at, separator, &number);
        if (end == NULL && cell > 1)
            end = csv_parse_level(at, separator, &level);
        count = end != NULL ? cell : count;
        at = end != NULL ? end : csv_skip_padding(at, separator);
        if (count == 0 || !csv_ends_cell(*at, separator))
            return 0;
        if (*at == '\n')
            return count;
    }
}

static bool matches(const char *pattern, const char *text)
{
    return g_regex_match_simple(pattern, text, G_REGEX_CASELESS, 0);
}

/* Channels named 0, 1, 2 ... make a heading that looks like a row. */
static bool is_numbering(const char *at, const struct csv_shape *shape)
{
    struct csv_number number;
    for (uint32_t i = 0; i < shape->columns; i++, at++) {
        at = csv_parse_number(at, shape->separator, &number);
        if (at == NULL || !number.integer || number.whole != i)
            return false;
    }
    return shape->columns > 2;
}

static bool is_first_row(const char *line, struct csv_shape *shape)
{
    static const char settings[] = "Record Length";
    const char *first = csv_skip_padding(line, 0);
    shape->skipped = g_ascii_strncasecmp(first, settings, strlen(settings)) == 0 ? SETTINGS_COLUMNS : 0;
    for (const char *separator = "\t;,|"; *separator != '\0'; separator++) {
        shape->separator = *separator;
        while (shape->skipped < CSV_MAX_COLUMNS && line[shape->skipped] == *separator)
            shape->skipped++;
        shape->columns = count_values(csv_row_start(shape, line), *separator);
        if (shape->columns >= 2 && !is_numbering(line, shape))
            return true;
        if (line[0] == *separator)
            shape->skipped = 0;
    }
    return false;
}

/* One number on a line may be a title, so a lone column must go on. */
static bool is_lone_column(const char *line, const char *end)
{
    uint32_t rows = 0;
    for (; line != end && rows < LONE_COLUMN_ROWS; line = csv_next_line(line)) {
        if (count_values(line, ',') == 1 || count_values(line, ';') == 1)
            rows++;
        else if (rows == 0 || !csv_line_is_blank(line, ','))
            return false;
    }
    return rows == LONE_COLUMN_ROWS;
}

bool csv_find_rows(const char *text, const char *end, struct csv_shape *shape)
{
    shape->line = 1;
    for (shape->rows = text; shape->rows != end; shape->rows = csv_next_line(shape->rows), shape->line++) {
        if (is_first_row(shape->rows, shape))
            return true;
        if (is_lone_column(shape->rows, end)) {
            const char separator = count_values(shape->rows, ',') == 1 ? ',' : ';';
            *shape = (struct csv_shape){separator, 0, 1, shape->rows, shape->line};
            return true;
        }
    }
    return false;
}

double csv_heading_unit(const char *heading)
{
    static const struct {
        const char *letters, *words;
        double seconds;
    } units[] = {
        {"m", "milli|ミリ|毫|밀리", 1e-3},
        {"u|µ|μ", "mi[ck]ro|マイクロ|微|마이크로", 1e-6},
        {"n", "nano|ナノ|纳|奈|나노", 1e-9},
        {"p", "pi[ck]o|ピコ|皮", 1e-12},
        {"f", "femto", 1e-15},
        {"", "", 1},
    };
    static const char *const cyrillic[] = {"мс", "мкс", "нс", "пс", "фс", "с"};
    for (size_t i = 0; i < G_N_ELEMENTS(units); i++) {
        g_autofree char *pattern = g_strdup_printf(
            "(?<![a-zµμа-я'])((%s)(s|secs?|sek)|%s)(?![a-zа-я])|(%s)(se[ck][ou]nd|segundo|秒|초)",
            units[i].letters, cyrillic[i], units[i].words);
        if (matches(pattern, heading))
            return units[i].seconds;
    }
    return 0;
}

bool csv_heading_is_time(const char *heading)
{
    return matches(
        "^(times?(tamp)?|zeit|temps|tiempo|tempo|tijd|czas|время|t|x-axis|[a-z]*seconds?)(?![a-z0-9])|"
        "^(時間|時刻|时间|시간)",
        heading);
}

bool csv_heading_is_count(const char *heading)
{
    return matches("^(samples?|sequence|index|no|n|#)(?![a-z0-9])|^(サンプル|番号)", heading);
}

static GPtrArray *split(const char *line, const struct csv_shape *shape)
{
    GPtrArray *cells = g_ptr_array_new_with_free_func(g_free);
    for (const char *at = csv_row_start(shape, line); cells->len <= CSV_MAX_COLUMNS; at++) {
        g_ptr_array_add(cells, csv_cell_text(at, shape->separator));
        at = csv_cell_end(at, shape->separator);
        if (*at == '\n')
            break;
    }
    while (cells->len != 0 && *(const char *)cells->pdata[cells->len - 1] == '\0')
        g_ptr_array_remove_index(cells, cells->len - 1);
    return cells;
}

/* The number that a pattern's first group finds, scaled by the SI prefix in its second; or 0. */
static double find_setting(const char *pattern, const char *text)
{
    static const char prefixes[] = "kKMGmunp";
    static const double scales[] = {1e3, 1e3, 1e6, 1e9, 1e-3, 1e-6, 1e-9, 1e-12};
    g_autoptr(GRegex) regex = g_regex_new(pattern, G_REGEX_CASELESS, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(regex, text, 0, &match))
        return 0;
    g_autofree char *digits = g_match_info_fetch(match, 1), *prefix = g_match_info_fetch(match, 2);
    const char *known = prefix != NULL && *prefix != '\0' ? strchr(prefixes, *prefix) : NULL;
    return g_ascii_strtod(g_strdelimit(digits, ",", '.'), NULL) *
           (known != NULL ? scales[known - prefixes] : 1);
}

static double find_rate(const struct csv_header *header, const char *text)
{
    const double rate_hz = find_setting("sampl(?:e|ing)[ _]?rate" THEN NUMBER " ?([kMG]?)", text);
    double period_s =
        find_setting("(?:sampl(?:e|ing)[ _]?(?:interval|period)|[xt]inc)" THEN NUMBER " ?([munp]?)", text);
    for (guint i = 0; i < MIN(header->names->len, header->units->len); i++)
        if (g_ascii_strcasecmp(header->names->pdata[i], "Increment") == 0)
            period_s = find_setting(NUMBER, header->units->pdata[i]);
    return rate_hz > 0 ? rate_hz : period_s > 0 ? csv_round_rate(1 / period_s, SIX_DIGITS) : 0;
}

static bool is_units(const GPtrArray *cells)
{
    return cells->len >= 2 && matches("^[(\\[]?(m?v|volts?|value|voltage)[)\\]]?$", cells->pdata[1]);
}

/* A first row with one bad cell would pass for the header. It has numbers, and the real header is above it.
 */
static bool is_spoilt_row(const char *line, const char *above, const struct csv_shape *shape)
{
    g_autoptr(GPtrArray) cells = split(line, shape), names = split(above, shape);
    if (cells->len == 0 || names->len < MAX(shape->columns, 2) || !csv_heading_is_time(names->pdata[0]) ||
        csv_heading_is_time(cells->pdata[0]) || strchr(names->pdata[1], ':') != NULL)
        return false;
    uint32_t numbers = 0;
    for (guint i = 0; i < cells->len; i++)
        numbers += matches("^[-+]?[0-9]", cells->pdata[i]);
    return numbers != 0 && numbers + 1 >= shape->columns;
}

/* sigrok heads every column "logic", and names the channels in a comment. */
static void take_listed_names(struct csv_header *header, const char *text, uint32_t columns)
{
    g_autoptr(GRegex) regex =
        g_regex_new("Channels \\(\\d+/\\d+\\): ([^\\r\\n\"]*[^\\r\\n\",;\\t])", 0, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    if (!g_regex_match(regex, text, 0, &match))
        return;
    g_autofree char *list = g_match_info_fetch(match, 1);
    g_auto(GStrv) names = g_strsplit_set(list, ",;\t", -1);
    const guint count = g_strv_length(names);
    for (guint i = 0; i < count && count <= columns; i++) {
        char **name = (char **)&header->names->pdata[columns - count + i];
        if (matches("^(logic|V)?$", *name)) {
            g_free(*name);
            *name = g_strdup(g_strstrip(names[i]));
        }
    }
}

void csv_header_read(struct csv_header *header, const char *text, const char *end,
                     const struct csv_shape *shape)
{
    *header =
        (struct csv_header){.names = split("\n", shape), .units = split("\n", shape), .line = shape->line};
    const char *last = NULL, *before = NULL, *at = text;
    for (uint64_t line = 1; at != shape->rows; at = csv_next_line(at), line++) {
        if (csv_line_is_blank(at, shape->separator) || strncmp(at, "META ", strlen("META ")) == 0)
            continue;
        before = last;
        last = at;
        header->line = line;
    }
    if (last != NULL) {
        g_ptr_array_unref(header->names);
        header->names = split(last, shape);
    }
    header->spoilt = before != NULL && is_spoilt_row(last, before, shape);
    if (before != NULL && is_units(header->names)) {
        g_autoptr(GPtrArray) above = split(before, shape);
        if (above->len >= shape->columns) {
            g_ptr_array_unref(header->units);
            header->units = header->names;
            header->names = g_steal_pointer(&above);
        }
    }
    header->named = header->names->len;
    while (header->names->len < shape->columns)
        g_ptr_array_add(header->names, g_strdup(""));
    while (header->units->len < shape->columns)
        g_ptr_array_add(header->units, g_strdup(""));
    for (uint32_t i = 0; shape->skipped != 0 && i < SETTINGS_ROWS && at != end; i++)
        at = csv_next_line(at);
    g_autofree char *settings = text_stream_name(text, (size_t)MIN(at - text, MAX_HEADER_BYTES));
    header->rate_hz = find_rate(header, settings);
    header->from_sigrok = strstr(settings, "generated by libsigrok ") != NULL;
    take_listed_names(header, settings, shape->columns);
}

void csv_header_clear(struct csv_header *header)
{
    g_ptr_array_unref(header->names);
    g_ptr_array_unref(header->units);
}
