#include "ui/tui/window.h"

#include "ui/tui/header.h"
#include "ui/tui/layout_keys.h"

#include <string.h>

#define MESSAGE_ROWS 3
#define WHEEL_ROWS 3
#define COMMON_KEYS "Space pause  : console  q quit"

static void add_tab(struct window *window, struct screens_tab tab)
{
    window->tabs[window->count++] =
        (struct window_tab){tab.screen, tab.unavailable, g_malloc0(tab.screen->own_size), 0};
}

void window_init(struct window *window, struct replay *replay)
{
    *window = (struct window){.replay = replay, .view = replay->view};
    for (const struct screens_tab *tab = screens_of(monitor_state(replay->monitor))->tabs;
         tab->screen != NULL; tab++)
        add_tab(window, *tab);
    add_tab(window, (struct screens_tab){&help_screen, NULL});
    pane_init(&window->pane, monitor_chip(replay->monitor));
}

void window_clear(struct window *window)
{
    pane_clear(&window->pane);
    for (int i = 0; i < window->count; i++)
        g_free(window->tabs[i].own);
}

static void update_view(struct window *window)
{
    window->view->state = timeline_state(window->replay->timeline);
    window->view->still = replay_is_still(window->replay);
    window->view->readings = &window->readings;
    window->view->clock_us = g_get_monotonic_time();
}

/* Returns the screen's keys. */
static const char *draw_screen(struct window *window, struct draw_area area)
{
    const struct replay *const replay = window->replay;
    const struct window_tab *const tab = &window->tabs[window->current];
    if (tab->unavailable != NULL)
        return draw_empty(area, tab->screen->name, tab->unavailable);
    /* The chip's registers match the state only at the head, and a running command has the chip to itself. */
    const bool present = timeline_at_head(replay->timeline) && !replay_is_still(replay) && !replay->commanded;
    if (tab->screen->shows_registers)
        readings_update(&window->readings, window->view->state, present ? window->pane.chip : NULL);
    return tab->screen->draw(window->view, tab->own, area);
}

static void draw_tabs(struct window *window, struct draw_area area)
{
    int width = 0;
    for (int i = 0; i < window->count; i++)
        width += (int)strlen(window->tabs[i].screen->name) + 3;
    const int gap = CLAMP((area.width + 1 - width) / window->count, 0, 2);
    int column = 0;
    for (int i = 0; i < window->count; i++) {
        const struct view_screen *const screen = window->tabs[i].screen;
        const bool current = i == window->current;
        column = draw_text(area, 0, column, current ? STYLE_ACCENT_LIT : STYLE_STRONG, "%c", screen->key);
        if (current || width <= area.width + 1)
            column =
                draw_text(area, 0, column, current ? STYLE_ACCENT_LIT : STYLE_PLAIN, " %s", screen->name);
        column += 1 + gap;
        window->tabs[i].end_column = column;
    }
}

/* A long message is drawn over the bottom rows, so that the layout does not shift when it expires. */
static void draw_message(struct draw_area area, const char *message)
{
    const int rows = draw_paragraph((struct draw_area){.width = area.width}, 0, STYLE_PLAIN, message);
    const struct draw_area foot = draw_take_bottom(&area, MIN(rows, MIN(MESSAGE_ROWS, area.height / 4 + 1)));
    for (int row = 0; row < foot.height; row++)
        draw_fill(foot, row, 0, STYLE_WARNING_LIT, " ");
    draw_paragraph(foot, 0, STYLE_WARNING_LIT, message);
}

static void draw_keys(const struct window *window, struct draw_area area, const char *keys)
{
    const int common = area.width - (int)strlen(COMMON_KEYS);
    draw_fill(area, 0, 0, STYLE_BAR, " ");
    if (window->pane.open)
        draw_text(area, 0, 0, STYLE_BAR, "Esc close  Tab complete  Up history  PgUp scroll  Ctrl-C cancel");
    else if (draw_text(area, 0, 0, STYLE_BAR, "%s", keys) < common)
        draw_text(area, 0, common, STYLE_BAR, COMMON_KEYS);
}

