/* The links: how often each station has missed each other one, and the flags of the one at the cursor. */
#include "ui/tui/view.h"

#include "decoders/base/bits.h"
#include "ui/report/stations.h"

#include <inttypes.h>

#define LABEL_COLUMNS 7
#define TOTAL_COLUMNS 8
#define FLAG_COLUMNS 12
#define AXIS_ROWS 2
#define FLAG_ROWS 3
#define SHADES 4

/* Rows are receivers and columns are senders. On a short screen, a row shows the worst of `fold`. */
struct links {
    bool chosen; /* until then, the cursor is on the worst pair */
    uint32_t receiver, sender;

    /* As last drawn. */
    uint32_t addresses[CUNET_STATIONS];
    int count, row, column; /* the last two are the cursor's, in `addresses` */
    int fold, cell_width, first_column;
    uint64_t step; /* from one shade to the next */
    struct draw_area map;
};

static uint64_t lost_at(const struct cunet_network *network, uint32_t receiver, uint32_t sender)
{
    return network->lost[sender][receiver];
}

static void place_cursor(struct links *links, const struct cunet_network *network)
{
    uint64_t worst = 0;
    links->count = 0;
    for (uint64_t rest = network->seen; rest != 0;)
        links->addresses[links->count++] = bits_pop(&rest);
    if (!links->chosen) {
        links->receiver = network->received_known != 0 ? bits_lowest(network->received_known) : 0;
        links->sender = links->addresses[links->count > 1 && links->receiver == links->addresses[0]];
    }
    for (int i = 0; i < links->count * links->count; i++) {
        const uint32_t receiver = links->addresses[i / links->count];
        const uint32_t sender = links->addresses[i % links->count];
        if (lost_at(network, receiver, sender) > worst && !links->chosen) {
            links->receiver = receiver;
            links->sender = sender;
        }
        worst = MAX(worst, lost_at(network, receiver, sender));
    }
    links->row = MIN((int)bits_count(network->seen & bits_mask(links->receiver)), links->count - 1);
    links->column = MIN((int)bits_count(network->seen & bits_mask(links->sender)), links->count - 1);
    links->step = worst < 3 * 3 * 3 * 3 ? 3 : 10;
    while (worst / links->step / links->step / links->step >= links->step)
        links->step *= 10;
}

static const char *shade_glyph(uint32_t shade)
{
    static const char *const glyphs[SHADES][2] = {{"░", ":"}, {"▒", "+"}, {"▓", "*"}, {"█", "#"}};
    return draw_glyph(glyphs[shade][0], glyphs[shade][1]);
}

static enum draw_style shade_style(uint32_t shade)
{
    return shade < SHADES / 2 ? STYLE_WARNING : STYLE_BAD;
}

/* Of a sender's cell, in an area that begins after the labels. */
static int cell_column(const struct links *links, int index)
{
    return (index - links->first_column) * links->cell_width;
}

/* In a wide cell the first column is blank. A shade fills the rest; a mark takes only the last. */
static void draw_cell(const struct links *links, struct draw_area area, int row, int index,
                      enum draw_style style, const char *glyph, bool shade)
{
    const int last = links->cell_width - 1;
    for (int i = shade && last > 0 ? 1 : last; i <= last; i++)
        draw_text(area, row, cell_column(links, index) + i, style, "%s", glyph);
}

/* The receivers from `first` to before `end`, in one row. */
static void draw_receivers(const struct links *links, const struct cunet_network *network,
                           struct draw_area area, int row, int first, int end)
{
    const bool here = links->row >= first && links->row < end;
    const struct draw_area label = draw_take_left(&area, LABEL_COLUMNS);
    uint64_t total = 0;
    if (end - first > 1)
        draw_text(label, row, 1, here ? STYLE_BAR : STYLE_PLAIN, "%2u-%-2u", links->addresses[first],
                  links->addresses[end - 1]);
    else
        draw_text(label, row, 1, here ? STYLE_BAR : STYLE_PLAIN, "SA %2u", links->addresses[first]);
    for (int i = 0; i < links->count; i++) {
        uint64_t lost = 0;
        bool cut = false;
        bool known = false;
        for (int k = first; k < end; k++) {
            lost = MAX(lost, lost_at(network, links->addresses[k], links->addresses[i]));
            total += lost_at(network, links->addresses[k], links->addresses[i]);
            cut |= stations_link_is_cut(network, links->addresses[k], links->addresses[i]);
            known |= bits_has(network->received_known, links->addresses[k]);
        }
        uint32_t shade = 0;
        for (uint64_t rest = lost / links->step; rest > 0; rest /= links->step)
            shade++;
        const char *const glyph = cut                              ? "x"
                                  : lost > 0                       ? shade_glyph(shade)
                                  : !known                         ? "?"
                                  : end - first == 1 && i == first ? " "
                                                                   : draw_glyph("·", ".");
        if (here && i == links->column)
            draw_cell(links, area, row, i, STYLE_ACCENT_LIT, lost > 0 && !cut ? draw_glyph("◆", "@") : glyph,
                      false);
        else
            draw_cell(links, area, row, i,
                      cut        ? STYLE_BAD
                      : lost > 0 ? shade_style(shade)
                                 : STYLE_FAINT,
                      glyph, lost > 0 && !cut);
    }
    const int column = cell_column(links, links->count);
    if (column + TOTAL_COLUMNS <= area.width)
        draw_text(area, row, column, total > 0 ? STYLE_WARNING : STYLE_FAINT, "%*s", TOTAL_COLUMNS,
                  stations_count(total, TOTAL_COLUMNS - 2).text);
    const struct cunet_station *const station = &network->stations[links->addresses[first]];
    if (links->fold == 1 && column + TOTAL_COLUMNS + FLAG_COLUMNS <= area.width &&
        bits_has(network->received_known, links->addresses[first]))
        draw_text(area, row, column + TOTAL_COLUMNS, STYLE_PLAIN, "%4u%4u%4u", bits_count(station->received),
                  bits_count(station->linked), bits_count(station->members));
}

