#include "ui/tui/waveform.h"

#include "decoders/base/bits.h"
#include "ui/report/names.h"
#include "ui/tui/dissect.h"

#include <string.h>

#define GUTTER_COLUMNS 4 /* for the number of a band's first pulse */

/* The rows of a band. */
enum {
    ROW_HIGH,
    ROW_LOW,
    ROW_BITS,
    ROW_NAMES,
    ROW_VALUES,
    BAND_ROWS
};

struct bands {
    int zoom;
    int pulses, rows; /* of each */
    int count;
};

static struct bands bands_of(const struct dissection *parts, int width, int zoom)
{
    const int pulses = MAX((width - GUTTER_COLUMNS) / zoom / 2 * 2, 2);
    return (struct bands){zoom, pulses, parts->count > 1 ? BAND_ROWS : ROW_NAMES + 1,
                          parts->burst->pulse_count / pulses + 1};
}

/* A burst runs from edge to edge, so just outside it the line has the other level. */
static bool level_at(const struct line_burst *burst, int pulse)
{
    const int inside = MAX(MIN(pulse, burst->pulse_count - 1), 0);
    return bits_test(burst->pulses, (uint32_t)inside) == (inside == pulse);
}

static void draw_pulse(struct draw_area area, int row, int column, int zoom, const struct dissection *parts,
                       int pulse)
{
    const bool high = level_at(parts->burst, pulse);
    const bool bad = pulse == parts->bad_pulse;
    const enum draw_style style = bad                                 ? STYLE_BAD_LIT
                                  : pulse < parts->burst->pulse_count ? STYLE_GOOD
                                                                      : STYLE_FAINT;
    for (int i = 0; i < zoom; i++) {
        const bool edge = i == 0 && high != level_at(parts->burst, pulse - 1);
        const char *const flat = draw_glyph("─", "_");
        const char *const top =
            high ? draw_glyph(edge ? "┌" : flat, flat) : draw_glyph(edge ? "┐" : " ", " ");
        const char *const low =
            high ? draw_glyph(edge ? "┘" : " ", " ") : draw_glyph(edge ? "└" : flat, flat);
        draw_text(area, row + ROW_HIGH, column + i, style, "%s", top);
        draw_text(area, row + ROW_LOW, column + i, style, "%s",
                  edge && zoom > 1 ? draw_glyph(low, "|") : low);
    }
    /* A bit is the inverse of its first pulse, and it stands under the edge in its middle. */
    const bool second = pulse > parts->first_pulse && (pulse - parts->first_pulse) % 2 == 1;
    if (bad)
        draw_text(area, row + ROW_BITS, column, STYLE_BAD, "%s", draw_glyph("▲", "^"));
    else if (second)
        draw_text(area, row + ROW_BITS, column, STYLE_PLAIN, "%d",
                  level_at(parts->burst, pulse - 1) == parts->inverted);
}

/* `area` is as wide as the stretch of the part that this band holds. */
static void draw_part(struct draw_area area, int row, const struct dissect_part *part, bool begins,
                      bool labelled)
{
    const int room = area.width - 1;
    const int length = (int)strlen(part->name);
    draw_fill(area, row + ROW_NAMES, 0, STYLE_FAINT, draw_glyph("─", "-"));
    if (begins)
        draw_text(area, row + ROW_NAMES, 0, STYLE_FAINT, "%s", draw_glyph("├", "|"));
    /* A shortened name keeps its last character, which tells reply0 from reply1. */
    if (length <= room)
        draw_text(area, row + ROW_NAMES, 1, STYLE_STRONG, "%s", part->name);
    else if (labelled && room > 0)
        draw_text(area, row + ROW_NAMES, 1, STYLE_STRONG, "%.*s%s", room - 1, part->name,
                  part->name + length - 1);
    if (labelled)
        draw_line(area, row + ROW_VALUES, 1, STYLE_TITLE,
                  (int)strlen(part->value.text) <= room || *part->number == '\0' ? part->value.text
                                                                                 : part->number);
}

