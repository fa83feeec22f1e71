/* The lines above every screen: the source, the line, the totals, and the latest notice. */
#include "ui/tui/view.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "decoders/cunet/mail.h"
#include "ui/report/names.h"
#include "ui/report/stations.h"

#include <curses.h>
#include <inttypes.h>
#include <string.h>

static void draw_title(int row, const struct view *view)
{
    const struct monitor_state *const state = view->state;
    char progress[16] = "";
    if (!view->ended && state->progress >= 0)
        g_snprintf(progress, sizeof progress, " %.0f%%", 100 * state->progress);
    const char *const motion = view->failure != NULL ? "FAILED"
                               : view->ended         ? "ended"
                               : state->source->live ? "live"
                                                     : "playing";
    char status[96];
    const int length = g_snprintf(status, sizeof status, "  %s  gaps %" PRIu64 "  %s %.3f s%s ",
                                  state->joined ? "JOINED" : "passive", state->gaps, motion,
                                  (double)state->now_ns / NS_PER_S, progress);
    draw_fill(row, 0, STYLE_BAR, " ");
    const int column = draw_text(row, 0, STYLE_BAR, " cunetmon  ");
    /* The end of a long path tells more than its start. */
    const char *name = state->source->name;
    while ((int)strlen(name) > COLS - length - column && *name != '\0' && strchr(name + 1, '/') != NULL)
        name = strchr(name + 1, '/') + 1;
    draw_text(row, column, STYLE_BAR, "%s", name);
    draw_text(row, MAX(COLS - length, 0), STYLE_BAR, "%s", status);
}

static void draw_line(int row, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (!state->line_found && state->tapped) {
        draw_text(row, 0, STYLE_WARNING, "Looking for a signal");
        return;
    }
    int column =
        draw_text(row, 0, STYLE_PLAIN, "%s  ",
                  monitor_baud(state) != 0 ? units_rate((double)monitor_baud(state), "bps").text : "baud ?");
    if (network == NULL) {
        draw_text(row, column, STYLE_PLAIN, "bus %s  channel %s", names_bus[state->bus], state->channel_name);
        return;
    }
    if (stations_cycle_ns(state) == 0)
        column = draw_text(row, column, STYLE_PLAIN, "FS ?  cycle ?  ");
    else
        column = draw_text(row, column, STYLE_PLAIN, "FS %u%s  cycle %s  ", network->fs,
                           network->long_frame ? " long" : "", units_duration(stations_cycle_ns(state)).text);
    column = draw_text(row, column, STYLE_PLAIN, "layout %s%s",
                       state->layout != NULL ? state->layout->name : "none",
                       names_is_reference(state->layout) ? " (this project's own)" : "");
    if (network->fs != 0 && network->numbering == NUMBERING_GUESS)
        draw_text(row, column, STYLE_WARNING, "  SA numbers guessed");
}

static int draw_count(int row, int column, const char *label, uint64_t count, enum draw_style style)
{
    return draw_text(row, column, count > 0 ? style : STYLE_PLAIN, "%s %" PRIu64 "  ", label, count);
}

static void draw_totals(int row, const struct monitor_state *state)
{
    const struct cunet_network *const network = state->network;
    if (network == NULL) {
        int column = draw_count(row, 0, "bursts", state->bursts, STYLE_PLAIN);
        column = draw_count(row, column, "bits", state->raw_bits, STYLE_PLAIN);
        draw_count(row, column, "violations", state->raw_violations, STYLE_WARNING);
        return;
    }
    const uint64_t *const packets = network->packets;
    int column = draw_count(row, 0, "members", bits_count(network->members), STYLE_GOOD);
    if (network->care_known == 0) {
        draw_text(row, column, STYLE_PLAIN, "LCARE ?  MCARE ?");
        return;
    }
    column = draw_count(row, column, "LCARE", cunet_network_lcare(network), STYLE_WARNING);
    column = draw_count(row, column, "MCARE", cunet_network_mcare(network), STYLE_BAD);
    if (!state->tapped)
        return;
    column = draw_count(row, column, "good", packets[PACKET_GOOD], STYLE_PLAIN);
    column = draw_count(row, column, "bad", packets[PACKET_RZ] + packets[PACKET_FORMAT] + packets[PACKET_CRC],
                        STYLE_WARNING);
    if (cunet_mail_readable(state->layout)) {
        column = draw_count(row, column, "mail ok", network->mail[MAIL_OK], STYLE_PLAIN);
        draw_count(row, column, "failed", network->mail[MAIL_NORDY] + network->mail[MAIL_NOEX],
                   STYLE_WARNING);
    }
}

/* Its first line; the whole of it is printed on the way out. */
static void draw_message(int row, enum draw_style style, const char *message)
{
    draw_text(row, 0, style, "! %.*s", (int)strcspn(message, "\n"), message);
}

int header_draw(const struct view *view)
{
    const GPtrArray *const notices = view->log->notices;
    int row = 0;
    draw_title(row++, view);
    draw_line(row++, view->state);
    draw_totals(row++, view->state);
    if (view->failure != NULL)
        draw_message(row++, STYLE_BAD, view->failure->message);
    else if (notices->len > 0)
        draw_message(row++, STYLE_WARNING, g_ptr_array_index(notices, notices->len - 1));
    return row;
}
