/* What the files of this folder share. */
#ifndef STATION_HLS_CORE_H
#define STATION_HLS_CORE_H

#include "src/station/common/core.h"
#include "src/station/hls/hls_chip.h"

struct hls_chip {
    struct chip chip;
    bool refreshed;
    uint32_t scanned_fs;  /* of the latest scan since the last poll, or 0 */
    int64_t settled_ns;   /* from then on the control words are of the present scans */
    uint64_t outputs_set; /* satellites whose Do the user has written, or been told of */
};

static inline struct hls_chip *hls_of(const struct chip *chip)
{
    g_assert(chip->operations == &hls_chip_operations);
    return (struct hls_chip *)chip;
}

bool hls_chip_poll(struct chip *chip, struct error *error);

#endif
