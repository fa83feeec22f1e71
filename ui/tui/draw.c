#include "ui/tui/draw.h"

#include "ui/report/safe.h"

#include <curses.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

/* On the terminal's own background. The shades from the 256 can be read on a light one and on a dark one. */
#define GREEN COLOR_GREEN, 34
#define ORANGE COLOR_YELLOW, 172
#define RED COLOR_RED, 196
#define BLUE COLOR_CYAN, 32
static const struct {
    attr_t attributes;
    short colour, shade; /* 0 for none */
} styles[STYLES] = {
    [STYLE_PLAIN] = {A_NORMAL, 0, 0},
    [STYLE_FAINT] = {A_DIM, 0, 0},
    [STYLE_TITLE] = {A_BOLD, 0, 0},
    [STYLE_BAR] = {A_REVERSE, 0, 0},
    [STYLE_GOOD] = {A_NORMAL, GREEN},
    [STYLE_WARNING] = {A_BOLD, ORANGE},
    [STYLE_BAD] = {A_BOLD, RED},
    [STYLE_ACCENT] = {A_NORMAL, BLUE},
    [STYLE_STRONG] = {A_BOLD, BLUE},
    [STYLE_GOOD_LIT] = {A_REVERSE, GREEN},
    [STYLE_WARNING_LIT] = {A_REVERSE, ORANGE},
    [STYLE_BAD_LIT] = {A_REVERSE, RED},
    [STYLE_ACCENT_LIT] = {A_REVERSE, BLUE},
};

void draw_start(void)
{
    const char *const no_colour = getenv("NO_COLOR");
    if ((no_colour != NULL && *no_colour != '\0') || !has_colors() || start_color() == ERR)
        return;
    const bool has_default = use_default_colors() != ERR;
    for (int style = 0; style < STYLES; style++)
        if (styles[style].colour != 0)
            init_pair((short)style, (short)(COLORS >= 256 ? styles[style].shade : styles[style].colour),
                      has_default ? -1 : COLOR_BLACK);
}

const char *draw_glyph(const char *unicode, const char *ascii)
{
    return g_get_charset(NULL) ? unicode : ascii;
}

struct draw_area draw_take_top(struct draw_area *area, int height)
{
    struct draw_area part = *area;
    part.height = CLAMP(height, 0, area->height);
    area->top += part.height;
    area->height -= part.height;
    return part;
}

struct draw_area draw_take_bottom(struct draw_area *area, int height)
{
    struct draw_area part = *area;
    *area = draw_take_top(&part, area->height - height);
    return part;
}

struct draw_area draw_take_left(struct draw_area *area, int width)
{
    struct draw_area part = *area;
    part.width = CLAMP(width, 0, area->width);
    area->left += part.width;
    area->width -= part.width;
    return part;
}

/* `text` is valid UTF-8 with no control codes. */
static int put(struct draw_area area, int row, int column, enum draw_style style, const char *text)
{
    const bool unicode = g_get_charset(NULL);
    const bool visible = row >= 0 && row < area.height;
    const bool coloured = COLOR_PAIRS > STYLES && styles[style].colour != 0;
    attr_set(styles[style].attributes, (short)(coloured ? style : 0), NULL);
    for (; *text != '\0'; text = g_utf8_next_char(text)) {
        const wchar_t wide = (wchar_t)g_utf8_get_char(text);
        const bool plain = wide <= '~' || !unicode || wcwidth(wide) < 1;
        const int width = plain ? 1 : wcwidth(wide);
        if (visible && column >= 0 && column + width <= area.width) {
            if (plain)
                mvaddch(area.top + row, area.left + column, wide <= '~' ? (chtype)wide : '?');
            else
                mvaddnwstr(area.top + row, area.left + column, &wide, 1);
        }
        column += width;
    }
    return column;
}

int draw_text(struct draw_area area, int row, int column, enum draw_style style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    const char *rest = text;
    while (g_ascii_isprint(*rest))
        rest++;
    if (*rest == '\0')
        return put(area, row, column, style, text);
    g_autoptr(GString) harmless = g_string_new(NULL);
    safe_append(harmless, text);
    return put(area, row, column, style, harmless->str);
}

int draw_width(const char *text)
{
    return draw_text((struct draw_area){0}, 0, 0, STYLE_PLAIN, "%s", text);
}

int draw_line(struct draw_area area, int row, int column, enum draw_style style, const char *text)
{
    const int end = draw_text(area, row, column, style, "%s", text);
    if (end > area.width && column < area.width)
        put(area, row, area.width - 1, style, draw_glyph("…", ">"));
    return end;
}

int draw_paragraph(struct draw_area area, int row, enum draw_style style, const char *text)
{
    g_auto(GStrv) words = g_strsplit_set(text, " \n", -1);
    int column = 0;
    for (char **word = words; *word != NULL; word++) {
        if (column > 0 && column + 1 + draw_width(*word) > area.width) {
            row++;
            column = 0;
        }
        column = draw_text(area, row, column, style, "%s%s", column > 0 ? " " : "", *word);
    }
    return row + 1;
}

void draw_fill(struct draw_area area, int row, int column, enum draw_style style, const char *glyph)
{
    while (column < area.width)
        column = put(area, row, column, style, glyph);
}

void draw_heading(struct draw_area *area, const char *title, const char *note)
{
    const struct draw_area rule = draw_take_top(area, 1);
    const int end = draw_text(rule, 0, 0, STYLE_TITLE, "%s ", title);
    const int note_column = rule.width - 1 - draw_width(note);
    draw_fill(rule, 0, end, STYLE_FAINT, draw_glyph("─", "-"));
    if (*note != '\0' && note_column >= end)
        draw_text(rule, 0, note_column, STYLE_PLAIN, " %s", note);
}

const char *draw_empty(struct draw_area area, const char *title, const char *reason)
{
    draw_heading(&area, title, "");
    draw_paragraph(area, 0, STYLE_PLAIN, reason);
    return "";
}

void draw_bar(struct draw_area area, int column, enum draw_style style, double share)
{
    static const char *const blocks[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    static const char *const marks[] = {".", ".", ".", ":", ":", ":", "#", "#"};
    int eighths = share > 0 ? (int)ceil(MIN(share, 1) * 8 * area.height) : 0;
    for (int row = area.height - 1; eighths > 0; row--, eighths -= 8)
        put(area, row, column, style, draw_glyph(blocks[MIN(eighths, 8) - 1], marks[MIN(eighths, 8) - 1]));
}
