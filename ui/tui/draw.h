/* All text reaches the screen through here: clipped to an area, with control codes escaped, and in the
 * terminal's charset. */
#ifndef TUI_DRAW_H
#define TUI_DRAW_H

#include <stdbool.h>

/* A style must never be the only sign of something, because the terminal may have no colour. */
enum draw_style {
    STYLE_PLAIN,
    STYLE_FAINT,
    STYLE_TITLE,
    STYLE_BAR, /* also a selected row */
    STYLE_GOOD,
    STYLE_WARNING,
    STYLE_BAD,
    STYLE_ACCENT,
    STYLE_STRONG, /* the accent, in bold */
    /* The same colours as backgrounds. */
    STYLE_GOOD_LIT,
    STYLE_WARNING_LIT,
    STYLE_BAD_LIT,
    STYLE_ACCENT_LIT,
    STYLES
};

/* Rows and columns in the calls below count from its top left corner. Its size can be 0. */
struct draw_area {
    int top, left, height, width;
};

/* Once, after the terminal is open. Honours NO_COLOR. */
void draw_start(void);

/* The first where the terminal speaks UTF-8, otherwise the second. */
const char *draw_glyph(const char *unicode, const char *ascii);

/* Each cuts a part off an area, as far as that has room. */
struct draw_area draw_take_top(struct draw_area *area, int height);
struct draw_area draw_take_bottom(struct draw_area *area, int height);
struct draw_area draw_take_left(struct draw_area *area, int width);

/* Returns the column after the text, even if that is outside the area. */
int draw_text(struct draw_area area, int row, int column, enum draw_style style, const char *format, ...)
    __attribute__((format(printf, 5, 6)));
/* The same, but a text that does not fit ends in a mark. */
int draw_line(struct draw_area area, int row, int column, enum draw_style style, const char *text);
/* Breaks it between words, from `row` down. Returns the row after it. */
int draw_paragraph(struct draw_area area, int row, enum draw_style style, const char *text);
/* How many columns a text takes. */
int draw_width(const char *text);

/* Repeats a glyph from `column` to the right edge. */
void draw_fill(struct draw_area area, int row, int column, enum draw_style style, const char *glyph);

/* Takes the top row for a rule, with a title at the left and a note at the right. */
void draw_heading(struct draw_area *area, const char *title, const char *note);

/* A screen with nothing to show: its heading, and why. Returns "", for the key bar. */
const char *draw_empty(struct draw_area area, const char *title, const char *reason);

/* A column of a bar chart, as high as the area at a share of 1. Any share above 0 shows. */
void draw_bar(struct draw_area area, int column, enum draw_style style, double share);

#endif
