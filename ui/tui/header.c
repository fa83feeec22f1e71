#include "ui/tui/header.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/names.h"
#include "ui/report/stations.h"

#include <inttypes.h>
#include <string.h>

#define LAMP_NS (NS_PER_S * 3 / 10) /* long enough to show in three frames */
#define ROOMY_ROWS 12

static void draw_title(struct draw_area area, const struct replay *replay)
{
    const struct monitor_state *const state = replay->view->state;
    /* Whether we transmit is a fact of the present, whatever time is shown; a recording tells its own. */
    const bool joined =
        (monitor_station(replay->monitor) != NULL ? monitor_state(replay->monitor) : state)->joined;
    const char *const role = !joined ? " passive "
                             : monitor_station(replay->monitor) != NULL
                                 ? (state->hls != NULL ? " SCANNING " : " JOINED ")
                             : state->hls != NULL ? " was scanning "
                                                  : " was joined ";
    g_autofree char *gaps = g_strdup_printf(" gaps %" PRIu64 " ", state->gaps);
    g_autoptr(GString) motion = g_string_new(" ");
    replay_describe(replay, motion);
    const int length = (int)(strlen(role) + strlen(gaps) + motion->len) + 1;

    draw_fill(area, 0, 0, STYLE_BAR, " ");
    struct draw_area left = draw_take_left(&area, area.width - length);
    draw_take_left(&left, draw_text(left, 0, 0, STYLE_BAR, " cunetmon  "));
    /* The end of a long path tells more than its start. */
    const char *name = state->source->name;
    while (draw_width(name) > left.width && *name != '\0' && strchr(name + 1, '/') != NULL)
        name = strchr(name + 1, '/') + 1;
    draw_line(left, 0, 0, STYLE_BAR, name);
    int column = draw_text(area, 0, 0, joined ? STYLE_WARNING_LIT : STYLE_BAR, "%s", role);
    column = draw_text(area, 0, column, state->gaps > 0 ? STYLE_BAD_LIT : STYLE_BAR, "%s", gaps);
    draw_text(area, 0, column, STYLE_BAR, "%s", motion->str);
}

static void draw_layout(struct draw_area area, int column, const struct monitor_state *state, bool guessed)
{
    const char *const ours = state->hls != NULL ? " (ours)" : " (this project's own)";
    column = draw_text(area, 0, column, STYLE_PLAIN, "layout %s%s",
                       state->layout != NULL ? state->layout->name : "none",
                       names_is_reference(state->layout) ? ours : "");
    if (guessed && state->tapped)
        draw_text(area, 0, column, STYLE_WARNING,
                  state->hls != NULL ? "  SA guessed" : "  SA numbers guessed");
}

static void draw_scan(struct draw_area area, int column, const struct monitor_state *state)
{
    const struct hls_network *const hls = state->hls;
    column = draw_text(area, 0, column, STYLE_PLAIN, "%s duplex  FS %s  LF %s  scan %s  ",
                       hls->duplex != HLS_DUPLEX_UNKNOWN ? names_duplex[hls->duplex] : "?",
                       hls->fs != 0 ? stations_count(hls->fs, 2).text : "?",
                       hls->lf_known ? stations_count(hls->lf, 1).text : "?",
                       monitor_cycle_ns(state) > 0 ? units_duration(monitor_cycle_ns(state)).text : "?");
    if (state->tapped)
        draw_layout(area, column, state, hls->fs != 0 && hls->numbering == NUMBERING_GUESS);
}

static void draw_signal(struct draw_area area, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (!state->line_found && state->tapped) {
        draw_text(area, 0, 0, STYLE_WARNING, "Looking for a signal");
        return;
    }
    int column =
        draw_text(area, 0, 0, STYLE_PLAIN, "%s  ",
                  monitor_baud(state) != 0 ? units_rate((double)monitor_baud(state), "bps").text : "baud ?");
    if (state->hls != NULL) {
        draw_scan(area, column, state);
        return;
    }
    if (network == NULL) {
        draw_text(area, 0, column, STYLE_PLAIN, "bus %s  channel %s", names_bus[state->bus],
                  state->channel_name);
        return;
    }
    if (monitor_cycle_ns(state) == 0)
        column = draw_text(area, 0, column, STYLE_PLAIN, "FS ?  cycle ?  ");
    else
        column = draw_text(area, 0, column, STYLE_PLAIN, "FS %u%s  cycle %s  ", network->fs,
                           network->long_frame ? " long" : "", units_duration(monitor_cycle_ns(state)).text);
    draw_layout(area, column, state, network->fs != 0 && network->numbering == NUMBERING_GUESS);
}