static void draw_axis(const struct links *links, struct draw_area area, bool losses)
{
    const struct draw_area label = draw_take_left(&area, LABEL_COLUMNS);
    draw_text(label, 0, 0, STYLE_TITLE, "  from");
    draw_text(label, 1, 0, STYLE_TITLE, "to");
    for (int i = 0; i < links->count; i++) {
        const uint32_t sa = links->addresses[i];
        const enum draw_style style = i == links->column ? STYLE_BAR : STYLE_PLAIN;
        const int column = cell_column(links, i) + links->cell_width - 1;
        if (links->cell_width > 2) {
            draw_text(area, 1, column - 1, style, "%2u", sa);
            continue;
        }
        if (sa >= 10 && (i == links->column || i == links->first_column ||
                         sa / 10 != links->addresses[MAX(i, 1) - 1] / 10))
            draw_text(area, 0, column, style, "%u", sa / 10);
        draw_text(area, 1, column, style, "%u", sa % 10);
    }
    const int column = cell_column(links, links->count);
    if (losses && column + TOTAL_COLUMNS <= area.width)
        draw_text(area, 1, column, STYLE_TITLE, "%*s", TOTAL_COLUMNS, "Missed");
    if (losses && links->fold == 1 && column + TOTAL_COLUMNS + FLAG_COLUMNS <= area.width)
        draw_text(area, 1, column + TOTAL_COLUMNS, STYLE_TITLE, " RFR LFR MFR");
}

static void draw_flags(const struct links *links, const struct cunet_network *network, struct draw_area area)
{
    static const char *const names[FLAG_ROWS] = {"RFR", "LFR", "MFR"};
    const uint32_t sa = links->addresses[links->row];
    const struct cunet_station *const station = &network->stations[sa];
    const uint64_t flags[FLAG_ROWS] = {station->received, station->linked, station->members};
    const uint64_t known[FLAG_ROWS] = {network->received_known, network->linked_known,
                                       network->members_known};
    const struct draw_area label = draw_take_left(&area, LABEL_COLUMNS);
    for (int row = 0; row < FLAG_ROWS; row++) {
        draw_text(label, row, 0, STYLE_TITLE, "%s %2u", names[row], sa);
        for (int i = 0; i < links->count; i++) {
            const bool set = bits_has(flags[row], links->addresses[i]);
            if (!bits_has(known[row], sa))
                draw_cell(links, area, row, i, STYLE_FAINT, "?", false);
            else
                draw_cell(links, area, row, i,
                          set               ? STYLE_GOOD
                          : i == links->row ? STYLE_FAINT
                                            : STYLE_BAD,
                          set ? "1" : "0", false);
        }
        if (bits_has(known[row], sa) && cell_column(links, links->count) + TOTAL_COLUMNS <= area.width)
            draw_text(area, row, cell_column(links, links->count), STYLE_PLAIN, "%*u set", TOTAL_COLUMNS - 4,
                      bits_count(flags[row]));
    }
}

static void draw_pair(const struct links *links, const struct cunet_network *network, struct draw_area area)
{
    const uint32_t receiver = links->addresses[links->row];
    const uint32_t sender = links->addresses[links->column];
    uint64_t by_all = 0;
    for (int i = 0; i < links->count; i++)
        by_all += lost_at(network, links->addresses[i], sender);
    g_autoptr(GString) text = g_string_new(NULL);
    if (receiver != sender && bits_has(network->received_known, receiver))
        g_string_printf(text, "SA %u missed %" PRIu64 " from SA %u%s. ", receiver,
                        lost_at(network, receiver, sender), sender,
                        stations_link_is_cut(network, receiver, sender) ? " and does not hear it now" : "");
    g_string_append_printf(text, "All together missed %" PRIu64 " from SA %u.", by_all, sender);
    draw_line(area, 0, 0, STYLE_PLAIN, text->str);
}

