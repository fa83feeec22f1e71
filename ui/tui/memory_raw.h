/* The part of the memory screen for packets that no layout explains. */
#ifndef TUI_MEMORY_RAW_H
#define TUI_MEMORY_RAW_H

#include "ui/report/raw_frames.h"
#include "ui/tui/list.h"

struct memory_raw {
    struct list list;
    bool wanted, hex;
    uint64_t muted[RAW_FRAMES_SLOTS][LAYOUT_BIT_WORDS];
};

/* Whether any station's packets are kept as bits. */
bool memory_raw_exists(const struct monitor_state *state);
/* Returns the keys, as a screen's draw does. */
const char *memory_raw_draw(const struct monitor_state *state, struct memory_raw *own, struct draw_area area);
/* The bits replace the memory if `r` asks for them, or if no memory is known. */
bool memory_raw_shows(const struct monitor_state *state, const struct memory_raw *own);
bool memory_raw_press(struct view *view, struct memory_raw *own, int key);

#endif
