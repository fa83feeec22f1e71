/* Tells which of a capture's channels carry HLS, by the frames that their bursts keep to. */
#ifndef FRONTEND_INVENTORY_HLS_H
#define FRONTEND_INVENTORY_HLS_H

#include "src/frontend/inventory.h"

/* The first bursts among these edges, as struct line_burst. */
GArray *inventory_hls_bursts(const struct line_probe_input *input, const struct line_config *config);

/* `bursts` has those of each channel, or NULL where it carries no packets. */
void inventory_hls_name(struct inventory_channel *channels, const GArray *const *bursts, uint32_t count);

#endif
