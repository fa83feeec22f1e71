/* The history's entries as the rows of a list, newest first. The cursor follows the newest until it is moved.
 */
#ifndef TUI_ENTRIES_H
#define TUI_ENTRIES_H

#include "ui/tui/list.h"

/* The rows point into the state, so they are valid for one call of a screen only. */
struct entries {
    int count;
    const struct history_entry *rows[HISTORY_EVENT_ENTRIES + HISTORY_PACKET_ENTRIES + HISTORY_MAIL_ENTRIES];
};

/* Zero-initialise it. */
struct entries_cursor {
    struct list list;
    uint64_t number; /* of the chosen entry, or 0 to follow the newest */
};

/* The kinds that are shown by default, as EVENT_BIT()s. */
uint32_t entries_usual_kinds(const struct monitor_state *state);
/* With `stations` 0, every event passes, including those without a station. */
void entries_gather(struct entries *entries, const struct monitor_state *state, uint32_t kinds,
                    uint64_t stations);

/* Before drawing the rows, and before a key. Returns the selected entry, or NULL in an empty list. */
const struct history_entry *entries_place(struct entries_cursor *cursor, const struct entries *entries,
                                          struct draw_area area);
/* Besides the keys of a list, Home and Esc follow the newest again, and t takes the replay to the entry. */
enum list_action entries_press(struct entries_cursor *cursor, const struct entries *entries,
                               struct view *view, int key);
/* "following  1-17 of 51" */
struct list_note entries_note(const struct entries_cursor *cursor);

/* The line of `dump`, with all the stations that share the entry. It replaces what is in `out`. */
void entries_text(GString *out, const struct monitor_state *state, const struct history_entry *entry);
void entries_draw_row(struct draw_area area, int row, const struct monitor_state *state,
                      const struct history_entry *entry, bool selected);

#endif
