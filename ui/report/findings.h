/* Findings in words and as JSON: what is wrong, the evidence, and what to check. */
#ifndef REPORT_FINDINGS_H
#define REPORT_FINDINGS_H

#include "src/monitor/monitor.h"

#include <glib.h>
#include <jansson.h>

/* Whole sentences. They can hold a station's name from the map, so make them safe for their output. */
struct findings_words {
    char cause[640], evidence[640], check[640];
};

struct findings_words findings_describe(const struct monitor_state *state, const struct finding *finding);

/* One sentence for the whole site. */
const char *findings_verdict(const struct monitor_state *state, const struct diagnosis *diagnosis);

/* What this source could not show, as constant sentences. The caller frees the array. */
GPtrArray *findings_unjudged(const struct monitor_state *state);
void findings_add_limit(GPtrArray *list, bool applies, const char *text);

/* Adds `coverage`, `verdict`, `findings` and `unjudged`. */
void findings_put_json(json_t *summary, const struct monitor_state *state);
/* Where the site cannot be judged, it also puts a warning before all that `out` holds. */
void findings_append_text(GString *out, const struct monitor_state *state);
/* A label, and text that is made harmless and wrapped beside it. */
void findings_append_paragraph(GString *out, const char *label, const char *text);

#endif
