#include "ui/tui/draw.h"

#include "ui/report/safe.h"

#include <curses.h>
#include <stdlib.h>
#include <wchar.h>

/* On the terminal's own background, so that they suit a light one and a dark one. */
static const struct {
    attr_t attributes;
    short colour;
} styles[STYLES] = {
    [STYLE_PLAIN] = {A_NORMAL, -1},         [STYLE_FAINT] = {A_DIM, -1},
    [STYLE_TITLE] = {A_BOLD, -1},           [STYLE_BAR] = {A_REVERSE, -1},
    [STYLE_GOOD] = {A_NORMAL, COLOR_GREEN}, [STYLE_WARNING] = {A_BOLD, COLOR_YELLOW},
    [STYLE_BAD] = {A_BOLD, COLOR_RED},
};

void draw_start(void)
{
    const char *const no_colour = getenv("NO_COLOR");
    if ((no_colour != NULL && *no_colour != '\0') || !has_colors() || start_color() == ERR)
        return;
    const bool has_default = use_default_colors() != ERR;
    for (int style = 0; style < STYLES; style++)
        if (styles[style].colour >= 0)
            init_pair((short)style, styles[style].colour, has_default ? -1 : COLOR_BLACK);
}

const char *draw_glyph(const char *unicode, const char *ascii)
{
    return g_get_charset(NULL) ? unicode : ascii;
}

static void set_style(enum draw_style style)
{
    const bool coloured = COLOR_PAIRS > STYLES && styles[style].colour >= 0;
    attr_set(styles[style].attributes, (short)(coloured ? style : 0), NULL);
}

/* `text` is valid UTF-8 with no control codes. */
static int put(int row, int column, const char *text)
{
    const bool unicode = g_get_charset(NULL);
    for (; *text != '\0' && column < COLS; text = g_utf8_next_char(text)) {
        wchar_t character = (wchar_t)g_utf8_get_char(text);
        if (character > '~' && (!unicode || wcwidth(character) < 1))
            character = '?';
        const int width = wcwidth(character);
        if (column >= 0 && column + width <= COLS)
            mvaddnwstr(row, column, &character, 1);
        column += width;
    }
    return column;
}

int draw_text(int row, int column, enum draw_style style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *const text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    GString *const harmless = g_string_new(NULL);
    safe_append(harmless, text);
    set_style(style);
    column = put(row, column, harmless->str);
    g_string_free(harmless, TRUE);
    g_free(text);
    return column;
}

void draw_fill(int row, int column, enum draw_style style, const char *glyph)
{
    set_style(style);
    while (column < COLS)
        column = put(row, column, glyph);
}

void draw_heading(int row, const char *title, const char *note)
{
    const int end = draw_text(row, 0, STYLE_TITLE, "%s ", title);
    const int note_column = COLS - 1 - (int)g_utf8_strlen(note, -1);
    draw_fill(row, end, STYLE_FAINT, draw_glyph("─", "-"));
    if (*note != '\0' && note_column >= end)
        draw_text(row, note_column, STYLE_PLAIN, " %s", note);
}
