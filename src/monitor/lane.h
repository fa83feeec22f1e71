/*
 * One channel of a captured wire: its line decoder, and the bursts that wait to be passed on. Those that are
 * no packets are held back until it is known that they are not packets of another baud rate.
 */
#ifndef MONITOR_LANE_H
#define MONITOR_LANE_H

#include "decoders/line/decoder.h"
#include "src/monitor/rate_search.h"
#include "src/monitor/scout.h"
#include "src/recording/item.h"

#define LANE_CHANGES 4096 /* at a time */

struct lane {
    bool follows_rate; /* set before it is opened */
    bool open;
    bool started;          /* the decoder knows the line's level */
    bool announced;        /* its ITEM_LINE has been passed on */
    struct item_line line; /* of the bursts that are being passed on; the decoder may be at a later rate */
    enum line_path path;
    struct line_burst *bursts;
    uint32_t *spikes; /* on the idle line before each */
    uint32_t count, capacity;
    uint32_t given, ready, reviewed; /* in rising order, up to `count` */
    uint64_t chatter;                /* the spikes before the bursts that have become ready */
    uint64_t noted_chatter;          /* how many of the decoder's are in `spikes` or `chatter` */
    int64_t rate_since_ns;           /* the latest change of rate */
    GQueue changes;                  /* of struct rate_change, that are yet to be passed on */
    struct line_decoder decoder;
    struct rate_search search;
};

void lane_open(struct lane *lane, const struct capture_info *source, uint32_t channel,
               const struct line_config *config);
void lane_start(struct lane *lane, int64_t tick, bool level);
/* Starts it, and decodes the edges that the scout has kept, up to `now_tick`. */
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

/* Drops the bursts so far. */
void lane_discard(struct lane *lane);

/* Every burst that starts before this time is ready. */
int64_t lane_settled_ns(const struct lane *lane);

/* The line as the decoder now reads it. */
static inline const struct line_config *lane_config(const struct lane *lane)
{
    return &lane->search.config;
}

/* The next burst, or NULL. It holds until the lane is next fed. */
static inline const struct line_burst *lane_peek(const struct lane *lane)
{
    return lane->given < lane->ready ? &lane->bursts[lane->given] : NULL;
}

/* The time of the next change of baud rate, or INT64_MAX. */
int64_t lane_change_ns(const struct lane *lane);
/* Returns true if the baud rate changes before the next burst. `line` then has the new one. */
bool lane_take_change(struct lane *lane);

#endif