void window_draw(struct window *window)
{
    struct view *const view = window->view;
    struct draw_area area = {.height = LINES, .width = COLS};
    update_view(window);
    erase();
    draw_tabs(window, draw_take_bottom(&area, LINES > 4));
    const struct draw_area above_tabs = area;
    const struct draw_area bar = draw_take_bottom(&area, LINES > 1);
    header_draw(window->replay, &area);
    if (window->pane.open)
        pane_draw(&window->pane, &area);
    const char *const keys = draw_screen(window, area);

    if (view->question.prompt[0] != '\0') {
        const int column = draw_text(bar, 0, 0, STYLE_STRONG, "%s", view->question.prompt);
        move(bar.top, MIN(draw_text(bar, 0, column, STYLE_PLAIN, "%s", view->question.text), COLS - 1));
    } else {
        draw_keys(window, bar, keys);
        if (view->message != NULL)
            draw_message(above_tabs, view->message);
        move(window->pane.cursor_row, window->pane.cursor_column);
    }
    curs_set(window->pane.open || view->question.prompt[0] != '\0');
}

static void choose(struct window *window, int tab)
{
    const int help = window->count - 1;
    if (window->current != help)
        window->before_help = window->current;
    window->current = tab == help && window->current == help ? window->before_help : tab;
}

static bool press_tab(struct window *window, int key)
{
    const int help = window->count - 1;
    const bool clicked = key == KEY_MOUSE && window->view->click_row == LINES - 1;
    for (int i = 0; i < window->count; i++) {
        if (key == window->tabs[i].screen->key ||
            (clicked && window->view->click_column < window->tabs[i].end_column)) {
            choose(window, i);
            return true;
        }
    }
    if (key == '\t' || key == KEY_BTAB)
        choose(window, (window->current + (key == '\t' ? 1 : help - 1)) % MAX(help, 1));
    else if (key == KEY_F(1) || (key == KEY_ESCAPE && window->current == help))
        choose(window, help);
    else
        return false;
    return true;
}

static void open_console(struct window *window)
{
    const struct error *failure = NULL;
    if (window->pane.chip == NULL)
        view_say(window->view, "The console needs a station. Start with --station, or try 'cunetmon demo'.");
    else if (timeline_ended(window->replay->timeline, &failure))
        view_say(window->view, "The run has ended, so the console is closed.");
    else
        pane_show(&window->pane, true);
}

static void press_screen(struct window *window, int key)
{
    const struct window_tab *const tab = &window->tabs[window->current];
    update_view(window);
    if ((tab->unavailable == NULL && tab->screen->press(window->view, tab->own, key)) ||
        press_tab(window, key))
        return;
    if (key == ':')
        open_console(window);
    else if (key == 'q' || key == 'Q')
        window->quit = true;
    else if (!layout_keys_press(window->replay, key))
        replay_press(window->replay, key);
}

static void press_mouse(struct window *window, MEVENT mouse)
{
    window->view->click_row = mouse.y;
    window->view->click_column = mouse.x;
    const bool up = (mouse.bstate & BUTTON4_PRESSED) != 0;
    if ((mouse.bstate & BUTTON1_PRESSED) != 0)
        press_screen(window, KEY_MOUSE);
    else if (!up && (mouse.bstate & BUTTON5_PRESSED) == 0)
        return;
    else if (window->pane.open)
        pane_press(&window->pane, up ? KEY_PPAGE : KEY_NPAGE);
    else
        for (int i = 0; i < WHEEL_ROWS; i++)
            press_screen(window, up ? KEY_UP : KEY_DOWN);
}

void window_press(struct window *window, int key, MEVENT mouse)
{
    struct view *const view = window->view;
    /* Redraw in full: after a shrink and a grow, curses sees the old size and assumes nothing was lost. */
    if (key == KEY_RESIZE) {
        clearok(curscr, TRUE);
        return;
    }
    g_clear_pointer(&view->message, g_free);
    update_view(window);
    if (key == KEY_CONTROL('L'))
        clearok(curscr, TRUE);
    else if (key == KEY_MOUSE)
        press_mouse(window, mouse);
    else if (view->question.prompt[0] != '\0')
        view_type(view, key);
    else if (window->pane.open)
        pane_press(&window->pane, key);
    else
        press_screen(window, key);
    if (view->seek_ns >= 0)
        replay_go(window->replay, view->seek_ns);
    view->seek_ns = -1;
}
