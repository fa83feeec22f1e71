/* Watches a capture's channels until one shows Manchester code, and keeps its edges so that none is lost. */
#ifndef MONITOR_SCOUT_H
#define MONITOR_SCOUT_H

#include "decoders/line/probe.h"
#include "src/capture/capture.h"

#include <glib.h>

#define SCOUT_SLICE_SAMPLES 16384

struct scout_options {
    const char *channel;    /* a name, or else a number; NULL for any */
    const char *strobe;     /* likewise, for #CYCT */
    uint32_t packet_pulses; /* as in line_probe_input */
    uint64_t baud;
    enum line_idle idle;
};

struct scout_channel {
    uint32_t number;
    bool eligible; /* to be the bus */
    bool started, start_level;
    int64_t start_tick;
    GArray *edges;   /* of int64_t, since start_tick */
    uint32_t probed; /* how many of them the latest probe had */
    int64_t probed_tick;
    uint64_t total_edges;
    uint64_t skipped_edges;        /* that showed no code, and were dropped to make room */
    struct line_probe_result best; /* the most promising so far */
    double resolution_ticks;       /* that it had */
};

struct scout {
    struct scout_options options;
    const struct capture_info *source;
    uint32_t count;
    struct scout_channel *channels;
    int32_t strobe;     /* the channel that the user named as #CYCT, or -1 */
    int32_t *by_number; /* an index into `channels`, or -1 */
};

/* Fails if the capture has no such channel. Clear it in either case. */
bool scout_init(struct scout *scout, const struct scout_options *options, const struct capture_info *source,
                struct error *error);
void scout_clear(struct scout *scout);

/* At most SCOUT_SLICE_SAMPLES samples at a time. */
void scout_samples(struct scout *scout, const uint8_t *samples, uint32_t count, int64_t first_tick);
void scout_changes(struct scout *scout, const struct capture_change *changes, size_t count);
/* Samples were lost, so the edges so far are of no more use. */
void scout_restart(struct scout *scout);

/* The level after the channel's latest edge. */
bool scout_level(const struct scout_channel *channel);
/* A channel is judged on this many edges at most. */
uint32_t scout_window_edges(const struct scout *scout);
/* The time of the last of them, or INT64_MAX while it has fewer. */
int64_t scout_window_end(const struct scout *scout, const struct scout_channel *channel);
/* Its first `count` edges, with the scout's options. They hold until the channel changes. */
struct line_probe_input scout_probe_input(const struct scout *scout, const struct scout_channel *channel,
                                          uint32_t count, int64_t end_tick);
/* Forgets its first `count` edges, so that it begins at `tick`. */
void scout_drop(struct scout_channel *channel, uint32_t count, int64_t tick);

/* The channel that carries the bus, or NULL if none does yet. `last` says that no more edges will come. */
const struct scout_channel *scout_decide(struct scout *scout, int64_t now_tick, bool last);

/* Other channels on which it found the bus too, as a list for a message, or NULL. Free it with g_free(). */
char *scout_rivals(const struct scout *scout, const struct scout_channel *chosen, int32_t second);

/* Says what each channel holds, and returns false. A sample rate that is too low is bad input. */
bool scout_explain(const struct scout *scout, struct error *error);

/* The channel with this name, or else this number. */
bool scout_find_channel(const struct capture_info *source, const char *wanted, uint32_t *number,
                        struct error *error);

#endif
