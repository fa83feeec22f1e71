/* The bits of the frames that no layout explains, with those that have changed marked. */
#ifndef REPORT_RAW_FRAMES_H
#define REPORT_RAW_FRAMES_H

#include "src/monitor/monitor.h"

#include <glib.h>
#include <jansson.h>

/* A slot is a CUnet frame, or one direction of an HLS frame. */
#define RAW_FRAMES_SLOTS (HLS_ADDRESSES * DIRECTIONS)

/* Its bit_count is 0 where nothing is kept. */
const struct packet_raw *raw_frames_at(const struct monitor_state *state, uint32_t slot);

/* "SA 5" or "public 1"; in HLS, "to 5" or "from 5". */
struct raw_frames_label {
    char text[16];
};
struct raw_frames_label raw_frames_label(const struct monitor_state *state, uint32_t slot);

void raw_frames_append_text(GString *out, const struct monitor_state *state);
json_t *raw_frames_json(const struct monitor_state *state);

#endif
