/* The memory screen of an HLS: each satellite's words, with changes lit and the selected one spelt out. */
#include "ui/tui/changes.h"
#include "ui/tui/memory_raw.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/stations.h"

#define WORD_BITS 16
#define DETAIL_ROWS 4
#define COUNTER_COLUMNS 5

/* Where each part of a row begins. */
enum {
    AT_DO = 3,
    AT_DI = 22,
    AT_COMMAND = 40,
    AT_COUNTERS = 46,
    AT_NAME = 82
};

struct memory {
    struct list list;
    struct changes changes;
    struct memory_raw raw;
};

static bool knows(const struct hls_satellite *satellite, uint32_t area)
{
    return bits_has(satellite->known, area);
}

static uint32_t word_of(const struct hls_satellite *satellite, uint32_t area)
{
    return area == MAP_DO_AREA ? satellite->out : satellite->areas[area];
}

static bool is_stale(const struct monitor_state *state, uint32_t sa)
{
    return bits_has(state->hls->heard & ~state->hls->answering, sa);
}

static enum draw_style style_of(const struct memory *own, const struct monitor_state *state, uint32_t sa,
                                uint32_t area, int bit, int bits)
{
    return area != MAP_DO_AREA && is_stale(state, sa)
               ? STYLE_FAINT
               : changes_style(&own->changes, state, 8 * (int)map_word_address(area, sa) + bit, bits);
}

static void draw_bits(const struct memory *own, const struct monitor_state *state, uint32_t sa, uint32_t area,
                      struct draw_area row, int column)
{
    const struct hls_satellite *const satellite = &state->hls->satellites[sa];
    if (!knows(satellite, area))
        draw_text(row, 0, column, STYLE_FAINT, "?");
    for (int i = 0; knows(satellite, area) && i < WORD_BITS; i++)
        draw_text(row, 0, column + i + i / 8, style_of(own, state, sa, area, WORD_BITS - 1 - i, 1), "%u",
                  word_of(satellite, area) >> (WORD_BITS - 1 - i) & 1);
}

static void draw_row(const struct memory *own, const struct monitor_state *state, uint32_t sa, bool selected,
                     struct draw_area row)
{
    const struct hls_satellite *const satellite = &state->hls->satellites[sa];
    draw_text(row, 0, 0,
              selected                          ? STYLE_BAR
              : bits_has(state->hls->heard, sa) ? STYLE_TITLE
                                                : STYLE_FAINT,
              "%2u", sa);
    draw_bits(own, state, sa, MAP_DO_AREA, row, AT_DO);
    draw_text(row, 0, AT_DI - 1, STYLE_BAD, "%s", is_stale(state, sa) ? "!" : "");
    draw_bits(own, state, sa, 0, row, AT_DI);
    if ((satellite->known & HLS_KNOWN_COMMAND) != 0)
        draw_text(row, 0, AT_COMMAND + 1, STYLE_PLAIN, "%X", satellite->command);
    else
        draw_text(row, 0, AT_COMMAND + 1, STYLE_FAINT, "?");
    draw_text(row, 0, AT_COMMAND + 3, STYLE_WARNING_LIT, "%s", satellite->dreq ? "R" : "");
    for (uint32_t area = 1; area < HLS_AREAS; area++) {
        const int column = AT_COUNTERS + (int)(area - 1) * COUNTER_COLUMNS;
        /* A number that does not fit is left out: cut short, it would read as another number. */
        if (knows(satellite, area) && column + COUNTER_COLUMNS - 1 <= row.width)
            draw_text(row, 0, column, style_of(own, state, sa, area, 0, WORD_BITS), "%04x",
                      word_of(satellite, area));
        else if (!knows(satellite, area))
            draw_text(row, 0, column, STYLE_FAINT, "?");
    }
    if (map_station_name(state->map, sa) != NULL)
        draw_line(row, 0, AT_NAME, STYLE_PLAIN, map_station_name(state->map, sa));
}

static void draw_titles(const struct memory *own, struct draw_area area)
{
    g_autoptr(GString) title = g_string_new("Memory");
    g_autofree char *note = g_strdup_printf("R DREQ  ! stale  %s", list_note(&own->list).text);
    changes_append_muted(&own->changes, title);
    draw_heading(&area, title->str, g_strchomp(note));
    draw_text(area, 0, 0, STYLE_TITLE, "SA");
    draw_text(area, 0, AT_DO, STYLE_TITLE, "Do 15-8  7-0");
    draw_text(area, 0, AT_DI, STYLE_TITLE, "Di 15-8  7-0");
    draw_text(area, 0, AT_COMMAND, STYLE_TITLE, "Cmd");
    for (int counter = 1; counter < HLS_AREAS; counter++)
        draw_text(area, 0, AT_COUNTERS + (counter - 1) * COUNTER_COLUMNS, STYLE_TITLE, "%s",
                  map_area_names[counter]);
}

