/* The keys that step through the orders that the data may have, and save the layout. */
#ifndef TUI_LAYOUT_KEYS_H
#define TUI_LAYOUT_KEYS_H

#include "ui/tui/replay.h"

/* Returns whether it used the key. */
bool layout_keys_press(struct replay *replay, int key);

#endif
