/* The figures of a signal, as columns of a table. */
#ifndef REPORT_QUALITY_H
#define REPORT_QUALITY_H

#include "ui/report/stations.h"

enum quality_column {
    QUALITY_SA,
    QUALITY_MARGIN,
    QUALITY_GRADE,
    QUALITY_JITTER,
    QUALITY_DUTY,
    QUALITY_DELAY,
    QUALITY_CLOCK,
    QUALITY_CLOCK_ERROR,
    QUALITY_PULSES,
    QUALITY_OUTSIDE,
    QUALITY_COLUMNS
};

#define QUALITY_WHOLE_LINE MEASURES_BUS

extern const struct stations_column quality_columns[QUALITY_COLUMNS];

/* The state must have a line. */
void quality_row(const struct monitor_state *state, int32_t sa, struct stations_cell row[QUALITY_COLUMNS]);

#endif
