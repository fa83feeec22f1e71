/* The part of the JSON summary that is HLS's own. docs/hls.md lists the keys. */
#ifndef REPORT_HLS_JSON_H
#define REPORT_HLS_JSON_H

#include "src/monitor/monitor.h"

#include <jansson.h>

void hls_json_put(json_t *summary, const struct monitor_state *state);

#endif
