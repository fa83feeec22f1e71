/* What the line does between packets. These are measurements of the tap's receiver, and never a fault. */
#ifndef REPORT_IDLE_LINE_H
#define REPORT_IDLE_LINE_H

#include "src/monitor/monitor.h"

#include <jansson.h>

/* "low", "high", "varying" or "unknown". */
const char *idle_line_level(const struct monitor_state *state);
/* One line, to be freed. NULL where nothing was measured, or the line just rests at one level. */
char *idle_line_text(const struct monitor_state *state);
/* NULL where nothing was measured. */
json_t *idle_line_json(const struct monitor_state *state);

#endif