static void draw_band(struct draw_area area, int row, const struct dissection *parts, struct bands bands,
                      int first)
{
    const int end = first + bands.pulses;
    draw_text(draw_take_left(&area, GUTTER_COLUMNS), row + ROW_LOW, 0, STYLE_FAINT, "%3d", first);
    for (int pulse = first; pulse < end && pulse <= parts->burst->pulse_count; pulse++)
        draw_pulse(area, row, (pulse - first) * bands.zoom, bands.zoom, parts, pulse);
    for (const struct dissect_part *part = parts->parts; part < parts->parts + parts->count; part++) {
        const int from = MAX(part->begin, first);
        const int here = MIN(part->end, end) - from;
        /* The value goes in the first of the bands that hold most of the part. */
        const int before = MIN(from - part->begin, bands.pulses);
        const int after = MIN(part->end - end, bands.pulses);
        struct draw_area rest = area;
        draw_take_left(&rest, (from - first) * bands.zoom);
        if (here > 0)
            draw_part(draw_take_left(&rest, here * bands.zoom), row, part, from == part->begin,
                      here > before && here >= after);
    }
}

/* The verdict and every value in full. Returns the row after them. */
static int draw_summary(struct draw_area area, int row, const struct dissection *parts)
{
    g_autoptr(GString) text = g_string_new(parts->verdict);
    if (parts->bad_pulse != LINE_NO_PULSE)
        g_string_append_printf(text, " First bad pulse: %d %s", parts->bad_pulse, draw_glyph("▲", "^"));
    row = draw_paragraph(area, row, parts->faulty ? STYLE_BAD : STYLE_PLAIN, text->str);
    g_string_truncate(text, 0);
    for (const struct dissect_part *part = parts->parts; part < parts->parts + parts->count; part++)
        if (*part->value.text != '\0')
            g_string_append_printf(text, "%s%s=%s", text->len > 0 ? " " : "", part->name, part->value.text);
    return text->len > 0 ? draw_paragraph(area, row, STYLE_PLAIN, text->str) : row;
}

static void draw_title(const struct waveform *self, const struct history_entry *entry, struct draw_area area)
{
    const struct event *const event = &entry->event;
    g_autoptr(GString) title = g_string_new(NULL);
    g_string_printf(title, "%.9f %s", (double)event->time_ns / NS_PER_S, event_types[event->kind].name);
    if (event->sa >= 0)
        g_string_append_printf(title, " sa=%d", event->sa);
    if (event->hls != EVENT_NOT_HLS)
        g_string_append(title, event->hls == EVENT_HLS_COMMAND ? " command" : " response");
    g_string_append_printf(title, "  %u pulses in %s", entry->burst.pulse_count,
                           units_duration((double)entry->burst.length_ps / 1000).text);
    draw_heading(&area, title->str, list_note(&self->page).text);
}

void waveform_draw(struct waveform *self, const struct monitor_state *state,
                   const struct history_entry *entry, struct draw_area area)
{
    struct dissection parts;
    dissect(&parts, state, entry);
    const struct draw_area heading = draw_take_top(&area, 1);
    const int summary_rows = draw_summary((struct draw_area){.width = area.width}, 0, &parts);
    draw_summary(draw_take_top(&area, MIN(summary_rows, area.height / 3)), 0, &parts);
    struct bands bands = bands_of(&parts, area.width, self->zoom != 0 ? self->zoom : 2);
    if (self->zoom == 0 && bands.count * bands.rows > area.height)
        bands = bands_of(&parts, area.width, 1);
    bands.rows += bands.count * (bands.rows + 1) <= area.height;
    if (!self->placed && parts.bad_pulse != LINE_NO_PULSE)
        self->page.selected =
            (parts.bad_pulse / bands.pulses - MAX(area.height / bands.rows - 1, 0) / 2) * bands.rows;
    self->placed = true;
    self->shown_zoom = bands.zoom;
    self->page.cursorless = true;
    list_place(&self->page, bands.count * bands.rows, area);
    draw_title(self, entry, heading);
    for (int band = self->page.first / bands.rows; band * bands.rows < self->page.end; band++)
        draw_band(area, band * bands.rows - self->page.first, &parts, bands, band * bands.pulses);
}

bool waveform_press(struct waveform *self, const struct view *view, int key)
{
    if (key == 'z')
        *self = (struct waveform){.zoom = self->shown_zoom == 1 ? 2 : 1};
    return key == 'z' || list_press(&self->page, view, key) != LIST_IGNORED;
}
