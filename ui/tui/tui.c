#include "ui/tui/tui.h"

#include "ui/tui/header.h"
#include "ui/tui/pane.h"
#include "ui/tui/terminal.h"

#include <string.h>

#define FRAME_US 100000
#define MESSAGE_US 8000000
#define MESSAGE_ROWS 3
#define MAX_SCREENS 16
#define WHEEL_ROWS 3
#define COMMON_KEYS "Space pause  : console  q quit"

struct tui {
    struct terminal terminal;
    struct replay *replay;
    struct view *view;
    struct pane pane;
    bool (*interrupted)(void);
    bool quit;

    /* The help page comes last. */
    int count, current, before_help;
    struct {
        const struct view_screen *screen;
        void *own;
        int end_column; /* of its name in the key bar */
    } tabs[MAX_SCREENS];

    int64_t drawn_us;
    bool drawn_still; /* nothing has moved since */
};

static void update_view(struct tui *tui)
{
    const struct replay *const replay = tui->replay;
    const bool present = timeline_at_head(replay->timeline) && !replay_is_still(replay) && !replay->commanded;
    tui->view->state = timeline_state(replay->timeline);
    tui->view->still = replay_is_still(replay);
    tui->view->station = present ? tui->pane.station : NULL;
}

static void draw_tabs(struct tui *tui, struct draw_area area)
{
    int width = 0;
    for (int i = 0; i < tui->count; i++)
        width += (int)strlen(tui->tabs[i].screen->name) + 3;
    const int gap = CLAMP((area.width + 1 - width) / tui->count, 0, 2);
    int column = 0;
    for (int i = 0; i < tui->count; i++) {
        const struct view_screen *const screen = tui->tabs[i].screen;
        const bool current = i == tui->current;
        column = draw_text(area, 0, column, current ? STYLE_ACCENT_LIT : STYLE_STRONG, "%c", screen->key);
        if (current || width <= area.width + 1)
            column =
                draw_text(area, 0, column, current ? STYLE_ACCENT_LIT : STYLE_PLAIN, " %s", screen->name);
        column += 1 + gap;
        tui->tabs[i].end_column = column;
    }
}

/* A long message covers the foot of the screen, so that nothing moves when it goes. */
static void draw_message(struct draw_area area, const char *message)
{
    const int rows = draw_paragraph((struct draw_area){.width = area.width}, 0, STYLE_PLAIN, message);
    const struct draw_area foot = draw_take_bottom(&area, MIN(rows, MIN(MESSAGE_ROWS, area.height / 4 + 1)));
    for (int row = 0; row < foot.height; row++)
        draw_fill(foot, row, 0, STYLE_WARNING_LIT, " ");
    draw_paragraph(foot, 0, STYLE_WARNING_LIT, message);
}

static void draw_keys(const struct tui *tui, struct draw_area area, const char *keys)
{
    const int common = area.width - (int)strlen(COMMON_KEYS);
    draw_fill(area, 0, 0, STYLE_BAR, " ");
    if (tui->pane.open)
        draw_text(area, 0, 0, STYLE_BAR, "Esc close  Tab complete  Up history  PgUp scroll  Ctrl-C cancel");
    else if (draw_text(area, 0, 0, STYLE_BAR, "%s", keys) < common)
        draw_text(area, 0, common, STYLE_BAR, COMMON_KEYS);
}

