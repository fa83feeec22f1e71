/* The page behind `?`: the notices so far, and every key. */
#include "ui/tui/list.h"
#include "ui/tui/screens.h"

#define KEYS_COLUMNS 14

static const struct view_key general_keys[] = {
    {"1-8 Tab", "choose a screen, or click its name"},
    {"Up Down k j", "move; also PgUp, PgDn, Home, End, the wheel and a click"},
    {"Enter Esc", "open the selected row; go back"},
    {":", "the station's console; Esc closes it"},
    {"o O", "the next or previous order of the data, while that is a guess"},
    {"S", "save the layout that was learnt, for later runs"},
    {"Ctrl-L", "redraw"},
    {"q", "quit"},
    {0},
};

static int draw_keys(struct draw_area area, int row, const char *title, const struct view_key *keys)
{
    draw_text(area, row++, 0, STYLE_TITLE, "%s", title);
    const struct draw_area names = draw_take_left(&area, KEYS_COLUMNS + 1);
    for (; keys->keys != NULL; keys++) {
        draw_text(names, row, 1, STYLE_ACCENT, "%s", keys->keys);
        row = draw_paragraph(area, row, STYLE_PLAIN, keys->does);
    }
    return row;
}

static int draw_replay_keys(struct draw_area area, int row, const struct monitor_state *state)
{
    g_autofree char *cycle = g_strdup_printf("a %s on or back", stations_words(state)->cycle);
    g_autofree char *alarm =
        g_strdup_printf("the next or previous %s", stations_words(state)->alarms[0].title);
    g_autofree char *message = g_strdup_printf("the next or previous %s", screens_of(state)->message_name);
    const struct view_key keys[] = {
        {"Space", "pause or play; a live source goes on counting"},
        {". ,", "a packet on or back"},
        {"> <", cycle},
        {"+ - =", "faster, slower, capture speed"},
        {"e E", "the next or previous error"},
        {"l L", alarm},
        {"m M", message},
        {"g", "go to a time: 1m30s, +250ms, -2s, end"},
        {"G", "play on from the latest that was read"},
        {0},
    };
    return draw_keys(area, row, "Replay", keys);
}

/* Returns the row after the page. */
static int draw_page(const struct view *view, struct draw_area area, int row)
{
    row = draw_keys(area, row, "Everywhere", general_keys);
    row = draw_replay_keys(area, row, view->state);
    for (const struct screens_tab *tab = screens_of(view->state)->tabs; tab->screen != NULL; tab++) {
        g_autofree char *title = g_strdup_printf("%c %s", tab->screen->key, tab->screen->name);
        row = draw_keys(area, row, title, tab->screen->help);
    }
    if (view->notices->len > 0)
        draw_text(area, row++, 0, STYLE_TITLE, "Notices so far");
    for (guint i = 0; i < view->notices->len; i++)
        row = draw_paragraph(area, row, STYLE_PLAIN, g_ptr_array_index(view->notices, i));
    return row;
}

static const char *draw(struct view *view, void *own, struct draw_area area)
{
    struct list *const list = own;
    list_place_page(list, draw_page(view, (struct draw_area){.width = area.width}, 0), &area, "Help");
    draw_page(view, area, -list->first);
    return "Up/Down PgUp/PgDn scroll  Esc back";
}

static bool press(struct view *view, void *own, int key)
{
    return list_press(own, view, key) != LIST_IGNORED;
}

const struct view_screen help_screen = {'?', "Help", NULL, sizeof(struct list), draw, press, false};
