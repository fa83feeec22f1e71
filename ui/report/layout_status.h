/* Where a run's layout came from, and which parts of it are guesses, for every report and the screens. */
#ifndef REPORT_LAYOUT_STATUS_H
#define REPORT_LAYOUT_STATUS_H

#include "src/session/state.h"

#include <jansson.h>

/* For a state that has a layout, or has lost one; otherwise NULL. The caller frees both. */
char *layout_status_text(const struct monitor_state *state);
/* NULL unless the order of the data is a guess. */
char *layout_status_order(const struct monitor_state *state);

void layout_status_put_json(json_t *summary, const struct monitor_state *state);

#endif
