#include "ui/tui/tui.h"

#include "ui/tui/replay.h"
#include "ui/tui/terminal.h"
#include "ui/tui/view.h"

#define FRAME_US 100000
#define PLAYING_WAIT_MS 20
#define ENDED_WAIT_MS 500 /* a signal that comes just before the wait is noticed after this */
#define KEY_REDRAW ('L' & 0x1f)

/* On the number keys, from 1. */
static const struct view_screen *const screens[] = {&overview_screen};
#define SCREEN_COUNT ((int)G_N_ELEMENTS(screens))

struct tui {
    struct terminal terminal;
    struct replay replay;
    struct view view;
    int screen;
    bool quit;
};

static void draw_key_bar(int row, int current)
{
    draw_fill(row, 0, STYLE_BAR, " ");
    int column = draw_text(row, 0, STYLE_BAR, " q quit  ");
    for (int i = 0; i < SCREEN_COUNT; i++)
        column =
            draw_text(row, column, STYLE_BAR, i == current ? "[%d %s]" : " %d %s ", i + 1, screens[i]->name);
    draw_text(row, column, STYLE_BAR, "  %s", screens[current]->keys);
}

static void draw(struct tui *tui)
{
    erase();
    const int top = header_draw(&tui->view);
    screens[tui->screen]->draw(&tui->view, (struct draw_area){top, LINES - 1 - top});
    draw_key_bar(LINES - 1, tui->screen);
    refresh();
}

/* A resize comes as a key too. */
static void take_keys(struct tui *tui)
{
    for (int key = getch(); key != ERR; key = getch()) {
        if (key == 'q' || key == 'Q') {
            tui->quit = true;
            break;
        }
        if (key == KEY_REDRAW)
            clearok(curscr, TRUE);
        else if (key >= '1' && key < '1' + SCREEN_COUNT)
            tui->screen = key - '1';
        else
            screens[tui->screen]->press(&tui->view, key);
        /* Each key acts on what the one before it left on the screen. */
        draw(tui);
    }
}

static bool has_nothing_to_show(const struct tui *tui)
{
    return tui->replay.failed && (tui->view.state->bursts == 0 || tui->replay.error.kind == ERROR_CHECK);
}

static void loop(struct tui *tui, bool (*interrupted)(void))
{
    int64_t next_frame_us = 0;
    while (!tui->quit && !interrupted()) {
        const bool idle = replay_advance(&tui->replay);
        if (has_nothing_to_show(tui))
            return;
        const int64_t now_us = g_get_monotonic_time();
        if (!tui->view.ended && (tui->replay.ended || now_us >= next_frame_us)) {
            tui->view.ended = tui->replay.ended;
            tui->view.failure = tui->replay.failed ? &tui->replay.error : NULL;
            next_frame_us = now_us + FRAME_US;
            draw(tui);
        }
        if (!terminal_wait(&tui->terminal, tui->view.ended ? ENDED_WAIT_MS : idle ? PLAYING_WAIT_MS : 0))
            return;
        take_keys(tui);
    }
}

bool tui_run(struct monitor *monitor, uint64_t expected, struct log *log, bool (*interrupted)(void),
             struct error *error)
{
    struct tui tui = {.view = {.state = log->state, .log = log, .expected = expected}};
    if (!terminal_open(&tui.terminal, error))
        return false;
    draw_start();
    replay_start(&tui.replay, monitor);
    loop(&tui, interrupted);
    terminal_close(&tui.terminal);
    if (tui.replay.failed)
        *error = tui.replay.error;
    return !tui.replay.failed;
}
