#include "ui/tui/header.h"

#include "decoders/base/units.h"
#include "ui/report/names.h"
#include "ui/tui/screens.h"

#include <inttypes.h>
#include <string.h>

#define ROOMY_ROWS 12

static void draw_title(struct draw_area area, const struct replay *replay)
{
    const struct monitor_state *const state = replay->view->state;
    /* With a chip attached, show whether it transmits now, even when an earlier time is shown. */
    const bool attached = monitor_chip(replay->monitor) != NULL;
    const bool joined = (attached ? monitor_state(replay->monitor) : state)->joined;
    const char *const role = !joined    ? " passive "
                             : attached ? screens_of(state)->transmitting
                                        : screens_of(state)->transmitted;
    g_autofree char *gaps = g_strdup_printf(" gaps %" PRIu64 " ", state->gaps);
    g_autoptr(GString) motion = g_string_new(" ");
    replay_describe(replay, motion);
    const int length = (int)(strlen(role) + strlen(gaps) + motion->len) + 1;

    draw_fill(area, 0, 0, STYLE_BAR, " ");
    struct draw_area left = draw_take_left(&area, area.width - length);
    draw_take_left(&left, draw_text(left, 0, 0, STYLE_BAR, " cunetmon  "));
    /* Shorten a long path by dropping its leading folders. */
    const char *name = state->source->name;
    while (draw_width(name) > left.width && *name != '\0' && strchr(name + 1, '/') != NULL)
        name = strchr(name + 1, '/') + 1;
    draw_line(left, 0, 0, STYLE_BAR, name);
    int column = draw_text(area, 0, 0, joined ? STYLE_WARNING_LIT : STYLE_BAR, "%s", role);
    column = draw_text(area, 0, column, state->gaps > 0 ? STYLE_BAD_LIT : STYLE_BAR, "%s", gaps);
    draw_text(area, 0, column, STYLE_BAR, "%s", motion->str);
}

void header_layout(struct draw_area area, int column, const struct monitor_state *state, const char *ours,
                   const char *warning)
{
    const struct layout_step *const step = state->layout_step;
    const char *const name = state->layout == NULL                          ? "none"
                             : step != NULL && step->origin == ORIGIN_SAVED ? "saved"
                                                                            : state->layout->name;
    /* The warning comes first, where a long name cannot push it off the screen. */
    if (layout_is_guess(state->layout, ROLE_DATA))
        column = draw_text(area, 0, column, STYLE_WARNING, "data order guessed (o)  ");
    column =
        draw_text(area, 0, column, step != NULL && step->origin == ORIGIN_NONE ? STYLE_WARNING : STYLE_PLAIN,
                  "layout %s%s", name, names_is_reference(state->layout) ? ours : "");
    if (state->tapped)
        draw_text(area, 0, column, STYLE_WARNING, "%s", warning);
}

static void draw_signal(struct draw_area area, const struct monitor_state *state)
{
    if (!state->line_found && state->tapped) {
        draw_text(area, 0, 0, STYLE_WARNING, "Looking for a signal");
        return;
    }
    const int column =
        draw_text(area, 0, 0, STYLE_PLAIN, "%s  ",
                  monitor_baud(state) != 0 ? units_rate((double)monitor_baud(state), "bps").text : "baud ?");
    screens_of(state)->draw_setup(area, column, state);
}

int header_count(struct draw_area area, int column, const char *label, uint64_t count, enum draw_style style)
{
    return draw_text(area, 0, column, count > 0 ? style : STYLE_PLAIN, "%s %" PRIu64 "  ", label, count);
}

static int draw_lamp(struct draw_area area, int column, const char *name, bool lit, enum draw_style style)
{
    return 1 + draw_text(area, 0, column, lit ? style : STYLE_FAINT, "%s %s",
                         lit ? draw_glyph("●", "*") : draw_glyph("○", "-"), name);
}

int header_lamps(struct draw_area area, const struct monitor_state *state, const char *name, bool lit)
{
    int column = 1 + draw_lamp(area, 0, name, lit, STYLE_GOOD_LIT);
    const struct bus_words *const words = stations_words(state);
    for (uint32_t i = 0; i < G_N_ELEMENTS(words->alarms); i++) {
        const uint64_t count = monitor_totals(state).of[TREND_LCARE + i];
        column = draw_lamp(area, column, words->alarms[i].lamp,
                           state->now_ns - state->history->latest_ns[words->alarms[i].event] < HEADER_LAMP_NS,
                           i == 0 ? STYLE_WARNING_LIT : STYLE_BAD_LIT);
        if (stations_care_source(state) == NULL)
            column = draw_text(area, 0, column, STYLE_PLAIN, "?  ");
        else
            column = draw_text(area, 0, column,
                               count == 0 ? STYLE_PLAIN
                               : i == 0   ? STYLE_WARNING
                                          : STYLE_BAD,
                               "%" PRIu64 "  ", count);
    }
    return column;
}

void header_packets(struct draw_area area, int column, const struct monitor_state *state)
{
    if (!state->tapped)
        return;
    const struct trend_counts totals = monitor_totals(state);
    column = header_count(area, column, "bad", totals.of[TREND_BAD], STYLE_WARNING);
    header_count(area, column, "good", totals.of[TREND_GOOD], STYLE_PLAIN);
}

void header_draw(const struct replay *replay, struct draw_area *area)
{
    const struct error *failure = NULL;
    const bool roomy = area->height >= ROOMY_ROWS;
    draw_title(draw_take_top(area, 1), replay);
    draw_signal(draw_take_top(area, 1), replay->view->state);
    screens_of(replay->view->state)->draw_totals(draw_take_top(area, 1), replay->view->state);
    if (timeline_ended(replay->timeline, &failure) && failure != NULL) {
        g_autofree char *text = g_strconcat("! ", failure->message, NULL);
        struct draw_area rest = *area;
        const struct draw_area room = draw_take_top(&rest, roomy ? 3 : 1);
        draw_take_top(area, MIN(draw_paragraph(room, 0, STYLE_BAD, text), room.height));
    }
}
