/* Watches a capture's channels until one shows Manchester code, and keeps its edges so that none is lost. */
#ifndef FRONTEND_CHANNEL_SEARCH_H
#define FRONTEND_CHANNEL_SEARCH_H

#include "decoders/line/probe.h"
#include "src/formats/capture.h"

#include <glib.h>

#define CHANNEL_SEARCH_SLICE_SAMPLES 16384

struct channel_search_options {
    const char *channel;    /* a name, or else a number; NULL for any */
    const char *strobe;     /* likewise, for #CYCT */
    uint32_t packet_pulses; /* as in line_probe_input */
    uint64_t baud;
    enum line_idle idle;
};

struct searched_channel {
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

struct channel_search {
    struct channel_search_options options;
    const struct capture_info *source;
    uint32_t count;
    struct searched_channel *channels;
    int32_t strobe;     /* the channel that the user named as #CYCT, or -1 */
    int32_t *by_number; /* an index into `channels`, or -1 */
};

/* Fails if the capture has no such channel. Clear it in either case. */
bool channel_search_init(struct channel_search *search, const struct channel_search_options *options,
                         const struct capture_info *source, struct error *error);
void channel_search_clear(struct channel_search *search);

/* At most CHANNEL_SEARCH_SLICE_SAMPLES samples at a time. */
void channel_search_samples(struct channel_search *search, const uint8_t *samples, uint32_t count,
                            int64_t first_tick);
void channel_search_changes(struct channel_search *search, const struct capture_change *changes,
                            size_t count);
/* Samples were lost, so the edges so far are of no more use. */
void channel_search_restart(struct channel_search *search);

/* The level after the channel's latest edge. */
bool channel_search_level(const struct searched_channel *channel);
/* A channel is judged on this many edges at most. */
uint32_t channel_search_window_edges(const struct channel_search *search);
/* The time of the last of them, or INT64_MAX while it has fewer. */
int64_t channel_search_window_end(const struct channel_search *search,
                                  const struct searched_channel *channel);
/* Its first `count` edges, with the search's options. They hold until the channel changes. */
struct line_probe_input channel_search_probe_input(const struct channel_search *search,
                                                   const struct searched_channel *channel, uint32_t count,
                                                   int64_t end_tick);
/* Forgets its first `count` edges, so that it begins at `tick`. */
void channel_search_drop(struct searched_channel *channel, uint32_t count, int64_t tick);

/* The channel that carries the bus, or NULL if none does yet. `last` says that no more edges will come. */
const struct searched_channel *channel_search_decide(struct channel_search *search, int64_t now_tick,
                                                     bool last);

/* Other channels on which it found the bus too, as a list for a message, or NULL. Free it with g_free(). */
char *channel_search_other_buses(const struct channel_search *search, const struct searched_channel *chosen,
                                 int32_t second);

/* Says what each channel holds, and returns false. A sample rate that is too low is bad input. */
bool channel_search_explain(const struct channel_search *search, struct error *error);

/* The channel with this name, or else this number. */
bool channel_search_find_channel(const struct capture_info *source, const char *wanted, uint32_t *number,
                                 struct error *error);

#endif