static int draw_count(struct draw_area area, int column, const char *label, uint64_t count,
                      enum draw_style style)
{
    return draw_text(area, 0, column, count > 0 ? style : STYLE_PLAIN, "%s %" PRIu64 "  ", label, count);
}

static int draw_lamp(struct draw_area area, int column, const char *name, bool lit, enum draw_style style)
{
    return 1 + draw_text(area, 0, column, lit ? style : STYLE_FAINT, "%s %s",
                         lit ? draw_glyph("●", "*") : draw_glyph("○", "-"), name);
}

static int draw_alarms(struct draw_area area, int column, const struct monitor_state *state)
{
    const struct names_words *const words = stations_words(state);
    for (uint32_t i = 0; i < G_N_ELEMENTS(words->alarms); i++) {
        const uint64_t count = monitor_totals(state).of[TREND_LCARE + i];
        column = draw_lamp(area, column, words->alarms[i].lamp,
                           state->now_ns - state->history->latest_ns[words->alarms[i].event] < LAMP_NS,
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

/* Each returns the column after it. */
static int draw_members(struct draw_area area, const struct monitor_state *state)
{
    const uint64_t members = state->network->members;
    const int column = draw_alarms(area, 1 + draw_lamp(area, 0, "MON", members != 0, STYLE_GOOD_LIT), state);
    return stations_know_members(state)
               ? draw_count(area, column, "members", bits_count(members), STYLE_PLAIN)
               : column;
}

static int draw_answering(struct draw_area area, const struct monitor_state *state)
{
    const struct hls_network *const hls = state->hls;
    const bool scanning = hls->fs != 0 && state->now_ns - hls->command_ns < LAMP_NS;
    const int column = draw_alarms(area, 1 + draw_lamp(area, 0, "SCAN", scanning, STYLE_GOOD_LIT), state);
    return stations_care_source(state) != NULL
               ? draw_count(area, column, "answering", bits_count(hls->answering), STYLE_PLAIN)
               : column;
}

static void draw_totals(struct draw_area area, const struct monitor_state *state)
{
    const struct trend_counts totals = monitor_totals(state);
    if (state->bus == BUS_RAW) {
        int column = draw_count(area, 0, "bursts", state->bursts, STYLE_PLAIN);
        column = draw_count(area, column, "bits", state->raw_bits, STYLE_PLAIN);
        draw_count(area, column, "violations", state->raw_violations, STYLE_WARNING);
        return;
    }
    int column = (state->hls != NULL ? draw_answering : draw_members)(area, state);
    if (state->spi != NULL) {
        column = draw_count(area, column, "transfers", state->spi->transfers, STYLE_PLAIN);
        uint64_t faults = 0;
        for (enum spi_verdict verdict = VERDICT_REQUEST_CRC; verdict < SPI_VERDICTS; verdict++)
            faults += state->spi->verdicts[verdict];
        draw_count(area, column, "bad", faults, STYLE_WARNING);
    }
    if (!state->tapped)
        return;
    column = draw_count(area, column, "bad", totals.of[TREND_BAD], STYLE_WARNING);
    draw_count(area, column, "good", totals.of[TREND_GOOD], STYLE_PLAIN);
}

void header_draw(const struct replay *replay, struct draw_area *area)
{
    const struct error *failure = NULL;
    const bool roomy = area->height >= ROOMY_ROWS;
    draw_title(draw_take_top(area, 1), replay);
    draw_signal(draw_take_top(area, 1), replay->view->state);
    draw_totals(draw_take_top(area, 1), replay->view->state);
    if (timeline_ended(replay->timeline, &failure) && failure != NULL) {
        g_autofree char *text = g_strconcat("! ", failure->message, NULL);
        struct draw_area rest = *area;
        const struct draw_area room = draw_take_top(&rest, roomy ? 3 : 1);
        draw_take_top(area, MIN(draw_paragraph(room, 0, STYLE_BAD, text), room.height));
    }
}
