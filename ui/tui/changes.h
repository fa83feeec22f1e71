/* Which bits of memory are lit as having just changed, and which the user has muted. Zero-initialise it. */
#ifndef TUI_CHANGES_H
#define TUI_CHANGES_H

#include "ui/tui/view.h"

struct changes {
    uint64_t muted[MAP_MEMORY_BYTES / 8];
};

/* The latest change in a run of bits, or HISTORY_NEVER. */
int64_t changes_latest_ns(const struct changes *self, const struct monitor_state *state, int first_bit,
                          int bits);
enum draw_style changes_style(const struct changes *self, const struct monitor_state *state, int first_bit,
                              int bits);
/* Adds ", 12 bits muted" if any are. */
void changes_append_muted(const struct changes *self, GString *out);
/* u mutes the bits that keep changing, and U brings all back. */
bool changes_press(struct changes *self, struct view *view, int key);

#endif