static void draw_title(const struct links *links, struct draw_area *area, bool losses)
{
    g_autoptr(GString) legend = g_string_new(NULL);
    uint64_t least = 1;
    for (uint32_t shade = 0; losses && shade < SHADES; shade++, least *= links->step)
        g_string_append_printf(legend, "%s %s+  ", shade_glyph(shade), stations_count(least, 4).text);
    draw_heading(area, losses ? "Packets missed" : "Links",
                 losses ? g_string_append(legend, "x not heard now")->str : "");
}

static void draw_map(struct links *links, const struct cunet_network *network, struct draw_area area)
{
    const struct draw_area axis = draw_take_top(&area, AXIS_ROWS);
    const int room = area.height - FLAG_ROWS - 1;
    const int rows = MAX(room < links->count ? room - 1 : room, 1);
    links->fold = (links->count + rows - 1) / rows;
    links->map = draw_take_top(&area, (links->count + links->fold - 1) / links->fold);
    draw_axis(links, axis, true);
    for (int first = 0; first < links->count; first += links->fold)
        draw_receivers(links, network, links->map, first / links->fold, first,
                       MIN(first + links->fold, links->count));
    if (area.height > FLAG_ROWS + 1 + (links->fold > 1))
        draw_take_top(&area, 1);
    if (links->fold > 1)
        draw_receivers(links, network, draw_take_top(&area, 1), 0, links->row, links->row + 1);
    draw_flags(links, network, draw_take_top(&area, FLAG_ROWS));
    draw_take_top(&area, area.height > 1);
    draw_pair(links, network, area);
}

static const char *draw(struct view *view, void *own, struct draw_area area)
{
    const struct cunet_network *const network = view->state->network;
    struct links *const links = own;
    links->count = 0;
    links->map = (struct draw_area){0};
    if (network->seen == 0)
        return draw_empty(area, "Links", "No station has been seen yet.");
    place_cursor(links, network);
    const int room = area.width - LABEL_COLUMNS;
    links->cell_width = CLAMP((room - TOTAL_COLUMNS) / links->count, 1, 3);
    links->first_column = MAX(links->column + 1 - MAX(room, 1), 0);
    draw_title(links, &area, stations_know_losses(view->state));
    if (stations_know_losses(view->state)) {
        draw_map(links, network, area);
        return "arrows move  w worst pair";
    }
    draw_axis(links, draw_take_top(&area, AXIS_ROWS), false);
    draw_flags(links, network, draw_take_top(&area, FLAG_ROWS));
    draw_paragraph(area, 1, STYLE_PLAIN,
                   view->state->tapped ? "These flags are what the tap heard. Who misses whom takes a layout "
                                         "with a status field, which 'cunetmon learn' can work out."
                                       : "A chip knows only its own flags. Who misses whom takes a logic "
                                         "analyser on the network's cable.");
    return "Up/Down station";
}

static bool press(struct view *view, void *own, int key)
{
    struct links *const links = own;
    int row = 0;
    int column = 0;
    if (links->count == 0)
        return false;
    if (key == 'w') {
        links->chosen = false;
        return true;
    }
    if (key == KEY_MOUSE && view_clicked(view, links->map, &row, &column)) {
        /* Another click on a folded row goes on to its next receiver. */
        links->row =
            row * links->fold + (links->row / links->fold == row ? (links->row + 1) % links->fold : 0);
        if (column >= LABEL_COLUMNS)
            links->column = links->first_column + (column - LABEL_COLUMNS) / links->cell_width;
    } else if (key == KEY_UP || key == 'k' || key == KEY_DOWN || key == 'j') {
        links->row += key == KEY_UP || key == 'k' ? -1 : 1;
    } else if (key == KEY_PPAGE || key == KEY_NPAGE) {
        links->row += key == KEY_PPAGE ? -8 : 8;
    } else if (key == KEY_LEFT || key == KEY_RIGHT) {
        links->column += key == KEY_LEFT ? -1 : 1;
    } else if (key == KEY_HOME || key == KEY_END) {
        links->column = key == KEY_HOME ? 0 : links->count;
    } else {
        return false;
    }
    links->row = CLAMP(links->row, 0, links->count - 1);
    links->column = CLAMP(links->column, 0, links->count - 1);
    links->receiver = links->addresses[links->row];
    links->sender = links->addresses[links->column];
    links->chosen = true;
    return true;
}

static const struct view_key help[] = {{"Up Down", "choose the receiver; PgUp and PgDn go by 8"},
                                       {"Left Right", "choose the sender; Home and End go to the ends"},
                                       {"w", "follow the pair with the most losses"},
                                       {0}};
const struct view_screen links_screen = {'3', "Links", help, sizeof(struct links), draw, press, false};
