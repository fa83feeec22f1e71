/* All text reaches the screen through here: clipped to the window, harmless, and in the terminal's charset.
 */
#ifndef TUI_DRAW_H
#define TUI_DRAW_H

#include <stdbool.h>

/* No meaning rests on a style alone, because there may be no colour. */
enum draw_style {
    STYLE_PLAIN,
    STYLE_FAINT,
    STYLE_TITLE,
    STYLE_BAR,
    STYLE_GOOD,
    STYLE_WARNING,
    STYLE_BAD,
    STYLES
};

/* Rows of the screen, at its full width. */
struct draw_area {
    int top, height;
};

/* Once, after the terminal is open. Honours NO_COLOR. */
void draw_start(void);

/* The first where the terminal speaks UTF-8, otherwise the second. */
const char *draw_glyph(const char *unicode, const char *ascii);

/* Returns the column after the text. */
int draw_text(int row, int column, enum draw_style style, const char *format, ...)
    __attribute__((format(printf, 4, 5)));

/* Repeats a glyph from `column` to the right edge. */
void draw_fill(int row, int column, enum draw_style style, const char *glyph);

/* A rule across the screen, with a title at the left and a note at the right. */
void draw_heading(int row, const char *title, const char *note);

#endif
