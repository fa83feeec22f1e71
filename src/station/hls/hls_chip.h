/* What an MKY36 can do as the center of an HLS. These calls take no other chip. */
#ifndef STATION_HLS_HLS_CHIP_H
#define STATION_HLS_HLS_CHIP_H

#include "src/station/common/chip.h"

extern const struct chip_operations hls_chip_operations;

/*
 * A scan counts as a join. An `fs` of 0 stops. It returns once the first scan, or the last, is over.
 * `force`: another program is scanning.
 */
bool hls_chip_scan(struct chip *chip, uint32_t fs, bool once, bool force, struct error *error);
/*
 * Has the chip fetch a satellite's C1 to C6. `stale` becomes NULL, or the reason why it did not. `force`:
 * another program is scanning.
 */
bool hls_chip_fetch_counters(struct chip *chip, uint32_t sa, bool force, const char **stale,
                             struct error *error);

#endif
