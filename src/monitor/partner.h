/*
 * Finds the second channel of a full-duplex bus. It may be silent for long, so any channel that moves is
 * tried, and given up if it shows no packet.
 */
#ifndef MONITOR_PARTNER_H
#define MONITOR_PARTNER_H

#include "src/monitor/lane.h"

#define PARTNER_CHANNELS 64

struct partner {
    bool sought; /* no channel is proven yet */
    uint64_t untried;
    uint64_t levels; /* of those */
    uint8_t tries[PARTNER_CHANNELS];
    const struct capture_info *source;
    const struct line_config *config; /* of the first lane, as it now is */
};

/* `named` is the user's choice, or -1. If there is any other channel, lane 1 gets a line to announce. */
void partner_start(struct partner *partner, struct lane lanes[ITEM_LANES], const struct scout *scout,
                   const struct scout_channel *first, int32_t named, int64_t now_tick);

/* Before the lane is fed these, each opens it on a channel that moves in them. */
void partner_watch_samples(struct partner *partner, struct lane *lane, const uint8_t *samples, uint32_t count,
                           int64_t first_tick);
void partner_watch_changes(struct partner *partner, struct lane *lane, const struct capture_change *changes,
                           size_t count, int64_t first_tick);
/* After it is fed. Until it has shown a packet, its bursts are dropped. */
void partner_judge(struct partner *partner, struct lane *lane);

#endif
