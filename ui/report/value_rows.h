/* A map's values over time, as CSV: a column for each, and a row at each change or at each interval. */
#ifndef REPORT_VALUE_ROWS_H
#define REPORT_VALUE_ROWS_H

#include "src/monitor/monitor.h"

#include <glib.h>

/* The caller fills in the first part, and leaves the rest 0. */
struct value_rows {
    const struct monitor_state *state; /* with a map */
    GString *out;
    /* After each row, to empty `out`. Returns false if no more rows are wanted. */
    bool (*wrote)(void *context);
    void *context;
    uint64_t blocks; /* only the values that lie in these */
    int64_t from_ns, to_ns;
    int64_t interval_ns; /* 0 for a row at each change */

    uint64_t written, intervals;
    int64_t read_ns[CUNET_STATIONS];
    bool any_read;
    struct map_memory memory; /* what is stale is not known */
};

uint32_t value_rows_columns(const struct value_rows *rows);
/* These blocks of the state's memory were just read. */
void value_rows_read(struct value_rows *rows, int64_t time_ns, uint64_t blocks);
/* Writes the rows that are still due. */
void value_rows_finish(struct value_rows *rows);

#endif
