/* A survey in Prometheus's text format. docs/survey.md lists the metrics. */
#ifndef REPORT_METRICS_H
#define REPORT_METRICS_H

#include "ui/report/summary.h"

#define METRICS_MAX_LABELS 16

/* The user's, each as NAME=VALUE, which every sample carries. */
struct metrics_labels {
    const char *pairs[METRICS_MAX_LABELS];
    uint32_t count;
};

/* `pair` must outlive the labels. */
bool metrics_add_label(struct metrics_labels *labels, const char *pair, struct error *error);
bool metrics_has_label(const struct metrics_labels *labels, const char *name);

/* The caller frees the result. What the source cannot know has no sample. */
GString *metrics_text(const struct summary *summary, const struct metrics_labels *labels, int64_t unix_s);

#endif
