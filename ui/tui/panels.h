/* The parts of the overview that take no keys. Each draws its own heading. */
#ifndef TUI_PANELS_H
#define TUI_PANELS_H

#include "ui/tui/screens.h"

/* How many charts panels_trend() stacks. */
int panels_trend_count(const struct monitor_state *state);
void panels_trend(const struct monitor_state *state, struct draw_area area);

/* The latest of a station, or of all with MEASURES_BUS. */
void panels_events(const struct monitor_state *state, struct draw_area area, int32_t sa);

/* Lines of a station's details. Each takes its rows off the top of the area. panels_fact() frees the text. */
void panels_fact(struct draw_area *area, const char *label, bool alarming, char *text);
void panels_state(struct draw_area *area, const struct monitor_state *state, uint32_t sa);
void panels_heard(struct draw_area *area, const struct monitor_state *state, int64_t heard_ns,
                  bool listening);

/* Every measurement of a station, or of the network with MEASURES_BUS. Returns the row after them. */
int panels_measures(struct draw_area area, int row, const struct monitor_state *state, int32_t sa);

#endif
