/* The parts of the overview that only show. Each draws its own heading. */
#ifndef TUI_PANELS_H
#define TUI_PANELS_H

#include "ui/tui/view.h"

#define PANELS_ANY_STATION (-1)

/* How many charts panels_trend() stacks. */
int panels_trend_count(const struct monitor_state *state);
void panels_trend(const struct monitor_state *state, struct draw_area area);

void panels_events(const struct monitor_state *state, struct draw_area area, int32_t sa);

/* All that is known of one station. */
void panels_station(const struct monitor_state *state, struct draw_area area, uint32_t sa);
void panels_satellite(const struct monitor_state *state, struct draw_area area, uint32_t sa);

#endif
