/* The lines above every screen: the source, the line, the lamps and the totals. */
#ifndef TUI_HEADER_H
#define TUI_HEADER_H

#include "ui/tui/replay.h"

/* Takes them off the top of the area. */
void header_draw(const struct replay *replay, struct draw_area *area);

#endif