static void draw(struct tui *tui)
{
    struct view *const view = tui->view;
    struct draw_area area = {.height = LINES, .width = COLS};
    update_view(tui);
    erase();
    draw_tabs(tui, draw_take_bottom(&area, LINES > 4));
    const struct draw_area above_tabs = area;
    const struct draw_area bar = draw_take_bottom(&area, LINES > 1);
    header_draw(tui->replay, &area);
    if (tui->pane.open)
        pane_draw(&tui->pane, &area);
    const char *const keys = tui->tabs[tui->current].screen->draw(view, tui->tabs[tui->current].own, area);

    if (view->question.prompt != NULL) {
        const int column = draw_text(bar, 0, 0, STYLE_STRONG, "%s", view->question.prompt);
        move(bar.top, MIN(draw_text(bar, 0, column, STYLE_PLAIN, "%s", view->question.text), COLS - 1));
    } else {
        draw_keys(tui, bar, keys);
        if (view->message != NULL)
            draw_message(above_tabs, view->message);
        move(tui->pane.cursor_row, tui->pane.cursor_column);
    }
    curs_set(tui->pane.open || view->question.prompt != NULL);
    refresh();
    tui->drawn_us = g_get_monotonic_time();
    tui->drawn_still = replay_is_still(tui->replay) && !tui->replay->commanded;
}

static void choose(struct tui *tui, int tab)
{
    const int help = tui->count - 1;
    if (tui->current != help)
        tui->before_help = tui->current;
    tui->current = tab == help && tui->current == help ? tui->before_help : tab;
}

static bool press_tab(struct tui *tui, int key)
{
    const int help = tui->count - 1;
    const bool clicked = key == KEY_MOUSE && tui->view->click_row == LINES - 1;
    for (int i = 0; i < tui->count; i++) {
        if (key == tui->tabs[i].screen->key ||
            (clicked && tui->view->click_column < tui->tabs[i].end_column)) {
            choose(tui, i);
            return true;
        }
    }
    if (key == '\t' || key == KEY_BTAB)
        choose(tui, (tui->current + (key == '\t' ? 1 : help - 1)) % MAX(help, 1));
    else if (key == KEY_F(1) || (key == KEY_ESCAPE && tui->current == help))
        choose(tui, help);
    else
        return false;
    return true;
}

static void open_console(struct tui *tui)
{
    const struct error *failure = NULL;
    if (tui->pane.station == NULL)
        view_say(tui->view, "The console needs a station. Start with --station, or try 'cunetmon demo'.");
    else if (timeline_ended(tui->replay->timeline, &failure))
        view_say(tui->view, "The run has ended, so the console is closed.");
    else
        pane_show(&tui->pane, true);
}

static void press_screen(struct tui *tui, int key)
{
    struct view *const view = tui->view;
    update_view(tui);
    if (tui->tabs[tui->current].screen->press(view, tui->tabs[tui->current].own, key) || press_tab(tui, key))
        return;
    if (key == ':')
        open_console(tui);
    else if (key == 'q' || key == 'Q')
        tui->quit = true;
    else
        replay_press(tui->replay, key);
}

static void press_mouse(struct tui *tui)
{
    MEVENT mouse;
    if (getmouse(&mouse) != OK)
        return;
    tui->view->click_row = mouse.y;
    tui->view->click_column = mouse.x;
    const bool up = (mouse.bstate & BUTTON4_PRESSED) != 0;
    if ((mouse.bstate & BUTTON1_PRESSED) != 0)
        press_screen(tui, KEY_MOUSE);
    else if (!up && (mouse.bstate & BUTTON5_PRESSED) == 0)
        return;
    else if (tui->pane.open)
        pane_press(&tui->pane, up ? KEY_PPAGE : KEY_NPAGE);
    else
        for (int i = 0; i < WHEEL_ROWS; i++)
            press_screen(tui, up ? KEY_UP : KEY_DOWN);
}

static void press(struct tui *tui, int key)
{
    struct view *const view = tui->view;
    /* A window that shrinks and grows back has the old size, so curses would take its contents for intact. */
    if (key == KEY_RESIZE) {
        clearok(curscr, TRUE);
        return;
    }
    g_clear_pointer(&view->message, g_free);
    update_view(tui);
    if (key == KEY_CONTROL('L'))
        clearok(curscr, TRUE);
    else if (key == KEY_MOUSE)
        press_mouse(tui);
    else if (view->question.prompt != NULL)
        view_type(view, key);
    else if (tui->pane.open)
        pane_press(&tui->pane, key);
    else
        press_screen(tui, key);
    if (view->seek_ns >= 0)
        replay_go(tui->replay, view->seek_ns);
    view->seek_ns = -1;
}

