#include "ui/report/layout_status.h"

#include "ui/report/json.h"
#include "ui/report/names.h"

static enum layout_origin origin_of(const struct monitor_state *state)
{
    return state->layout_step != NULL ? state->layout_step->origin : ORIGIN_REFERENCE;
}

static void add_guesses(GString *text, const struct layout *layout)
{
    for (enum layout_role role = 0; role < ROLE_COUNT; role++)
        if (role != ROLE_DATA && layout_is_guess(layout, role))
            g_string_append_printf(text, "; its %s field is a guess", layout_role_name(role));
}

char *layout_status_text(const struct monitor_state *state)
{
    const struct layout_step *const step = state->layout_step;
    const struct layout *const layout = state->layout;
    if (layout == NULL)
        return origin_of(state) != ORIGIN_NONE
                   ? NULL
                   : g_strdup_printf("none from %s on, where the packets stopped fitting it",
                                     units_duration((double)step->time_ns).text);
    GString *const text = g_string_new(layout->name);
    if (origin_of(state) == ORIGIN_LEARNT)
        g_string_append(text, " from this traffic");
    else if (origin_of(state) == ORIGIN_SAVED)
        g_string_append(text, " (saved earlier, and recognised by its CRC)");
    else if (names_is_reference(layout))
        g_string_append(text, " (" NAMES_REFERENCE_NOTE ")");
    if (step != NULL && step->burst > 0)
        g_string_append_printf(text, ", in use from %s on", units_duration((double)step->time_ns).text);
    if (origin_of(state) == ORIGIN_LEARNT && !layout_has(layout, ROLE_DATA))
        g_string_append(text, "; the place of the data is not known");
    add_guesses(text, layout);
    return g_string_free(text, FALSE);
}

char *layout_status_order(const struct monitor_state *state)
{
    char order[LAYOUT_ORDER_TEXT_SIZE];
    if (!layout_is_guess(state->layout, ROLE_DATA))
        return NULL;
    return g_strdup_printf(
        "a GUESS (%s): bits and bytes of the data may be swapped or inverted",
        layout_order_text(&state->layout->fields[state->layout->by_role[ROLE_DATA]], order));
}

void layout_status_put_json(json_t *summary, const struct monitor_state *state)
{
    static const char *const origins[] = {[ORIGIN_REFERENCE] = "reference",
                                          [ORIGIN_GIVEN] = "given",
                                          [ORIGIN_SAVED] = "saved",
                                          [ORIGIN_LEARNT] = "learnt"};
    const struct layout *const layout = state->layout;
    json_put(summary, "layout", layout != NULL ? json_text(layout->name) : NULL);
    json_put(summary, "layout_from", layout != NULL ? json_text(origins[origin_of(state)]) : NULL);
    json_put(summary, "layout_since",
             state->layout_step != NULL && state->layout_step->burst > 0
                 ? json_real((double)state->layout_step->time_ns / NS_PER_S)
                 : NULL);
    json_put(summary, "data_order",
             layout_has(layout, ROLE_DATA)
                 ? json_text(layout_is_guess(layout, ROLE_DATA) ? "guess" : "settled")
                 : NULL);
}
