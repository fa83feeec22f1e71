/*
 * The interface between a screen and the window. A screen reads the view and does no I/O. Whatever it keeps
 * between calls (cursor, filter, last geometry) is in its `own` block, which the window allocates.
 */
#ifndef TUI_VIEW_H
#define TUI_VIEW_H

#include "src/monitor/monitor.h"
#include "src/session/history.h"
#include "ui/tui/draw.h"

#include <curses.h>
#include <glib.h>

/* Besides the keys of curses. The wheel comes as KEY_UP and KEY_DOWN, and a click as KEY_MOUSE. */
#define KEY_RETURN '\n'
#define KEY_ESCAPE 27
#define KEY_CONTROL(letter) ((letter)&0x1f)

#define VIEW_TEXT_BYTES 128

struct readings;
struct view;

/* A prompt in the key bar, and what has been typed at it. */
struct view_question {
    char prompt[VIEW_TEXT_BYTES]; /* empty for none */
    char text[VIEW_TEXT_BYTES];
    void (*answer)(struct view *view, void *context, const char *text); /* at Enter; Esc drops it */
    void *context;
};

struct view {
    const struct monitor_state *state; /* at the time shown; another pointer at each call */
    const struct readings *readings;   /* up to date for a screen with `shows_registers` */
    int64_t clock_us;                  /* monotonic */
    bool still;                        /* the state will not move until a key is pressed */
    int click_row, click_column;       /* on the terminal, for KEY_MOUSE */
    int64_t seek_ns;                   /* a screen sets it to pause at that time; otherwise -1 */

    struct view_question question;
    char *message; /* for a few seconds, or until the next key */
    int64_t message_us;
    GPtrArray *notices; /* the latest, as strings */
};

struct view_key {
    const char *keys, *does;
};

/* `own` is the screen's own state, of `own_size` bytes, which starts zeroed. */
struct view_screen {
    char key;
    const char *name;
    const struct view_key *help; /* for the help page; ends with {0} */
    size_t own_size;
    /* Returns the keys that matter now, for the key bar: 48 columns at most. */
    const char *(*draw)(struct view *view, void *own, struct draw_area area);
    /* Gets each key before the window does, and returns whether it used it. */
    bool (*press)(struct view *view, void *own, int key);
    bool shows_registers; /* the chip is read only while such a screen is showing */
};

void view_init(struct view *view);
void view_clear(struct view *view);

void view_say(struct view *view, const char *format, ...) __attribute__((format(printf, 2, 3)));
/* As monitor_options.notice: shows it, and keeps it for the help page. */
void view_notice(void *view, const char *message);

void view_ask(struct view *view, void (*answer)(struct view *, void *, const char *), void *context,
              const char *format, ...) __attribute__((format(printf, 4, 5)));
/* A key for the open question. */
void view_type(struct view *view, int key);

/* Whether the click was in the area, and if so where in it. */
bool view_clicked(const struct view *view, struct draw_area area, int *row, int *column);

#endif
