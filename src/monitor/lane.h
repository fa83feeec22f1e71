/* One channel of a captured wire: its line decoder, and the bursts that wait to be passed on. */
#ifndef MONITOR_LANE_H
#define MONITOR_LANE_H

#include "decoders/line/decoder.h"
#include "src/monitor/scout.h"
#include "src/recording/item.h"

#define LANE_CHANGES 4096 /* at a time */

struct lane {
    bool open;
    bool started;   /* the decoder knows the line's level */
    bool announced; /* its ITEM_LINE has been passed on */
    struct item_line line;
    enum line_path path;
    struct line_burst *bursts;
    uint32_t count, capacity, given;
    struct line_decoder decoder;
};

void lane_open(struct lane *lane, const struct capture_info *source, uint32_t channel,
               const struct line_config *config);
/* Decodes the edges that the scout has kept, up to `now_tick`. */
void lane_catch_up(struct lane *lane, const struct scout_channel *channel, int64_t now_tick);
void lane_clear(struct lane *lane);

/* `slice` is room to work in, with its `first_tick` set. */
void lane_samples(struct lane *lane, struct line_slice *slice, const uint8_t *samples, uint32_t count,
                  uint32_t unit_size);
/* For a lane that has started. */
void lane_slice(struct lane *lane, const struct line_slice *slice, struct line_preview *preview);
void lane_changes(struct lane *lane, const struct capture_change *changes, size_t count, int64_t end_tick);
/* At the end, or where samples were lost. */
void lane_stop(struct lane *lane);

/* Every burst that starts before this time is in `bursts`. */
static inline int64_t lane_settled_ns(const struct lane *lane)
{
    return lane->started ? line_decoder_settled_ns(&lane->decoder) : INT64_MAX;
}

/* The next burst, or NULL. It holds until the lane is next fed. */
static inline const struct line_burst *lane_peek(const struct lane *lane)
{
    return lane->given < lane->count ? &lane->bursts[lane->given] : NULL;
}

#endif