static bool has_nothing_to_show(const struct tui *tui)
{
    const struct monitor_state *const head = monitor_state(tui->replay->monitor);
    const struct error *failure = NULL;
    return timeline_ended(tui->replay->timeline, &failure) && failure != NULL &&
           (head->bursts + head->polls == 0 || failure->kind == ERROR_CHECK);
}

static void draw_if_due(struct tui *tui)
{
    struct view *const view = tui->view;
    const int64_t now_us = g_get_monotonic_time();
    if (view->message != NULL && tui->pane.open)
        pane_print(&tui->pane, STYLE_WARNING, view->message);
    if (view->message != NULL && (tui->pane.open || now_us - view->message_us > MESSAGE_US)) {
        g_clear_pointer(&view->message, g_free);
        tui->drawn_still = false;
    }
    const bool news = view->message != NULL && view->message_us > tui->drawn_us;
    const bool still = replay_is_still(tui->replay) && !tui->replay->commanded;
    if (news || (still ? !tui->drawn_still : now_us - tui->drawn_us >= FRAME_US))
        draw(tui);
}

static void turn(struct tui *tui)
{
    const int32_t wait_ms = replay_advance(tui->replay);
    tui->quit |= tui->interrupted() || has_nothing_to_show(tui);
    if (tui->quit)
        return;
    draw_if_due(tui);
    const bool hurried = tui->replay->commanded ? !replay_is_early(tui->replay) : tui->pane.typed.length > 0;
    tui->quit = !terminal_wait(&tui->terminal, hurried ? 0 : wait_ms);
    /* Keys that come during a jump wait for it if it is short, so that each acts on what the one before left.
     */
    for (int key = 0; !tui->quit && (key = terminal_key()) != ERR;) {
        press(tui, key);
        if (tui->replay->errand != ERRAND_NONE)
            replay_advance(tui->replay);
        draw(tui);
    }
}

/* The screens go on while a command waits. */
static bool keep_turning(void *context)
{
    struct tui *const tui = context;
    do
        turn(tui);
    while (!tui->quit && !tui->pane.cancelled && replay_is_early(tui->replay));
    return !tui->quit && !tui->pane.cancelled;
}

static void run_command(struct tui *tui)
{
    replay_resume_at_head(tui->replay);
    tui->replay->commanded = true;
    monitor_set_idle(tui->replay->monitor, keep_turning, tui);
    pane_run(&tui->pane);
    monitor_set_idle(tui->replay->monitor, NULL, NULL);
    tui->replay->commanded = false;
    tui->quit |= tui->pane.quit;
}

static void add_tab(struct tui *tui, const struct view_screen *screen)
{
    tui->tabs[tui->count].screen = screen;
    tui->tabs[tui->count++].own = g_malloc0(screen->own_size);
} /* NOLINT(clang-analyzer-unix.Malloc): tui_run() frees each tab */

bool tui_run(struct replay *replay, bool (*interrupted)(void), struct error *error)
{
    struct tui tui = {.replay = replay, .view = replay->view, .interrupted = interrupted};
    if (!terminal_open(&tui.terminal, error))
        return false;
    draw_start();
    for (const struct view_screen *const *screen = view_screens(monitor_state(replay->monitor));
         *screen != NULL; screen++)
        add_tab(&tui, *screen);
    add_tab(&tui, &help_screen);
    pane_init(&tui.pane, monitor_station(replay->monitor));
    replay_resume_at_head(replay);
    while (!tui.quit) {
        if (tui.pane.typed.length > 0)
            run_command(&tui);
        else
            turn(&tui);
    }
    pane_clear(&tui.pane);
    terminal_close(&tui.terminal);
    for (int i = 0; i < tui.count; i++)
        g_free(tui.tabs[i].own);

    const struct error *failure = NULL;
    if (timeline_ended(replay->timeline, &failure) && failure != NULL)
        *error = *failure;
    return failure == NULL;
}
