/* A burst's pulses, wrapped over the area, with its bits and the layout's fields below them. */
#ifndef TUI_WAVEFORM_H
#define TUI_WAVEFORM_H

#include "ui/tui/list.h"

/* Zero-initialise it. */
struct waveform {
    struct list page;
    int zoom; /* columns a pulse as the user chose, or 0 */
    int shown_zoom;
    bool placed; /* the page has been scrolled to the bad pulse */
};

/* The entry has a burst. */
void waveform_draw(struct waveform *self, const struct monitor_state *state,
                   const struct history_entry *entry, struct draw_area area);
bool waveform_press(struct waveform *self, const struct view *view, int key);

#endif
