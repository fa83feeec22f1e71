/* The part of the memory screen for packets that no layout explains. */
#ifndef TUI_MEMORY_RAW_H
#define TUI_MEMORY_RAW_H

#include "ui/tui/list.h"

struct memory_raw {
    struct list list;
    bool hex;
    uint64_t muted[CUNET_MAX_FRAMES][LAYOUT_BIT_WORDS];
};

/* Whether any station's packets are kept as bits. */
bool memory_raw_exists(const struct cunet_network *network);
void memory_raw_draw(const struct cunet_network *network, struct memory_raw *own, struct draw_area area);
bool memory_raw_press(struct view *view, struct memory_raw *own, int key);

#endif
