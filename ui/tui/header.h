/* The lines above every screen: the source, the line, the lamps and the totals. */
#ifndef TUI_HEADER_H
#define TUI_HEADER_H

#include "ui/tui/replay.h"

#define HEADER_LAMP_NS (NS_PER_S * 3 / 10) /* long enough to show in three frames */

/* Takes them off the top of the area. */
void header_draw(const struct replay *replay, struct draw_area *area);

/* Parts for each bus's table. Those that return a number give the column after what they drew. */
void header_layout(struct draw_area area, int column, const struct monitor_state *state, const char *ours,
                   const char *warning);
/* The named lamp, then the bus's two alarms. */
int header_lamps(struct draw_area area, const struct monitor_state *state, const char *name, bool lit);
int header_count(struct draw_area area, int column, const char *label, uint64_t count, enum draw_style style);
void header_packets(struct draw_area area, int column, const struct monitor_state *state);

#endif
