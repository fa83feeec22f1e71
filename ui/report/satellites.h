/* The table of HLS satellites. */
#ifndef REPORT_SATELLITES_H
#define REPORT_SATELLITES_H

#include "ui/report/stations.h"

extern const struct stations_table satellites_table;

/* "ok", "silent", "absent" or "idle". */
struct stations_cell satellites_standing(const struct hls_network *hls, uint32_t sa);

#endif
