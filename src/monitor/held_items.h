/* Copies of items, kept in order while a layout is looked for. */
#ifndef MONITOR_HELD_ITEMS_H
#define MONITOR_HELD_ITEMS_H

#include "src/recording/item.h"

#include <glib.h>

struct held_items {
    GArray *items;
    uint32_t played;                       /* so many of the first have gone on to the session */
    struct item_line lines[ITEM_CHANNELS]; /* as they were before the first; the baud rate is 0 for none */
};

void held_items_init(struct held_items *held);
void held_items_clear(struct held_items *held);

void held_items_add(struct held_items *held, const struct item *item);
/* For an item that goes by, with none held. */
void held_items_note_line(struct held_items *held, const struct item *item);
/* Forgets all but the latest `keep` of those played. */
void held_items_trim(struct held_items *held, uint32_t keep);

static inline const struct item *held_items_at(const struct held_items *held, uint32_t index)
{
    return &g_array_index(held->items, struct item, index);
}

#endif
