#include "ui/tui/layout_keys.h"

#include "src/io/layout_store.h"

#define SAVED_NOTE "# Saved by 'cunetmon watch'. It was worked out from traffic, and is not the vendor's.\n"
#define CONFIRMED_NOTE "# The user confirmed this order against the machine.\n"

static void step_order(struct replay *replay, int32_t by)
{
    const struct monitor_state *const state = timeline_state(replay->timeline);
    char text[LAYOUT_ORDER_TEXT_SIZE];
    if (!layout_is_guess(state->layout, ROLE_DATA)) {
        view_say(replay->view, layout_has(state->layout, ROLE_DATA)
                                   ? "The order of the data is settled."
                                   : "No layout gives the place of the data.");
        return;
    }
    const uint32_t count = layout_step_orders(state->layout_step);
    timeline_set_order(replay->timeline, (state->data_order + count + (uint32_t)by) % count, false);
    view_say(replay->view, "Order %u of %u: %s. If the values match the machine's, press S.",
             state->data_order + 1, count,
             layout_order_text(&state->layout->fields[state->layout->by_role[ROLE_DATA]], text));
}

static void save(struct replay *replay, bool confirmed)
{
    const struct monitor_state *const state = timeline_state(replay->timeline);
    if (state->layout == NULL)
        return;
    if (confirmed)
        timeline_set_order(replay->timeline, state->data_order, true);
    const struct layout_notes notes = {.head = SAVED_NOTE,
                                       .roles[ROLE_DATA] = confirmed ? CONFIRMED_NOTE : NULL};
    const size_t size = layout_write(state->layout, &notes, NULL, 0) + 1;
    g_autofree char *text = g_malloc(size);
    struct error error;
    layout_write(state->layout, &notes, text, size);
    g_autofree char *path = layout_store_save(text, &error);
    g_autofree char *message =
        path != NULL ? g_strdup_printf("The layout is saved as %s, and later runs try it first.", path)
                     : g_strdup(error.message);
    view_notice(replay->view, message);
}

static void take_answer(struct view *view, void *replay, const char *text)
{
    (void)view;
    save(replay, g_ascii_strcasecmp(text, "y") == 0 || g_ascii_strcasecmp(text, "yes") == 0);
}

static void ask_to_save(struct replay *replay)
{
    const struct monitor_state *const state = timeline_state(replay->timeline);
    if (state->layout == NULL || state->layout_step == NULL || state->layout_step->origin == ORIGIN_REFERENCE)
        view_say(replay->view, "There is no learnt layout to save.");
    else if (layout_is_guess(state->layout, ROLE_DATA))
        view_ask(replay->view, take_answer, replay, "Do the values match the machine's? y, or n if unsure: ");
    else
        save(replay, false);
}

bool layout_keys_press(struct replay *replay, int key)
{
    if (key == 'o' || key == 'O')
        step_order(replay, key == 'o' ? 1 : -1);
    else if (key == 'S')
        ask_to_save(replay);
    else
        return false;
    return true;
}
