/* The bits of the frames that no layout explains, with those that have changed marked. */
#ifndef REPORT_RAW_FRAMES_H
#define REPORT_RAW_FRAMES_H

#include "decoders/cunet/network.h"

#include <glib.h>
#include <jansson.h>

/* "SA 5" or "public 1". `slot` is an index into network->raw. */
struct raw_frames_label {
    char text[16];
};
struct raw_frames_label raw_frames_label(uint32_t slot);

/* In hex, the first bit highest. With `dots`, a digit of 0 is shown as a dot. */
void raw_frames_append_hex(GString *out, const uint64_t *bits, uint32_t count, bool dots);

void raw_frames_append_text(GString *out, const struct cunet_network *network);
json_t *raw_frames_json(const struct cunet_network *network);

#endif
