/* The terminal UI on an off-screen curses screen: scripted keys go in, and text comes out. */
#ifndef TESTS_SCREEN_RIG_H
#define TESTS_SCREEN_RIG_H

#include "tests/unit/unit.h"

#include "ui/tui/window.h"

#include <stdlib.h>

struct rig {
    FILE *null;
    SCREEN *screen;
    struct monitor *monitor;
    struct view view;
    struct replay replay;
    struct window window;
};

/* Lets any seek finish, and draws. */
static inline void rig_settle(struct rig *rig)
{
    while (rig->replay.pending_seek != SEEK_NONE)
        replay_advance(&rig->replay);
    window_draw(&rig->window);
}

static inline void rig_press(struct rig *rig, int key)
{
    window_press(&rig->window, key, (MEVENT){0});
    rig_settle(rig);
}

static inline void rig_type(struct rig *rig, const char *keys)
{
    for (; *keys != '\0'; keys++)
        rig_press(rig, *keys);
}

static inline void rig_click(struct rig *rig, int row, int column)
{
    window_press(&rig->window, KEY_MOUSE, (MEVENT){.y = row, .x = column, .bstate = BUTTON1_PRESSED});
    rig_settle(rig);
}

static inline void rig_resize(struct rig *rig, int columns, int rows)
{
    assert_int_equal(resize_term(rows, columns), OK);
    rig_settle(rig);
}

/* At 80x24 in ASCII, at the end of the source. The options' strings must outlive the rig. */
static inline struct rig *rig_open(struct monitor_options options)
{
    struct rig *const rig = g_new0(struct rig, 1);
    struct error error;
    rig->null = fopen("/dev/null", "r+e");
    rig->screen = newterm("dumb", rig->null, rig->null);
    assert_non_null(rig->screen);
    view_init(&rig->view);
    options.history = true;
    rig->monitor = monitor_open(&options, &error);
    if (rig->monitor == NULL)
        fail_msg("%s", error.message);
    replay_init(&rig->replay, rig->monitor, &rig->view);
    window_init(&rig->window, &rig->replay);
    replay_go(&rig->replay, INT64_MAX);
    rig_resize(rig, 80, 24);
    return rig;
}

static inline void rig_close(struct rig *rig)
{
    window_clear(&rig->window);
    replay_clear(&rig->replay);
    monitor_close(rig->monitor);
    view_clear(&rig->view);
    endwin();
    delscreen(rig->screen);
    fclose(rig->null);
    g_free(rig);
}

/* The screen as lines, without their trailing spaces. */
static inline char *rig_text(void)
{
    GString *const text = g_string_new(NULL);
    char line[512];
    for (int row = 0; row < LINES; row++) {
        mvinnstr(row, 0, line, MIN(COLS, (int)sizeof line - 1));
        g_string_append_printf(text, "%s\n", g_strchomp(line));
    }
    return g_string_free(text, FALSE);
}

/* In the pattern, ^ and $ match at each line, and a dot matches a newline. */
static inline void rig_match(const char *pattern, bool wanted)
{
    g_autofree char *text = rig_text();
    if (g_regex_match_simple(pattern, text, G_REGEX_MULTILINE | G_REGEX_DOTALL, 0) != wanted) {
        fputs(text, stderr);
        fail_msg("the screen above %s \"%s\"", wanted ? "lacks" : "has", pattern);
    }
}

#define assert_screen(pattern) rig_match(pattern, true)
#define assert_not_on_screen(pattern) rig_match(pattern, false)

#endif