static void describe(const struct memory *own, const struct monitor_state *state, uint32_t sa, GString *out)
{
    int64_t changed_ns = HISTORY_NEVER;
    for (uint32_t area = 0; area < MAP_AREAS; area++) {
        const int64_t latest_ns =
            changes_latest_ns(&own->changes, state, 8 * (int)map_word_address(area, sa), WORD_BITS);
        changed_ns = MAX(changed_ns, latest_ns);
    }
    g_string_printf(out, "Satellite %u", sa);
    if (map_station_name(state->map, sa) != NULL)
        g_string_append_printf(out, " (%s)", map_station_name(state->map, sa));
    if (is_stale(state, sa))
        g_string_append(out, ": stale, it is silent");
    else if (changed_ns != HISTORY_NEVER)
        g_string_append_printf(out, ": changed %s ago",
                               units_duration((double)MAX(state->now_ns - changed_ns, 0)).text);
}

static void draw_details(const struct memory *own, const struct monitor_state *state, uint32_t sa,
                         struct draw_area area)
{
    static const uint32_t ports[] = {MAP_DO_AREA, 0};
    const struct hls_satellite *const satellite = &state->hls->satellites[sa];
    g_autoptr(GString) title = g_string_new(NULL);
    describe(own, state, sa, title);
    draw_heading(&area, title->str, "");
    for (size_t i = 0, column = 0; i < G_N_ELEMENTS(ports); i++, column += AT_DI) {
        const uint32_t word = word_of(satellite, ports[i]);
        draw_text(area, 0, (int)column, STYLE_PLAIN, knows(satellite, ports[i]) ? "%s 0x%04x = %u" : "%s ?",
                  map_area_names[ports[i]], word, word);
    }
    for (uint32_t counter = 1, column = 0; counter < HLS_AREAS; counter++, column += 11)
        draw_text(area, 1, (int)column, STYLE_PLAIN, knows(satellite, counter) ? "%s %u" : "%s ?",
                  map_area_names[counter], word_of(satellite, counter));
    if ((satellite->known & HLS_KNOWN_COMMAND) != 0)
        draw_text(area, 2, 0, STYLE_PLAIN, "Command %X %s %s%s", satellite->command,
                  hls_clears(satellite->command) ? "clears" : "reads",
                  map_area_names[hls_area(satellite->command)],
                  satellite->dreq ? "; it has raised DREQ" : "");
}

static const char *draw(struct view *view, void *context, struct draw_area area)
{
    struct memory *const own = context;
    const struct monitor_state *const state = view->state;
    if (memory_raw_shows(state, &own->raw))
        return memory_raw_draw(state, &own->raw, area);
    uint32_t addresses[HLS_ADDRESSES];
    int count = 0;
    for (uint64_t rest = stations_listed(state); rest != 0;)
        addresses[count++] = bits_pop(&rest);
    const struct draw_area head = draw_take_top(&area, 2);
    const struct draw_area foot = draw_take_bottom(&area, area.height > 2 * DETAIL_ROWS ? DETAIL_ROWS : 0);
    list_place(&own->list, count, area);
    draw_titles(own, head);
    if (count == 0) {
        draw_paragraph(area, 0, STYLE_PLAIN, "No scan has been seen yet.");
        return "";
    }
    for (int index = own->list.first; index < own->list.end; index++)
        draw_row(own, state, addresses[index], index == own->list.selected, draw_take_top(&area, 1));
    draw_details(own, state, addresses[own->list.selected], foot);
    return memory_raw_exists(state) ? "Up/Down select  u/U mute  r packet bits"
                                    : "Up/Down select  u/U mute/unmute";
}

static bool press(struct view *view, void *context, int key)
{
    struct memory *const own = context;
    if (key == 'r' || memory_raw_shows(view->state, &own->raw))
        return memory_raw_press(view, &own->raw, key);
    return changes_press(&own->changes, view, key) || list_press(&own->list, view, key) != LIST_IGNORED;
}

static const struct view_key help[] = {{"Up Down", "select a satellite"},
                                       {"u U", "mute busy bits; unmute all"},
                                       {"r f", "packet bits, with no layout; as bits or hex"},
                                       {0}};
const struct view_screen memory_hls_screen = {'2', "Memory", help, sizeof(struct memory), draw, press, false};
