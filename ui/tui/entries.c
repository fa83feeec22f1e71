#include "ui/tui/entries.h"

#include "decoders/base/bits.h"
#include "ui/report/events.h"
#include "ui/tui/screens.h"

#include <string.h>

uint32_t entries_usual_kinds(const struct monitor_state *state)
{
    const struct bus_screens *const bus = screens_of(state);
    return event_kinds_of(BUS_BIT(state->bus)) & ~(bus->hides_traffic ? EVENT_BIT(bus->traffic_event) : 0);
}

void entries_gather(struct entries *entries, const struct monitor_state *state, uint32_t kinds,
                    uint64_t stations)
{
    uint32_t ages[HISTORY_LISTS] = {0};
    entries->count = 0;
    while (state->history != NULL) {
        const struct history_entry *newest = NULL;
        enum history_list from = HISTORY_EVENTS;
        for (enum history_list list = 0; list < HISTORY_LISTS; list++) {
            const struct history_entry *const entry = history_entry(state->history, list, ages[list]);
            if (entry != NULL && (newest == NULL || entry->number > newest->number)) {
                newest = entry;
                from = list;
            }
        }
        if (newest == NULL)
            return;
        ages[from]++;
        if ((kinds & EVENT_BIT(newest->event.kind)) != 0 &&
            (stations == 0 || (stations & (newest->stations | events_stations(&newest->event))) != 0))
            entries->rows[entries->count++] = newest;
    }
}

const struct history_entry *entries_place(struct entries_cursor *cursor, const struct entries *entries,
                                          struct draw_area area)
{
    struct list *const list = &cursor->list;
    int index = 0;
    while (cursor->number != 0 && index + 1 < entries->count && entries->rows[index]->number > cursor->number)
        index++;
    /* The chosen row stays where it is on the screen while newer ones come. */
    list->first += index - list->selected;
    list->selected = index;
    list_place(list, entries->count, area);
    return entries->count > 0 ? entries->rows[index] : NULL;
}

enum list_action entries_press(struct entries_cursor *cursor, const struct entries *entries,
                               struct view *view, int key)
{
    const struct history_entry *const selected = entries_place(cursor, entries, cursor->list.area);
    if (key == KEY_HOME || (key == KEY_ESCAPE && cursor->number != 0)) {
        cursor->number = 0;
        return LIST_MOVED;
    }
    if (selected == NULL)
        return LIST_IGNORED;
    if (key == 't') {
        view->seek_ns = selected->made_ns + 1;
        cursor->number = selected->number;
        return LIST_MOVED;
    }
    const enum list_action action = list_press(&cursor->list, view, key);
    if (action != LIST_IGNORED)
        cursor->number = entries->rows[cursor->list.selected]->number;
    return action;
}

struct list_note entries_note(const struct entries_cursor *cursor)
{
    struct list_note note;
    g_snprintf(note.text, sizeof note.text, "%s  %s", cursor->number == 0 ? "following" : "Home follows",
               list_note(&cursor->list).text);
    g_strchomp(note.text);
    return note;
}

void entries_text(GString *out, const struct monitor_state *state, const struct history_entry *entry)
{
    struct spi_transfer room;
    const struct event event = history_event(entry, &room);
    struct record record;
    events_describe(&event, state->layout, &record);
    if (bits_count(entry->stations) > 1)
        record.fields[0] = (struct record_field){record.fields[0].name, RECORD_SET, entry->stations, NULL};
    record_append_text(g_string_truncate(out, 0), &record);
}

static enum draw_style style_of(const struct history_entry *entry)
{
    static const enum draw_style styles[] = {[SEVERITY_TRAFFIC] = STYLE_PLAIN,
                                             [SEVERITY_NOTE] = STYLE_ACCENT,
                                             [SEVERITY_GOOD] = STYLE_GOOD,
                                             [SEVERITY_WARNING] = STYLE_WARNING,
                                             [SEVERITY_FAULT] = STYLE_BAD};
    struct spi_transfer room;
    const struct event event = history_event(entry, &room);
    return styles[events_severity(&event)];
}

void entries_draw_row(struct draw_area area, int row, const struct monitor_state *state,
                      const struct history_entry *entry, bool selected)
{
    g_autoptr(GString) text = g_string_new(NULL);
    entries_text(text, state, entry);
    const int time = (int)strcspn(text->str, " ");
    const int name = 1 + (int)strcspn(text->str + time + 1, " ");
    const int widest = g_snprintf(NULL, 0, "%.9f", (double)state->now_ns / 1e9);
    if (selected)
        draw_fill(area, row, 0, STYLE_BAR, " ");
    int column = draw_text(area, row, MAX(widest - time, 0), selected ? STYLE_BAR : STYLE_FAINT, "%.*s", time,
                           text->str);
    column =
        draw_text(area, row, column, selected ? STYLE_BAR : style_of(entry), "%.*s", name, text->str + time);
    draw_line(area, row, column, selected ? STYLE_BAR : STYLE_PLAIN, text->str + time + name);
}
