/* What the reports say differently for each bus. Only a bus's own file reads that bus's state. */
#ifndef REPORT_REPORT_BUS_H
#define REPORT_REPORT_BUS_H

#include "ui/report/stations.h"

/* A bus with no stations leaves out the members that are about them. */
struct report_bus {
    bool has_center; /* address 0 stands for it */

    /* The addresses that have a row, those that the source could hear, and those with no device. */
    uint64_t (*listed)(const struct monitor_state *state);
    uint64_t (*observed)(const struct monitor_state *state);
    uint64_t (*vacant)(const struct monitor_state *state); /* may be NULL */
    /* The figures whose getter is from_bus(). */
    double (*measure)(const struct monitor_state *state, int32_t sa, enum measure measure);
    const struct line_measure *(*signals)(const struct monitor_state *state); /* by address */

    /* The station table. A column with no title is a measurement's, and fill_row() fills the others. */
    struct stations_table table;
    void (*fill_row)(const struct monitor_state *state, uint32_t sa, struct stations_cell *row);
    uint32_t standing;      /* the column that the page shows too */
    const char *alarm_note; /* below the page's table */
};

extern const struct report_bus report_cunet, report_hls;

const struct report_bus *report_bus(const struct monitor_state *state);

/* One of MEASURE_GOOD to MEASURE_CRC, from a sender's packets. */
double report_packets(const struct monitor_state *state, const uint64_t *packets, enum measure measure);

#endif
