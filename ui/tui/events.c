/* The events: a list to filter and search, whose rows open in full. */
#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/tui/entries.h"
#include "ui/tui/screens.h"
#include "ui/tui/waveform.h"

#include <string.h>

struct events {
    struct entries_cursor cursor;
    uint32_t kinds; /* 0 for the usual ones */
    uint64_t stations;
    char search[VIEW_TEXT_BYTES]; /* in lower case */

    bool open;
    struct history_entry opened;
    struct waveform waveform;
};

static uint32_t kinds_of(const struct events *self, const struct monitor_state *state)
{
    return self->kinds != 0 ? self->kinds : entries_usual_kinds(state);
}

static void gather(struct events *self, const struct view *view, struct entries *entries)
{
    entries_gather(entries, view->state, kinds_of(self, view->state), self->stations);
    entries_place(&self->cursor, entries, self->cursor.list.area);
}

static bool matches(const struct events *self, const struct monitor_state *state,
                    const struct history_entry *entry)
{
    g_autoptr(GString) text = g_string_new(NULL);
    entries_text(text, state, entry);
    g_string_ascii_down(text);
    /* The line pads the event's name, which a user should not have to copy. */
    for (const char *twice = NULL;
         (twice = strstr(text->str, "  ")) != NULL && strstr(self->search, "  ") == NULL;)
        g_string_erase(text, twice - text->str, 1);
    return strstr(text->str, self->search) != NULL;
}

/* From `skip` rows past the cursor, in the direction of `step`, and around the end. */
static void find(struct events *self, struct view *view, int step, int skip)
{
    struct entries entries;
    gather(self, view, &entries);
    for (int i = skip; i < entries.count + skip; i++) {
        const int index = (self->cursor.list.selected + step * i + entries.count) % entries.count;
        if (matches(self, view->state, entries.rows[index])) {
            self->cursor.number = entries.rows[index]->number;
            self->cursor.list.selected = index;
            return;
        }
    }
    view_say(view, "No event in the list has '%s'.", self->search);
}

static void take_search(struct view *view, void *context, const char *typed)
{
    struct events *const self = context;
    g_autofree char *lower = g_ascii_strdown(typed, -1);
    g_strlcpy(self->search, lower, sizeof self->search);
    if (*typed != '\0')
        find(self, view, 1, 0);
}

static void take_kinds(struct view *view, void *context, const char *typed)
{
    g_auto(GStrv) words = g_strsplit_set(typed, ", ", -1);
    const uint32_t possible = event_kinds_of(BUS_BIT(view->state->bus));
    uint32_t named[2] = {0, 0}; /* to show, and to hide */
    for (char **word = words; *word != NULL; word++) {
        const bool hidden = **word == '-';
        enum event_kind kind = 0;
        struct error error;
        if (g_ascii_strcasecmp(*word, "all") == 0) {
            named[0] = possible;
        } else if (event_parse(*word + hidden, &kind, &error)) {
            named[hidden] |= EVENT_BIT(kind);
        } else if (**word != '\0') {
            view_say(view, "%s", error.message);
            return;
        }
    }
    if (named[0] != 0 && (named[0] & possible) == 0) {
        view_say(view, "This bus has no %s events.", event_types[bits_lowest(named[0])].name);
        return;
    }
    ((struct events *)context)->kinds =
        (named[0] != 0 ? named[0] : entries_usual_kinds(view->state)) & ~named[1];
}

static void take_stations(struct view *view, void *context, const char *typed)
{
    g_autofree char *text = g_strstrip(g_strdup(typed));
    uint64_t stations = 0;
    struct error error;
    if (*text == '\0' || g_ascii_strcasecmp(text, "all") == 0 || units_parse_set(text, &stations, &error))
        ((struct events *)context)->stations = stations;
    else
        view_say(view, "%s", error.message);
}

static void describe_filter(const struct events *self, const struct monitor_state *state, GString *out)
{
    const uint32_t kinds = kinds_of(self, state);
    const uint32_t possible = event_kinds_of(BUS_BIT(state->bus));
    const bool most = 2 * bits_count(kinds & possible) >= bits_count(possible);
    const char *joint = most ? ": all but " : ": ";
    for (uint32_t kind = 0; kind < EVENT_KINDS; kind++) {
        if (bits_has(possible, kind) && bits_has(kinds, kind) != most) {
            g_string_append_printf(out, "%s%s", joint, event_types[kind].name);
            joint = ",";
        }
    }
    if (self->stations != 0)
        g_string_append_printf(out, "  SA %s", units_set(self->stations).text);
    if (*self->search != '\0')
        g_string_append_printf(out, "  /%s", self->search);
}

static const char *draw_opened(struct events *self, const struct monitor_state *state, struct draw_area area)
{
    if (self->opened.event.burst != NULL) {
        waveform_draw(&self->waveform, state, &self->opened, area);
        return "Left/Right event  z zoom  t go there  Esc back";
    }
    g_autoptr(GString) text = g_string_new(NULL);
    entries_text(text, state, &self->opened);
    draw_heading(&area, "Event", "");
    /* Cut at the edge and not between words, because data can be longer than a row. The text is ASCII. */
    for (int row = 0; row < area.height && row * area.width < (int)text->len; row++)
        draw_text(area, row, 0, STYLE_PLAIN, "%s", &text->str[(size_t)row * (size_t)area.width]);
    return "Left/Right event  t go there  Esc back";
}

