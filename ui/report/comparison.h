/* What changed between two saved summaries. docs/survey.md gives the test and the keys. */
#ifndef REPORT_COMPARISON_H
#define REPORT_COMPARISON_H

#include <glib.h>
#include <jansson.h>

#define COMPARISON_LEVEL 0.05 /* the chance of any false "better" or "worse" */

/* The caller frees either result. */
json_t *comparison_json(const json_t *before, const json_t *after);
GString *comparison_text(const json_t *comparison);

/* For comparison.c: adds `findings`, `signal` and `warnings`, which rest on no test. */
void comparison_put_context(json_t *comparison, const json_t *before, const json_t *after);

#endif
