#include "ui/tui/tui.h"

#include "ui/tui/terminal.h"
#include "ui/tui/window.h"

#define FRAME_US 100000
#define MESSAGE_US 8000000

struct tui {
    struct terminal terminal;
    struct replay *replay;
    struct window window;
    bool (*interrupted)(void);
    int64_t drawn_us;
    bool drawn_still; /* nothing has moved since */
};

static void draw(struct tui *tui)
{
    window_draw(&tui->window);
    refresh();
    tui->drawn_us = g_get_monotonic_time();
    tui->drawn_still = replay_is_still(tui->replay) && !tui->replay->commanded;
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
    struct view *const view = tui->window.view;
    const int64_t now_us = g_get_monotonic_time();
    if (view->message != NULL && tui->window.pane.open)
        pane_print(&tui->window.pane, STYLE_WARNING, view->message);
    if (view->message != NULL && (tui->window.pane.open || now_us - view->message_us > MESSAGE_US)) {
        g_clear_pointer(&view->message, g_free);
        tui->drawn_still = false;
    }
    const bool news = view->message != NULL && view->message_us > tui->drawn_us;
    const bool still = replay_is_still(tui->replay) && !tui->replay->commanded;
    if (news || (still ? !tui->drawn_still : now_us - tui->drawn_us >= FRAME_US))
        draw(tui);
}

static void run_once(struct tui *tui)
{
    const int32_t wait_ms = replay_advance(tui->replay);
    tui->window.quit |= tui->interrupted() || has_nothing_to_show(tui);
    if (tui->window.quit)
        return;
    draw_if_due(tui);
    const bool hurried =
        tui->replay->commanded ? !replay_is_early(tui->replay) : tui->window.pane.typed.length > 0;
    tui->window.quit = !terminal_wait(&tui->terminal, hurried ? 0 : wait_ms);
    /* A seek gets one slice before the next key, so that keys typed ahead usually act on its result. */
    for (int key = 0; !tui->window.quit && (key = terminal_key()) != ERR;) {
        MEVENT mouse = {0};
        if (key == KEY_MOUSE)
            getmouse(&mouse);
        window_press(&tui->window, key, mouse);
        if (tui->replay->pending_seek != SEEK_NONE)
            replay_advance(tui->replay);
        draw(tui);
    }
}

/* The monitor's idle hook: it keeps the screen and the keys working while a console command waits. */
static bool run_while_waiting(void *context)
{
    struct tui *const tui = context;
    do
        run_once(tui);
    while (!tui->window.quit && !tui->window.pane.cancelled && replay_is_early(tui->replay));
    return !tui->window.quit && !tui->window.pane.cancelled;
}

static void run_command(struct tui *tui)
{
    replay_resume_at_head(tui->replay);
    tui->replay->commanded = true;
    monitor_set_idle(tui->replay->monitor, run_while_waiting, tui);
    pane_run(&tui->window.pane);
    monitor_set_idle(tui->replay->monitor, NULL, NULL);
    tui->replay->commanded = false;
    tui->window.quit |= tui->window.pane.quit;
}

bool tui_run(struct replay *replay, bool (*interrupted)(void), struct error *error)
{
    struct tui tui = {.replay = replay, .interrupted = interrupted};
    if (!terminal_open(&tui.terminal, error))
        return false;
    draw_start();
    window_init(&tui.window, replay);
    replay_resume_at_head(replay);
    while (!tui.window.quit) {
        if (tui.window.pane.typed.length > 0)
            run_command(&tui);
        else
            run_once(&tui);
    }
    window_clear(&tui.window);
    terminal_close(&tui.terminal);

    const struct error *failure = NULL;
    if (timeline_ended(replay->timeline, &failure) && failure != NULL)
        *error = *failure;
    return failure == NULL;
}