static const char *draw(struct view *view, void *own, struct draw_area area)
{
    struct events *const self = own;
    const struct list *const list = &self->cursor.list;
    if (self->open)
        return draw_opened(self, view->state, area);
    struct entries entries;
    struct draw_area heading = draw_take_top(&area, 1);
    g_autoptr(GString) title = g_string_new("Events");
    entries_gather(&entries, view->state, kinds_of(self, view->state), self->stations);
    entries_place(&self->cursor, &entries, area);
    describe_filter(self, view->state, title);
    draw_heading(&heading, title->str, entries_note(&self->cursor).text);
    const struct draw_area marks = draw_take_left(&area, 1);
    for (int index = list->first; index < list->end; index++) {
        const bool selected = index == list->selected;
        const bool found = *self->search != '\0' && matches(self, view->state, entries.rows[index]);
        draw_text(marks, index - list->first, 0, selected ? STYLE_BAR : STYLE_STRONG, "%s",
                  selected ? ">"
                  : found  ? "/"
                           : " ");
        entries_draw_row(area, index - list->first, view->state, entries.rows[index], selected);
    }
    if (entries.count == 0)
        draw_paragraph(area, 0, STYLE_PLAIN,
                       self->kinds != 0 || self->stations != 0
                           ? "No recent event passes the filter. Esc clears it."
                           : "No events so far.");
    return *self->search != '\0' ? "Enter open  n/N next/previous  t go  Esc clear"
                                 : "Enter open  / find  f kind  s SA  p packets";
}

static void open_entry(struct events *self, const struct history_entry *entry)
{
    self->open = true;
    self->opened = *entry;
    self->cursor.number = entry->number;
    self->waveform = (struct waveform){.zoom = self->waveform.zoom};
}

/* Opens the next older or newer event. The open one may have dropped out of the history by now. */
static void open_neighbour(struct events *self, struct view *view, bool older)
{
    struct entries entries;
    gather(self, view, &entries);
    for (int i = 0; i < entries.count; i++) {
        const struct history_entry *const entry = entries.rows[older ? i : entries.count - 1 - i];
        if (older ? entry->number < self->opened.number : entry->number > self->opened.number) {
            open_entry(self, entry);
            return;
        }
    }
    view_say(view, "The list has no %s event.", older ? "earlier" : "later");
}

static bool press_opened(struct events *self, struct view *view, int key)
{
    if (key == KEY_ESCAPE || key == KEY_RETURN)
        self->open = false;
    else if (key == KEY_LEFT || key == KEY_RIGHT)
        open_neighbour(self, view, key == KEY_LEFT);
    else if (key == 't')
        view->seek_ns = self->opened.made_ns + 1;
    else
        return waveform_press(&self->waveform, view, key);
    return true;
}

static bool press_list(struct events *self, struct view *view, int key)
{
    struct entries entries;
    gather(self, view, &entries);
    const enum list_action action = entries_press(&self->cursor, &entries, view, key);
    if (action == LIST_OPENED)
        open_entry(self, entries.rows[self->cursor.list.selected]);
    if (action == LIST_IGNORED && key == KEY_ESCAPE) {
        self->kinds = 0;
        self->stations = 0;
    }
    return action != LIST_IGNORED || key == KEY_ESCAPE;
}

static bool press(struct view *view, void *own, int key)
{
    struct events *const self = own;
    if (self->open)
        return press_opened(self, view, key);
    if (key == '/')
        view_ask(view, take_search, self, "Find: ");
    else if ((key == 'n' || key == 'N') && *self->search != '\0')
        find(self, view, key == 'n' ? 1 : -1, 1);
    else if (key == KEY_ESCAPE && *self->search != '\0')
        *self->search = '\0';
    else if (key == 'f')
        view_ask(view, take_kinds, self, "Kinds (%s or all): ", screens_of(view->state)->filter_example);
    else if (key == 's')
        view_ask(view, take_stations, self,
                 "%s (2,4-9 or all): ", stations_words(view->state)->stations_title);
    else if (key == 'p')
        self->kinds = kinds_of(self, view->state) ^ EVENT_BIT(screens_of(view->state)->traffic_event);
    else
        return press_list(self, view, key);
    return true;
}

static const struct view_key help[] = {
    {"Enter", "open the event; a packet, error, stray or burst shows its waveform"},
    {"Left Right z", "in an open event: the earlier or later one; zoom"},
    {"/ n N", "find text; the next match down or up"},
    {"f s p", "filter by kind; by address; show or hide good packets"},
    {"t", "take the replay to the event"},
    {"Home", "follow the newest"},
    {"Esc", "clear the search, then follow the newest, then clear the filters"},
    {0},
};
const struct view_screen events_screen = {'5', "Events", help, sizeof(struct events), draw, press, false};
