/* A map's values as they last stood, for the summaries. Without any, there is no section, and JSON has null.
 */
#ifndef REPORT_VALUE_LIST_H
#define REPORT_VALUE_LIST_H

#include "src/session/state.h"

#include <glib.h>
#include <jansson.h>

void value_list_append_text(GString *out, const struct monitor_state *state);
void value_list_append_html(GString *out, const struct monitor_state *state);
json_t *value_list_json(const struct monitor_state *state);

#endif
