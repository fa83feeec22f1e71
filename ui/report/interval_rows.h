/* A survey as CSV: a row for each station and interval. docs/survey.md lists the columns. */
#ifndef REPORT_INTERVAL_ROWS_H
#define REPORT_INTERVAL_ROWS_H

#include "ui/report/measures.h"

/* What the rows so far have covered. Starts as all 0. */
struct interval_rows {
    int64_t end_ns;
    struct measures_mark bus, marks[EVIDENCE_STATIONS];
};

void interval_rows_append_header(GString *out, const struct monitor_state *state);
/* The rows of the interval that ends now, at `end_ns`. */
void interval_rows_append(GString *out, struct interval_rows *rows, const struct monitor_state *state,
                          int64_t end_ns);

#endif
