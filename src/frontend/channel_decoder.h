/*
 * One channel of a capture: its line decoder, and the bursts that wait to be passed on. Those that are
 * no packets are held back until it is known that they are not packets of another baud rate.
 */
#ifndef FRONTEND_CHANNEL_DECODER_H
#define FRONTEND_CHANNEL_DECODER_H

#include "decoders/line/decoder.h"
#include "src/frontend/channel_search.h"
#include "src/frontend/rate_search.h"
#include "src/recording/item.h"

#define CHANNEL_DECODER_CHANGES 4096 /* at a time */

struct channel_decoder {
    bool follows_rate; /* set before it is opened */
    bool open;
    bool started;          /* the decoder knows the line's level */
    bool announced;        /* its ITEM_LINE has been passed on */
    struct item_line line; /* of the bursts that are being passed on; the decoder may be at a later rate */
    struct line_burst *bursts;
    uint32_t *spikes; /* on the idle line before each */
    uint32_t count, capacity;
    uint32_t given, ready, reviewed; /* in rising order, up to `count` */
    uint64_t chatter;                /* the spikes before the bursts that have become ready */
    uint64_t noted_chatter;          /* how many of the decoder's are in `spikes` or `chatter` */
    int64_t rate_since_ns;           /* the latest change of rate */
    GQueue changes;                  /* of struct rate_change, that are yet to be passed on */
    uint32_t generation;             /* goes up, from 1, whenever `decoder` gets new settings */
    struct line_decoder decoder;
    struct rate_search search;
};

void channel_decoder_open(struct channel_decoder *self, const struct capture_info *source, uint32_t channel,
                          const struct line_config *config);
void channel_decoder_start(struct channel_decoder *self, int64_t tick, bool level);
/* Starts it, and decodes the edges that the search has kept, up to `now_tick`. */
void channel_decoder_catch_up(struct channel_decoder *self, const struct searched_channel *channel,
                              int64_t now_tick);
void channel_decoder_clear(struct channel_decoder *self);

/* `preview` may be NULL. */
void channel_decoder_slice(struct channel_decoder *self, const struct line_slice *slice,
                           struct line_preview *preview);
void channel_decoder_changes(struct channel_decoder *self, const struct capture_change *changes, size_t count,
                             int64_t end_tick);
/* At the end, or where samples were lost. */
void channel_decoder_stop(struct channel_decoder *self);

/* Drops the bursts so far. */
void channel_decoder_discard(struct channel_decoder *self);

/* Every burst that starts before this time is ready. */
int64_t channel_decoder_settled_ns(const struct channel_decoder *self);

/* The line as the decoder now reads it. */
static inline const struct line_config *channel_decoder_config(const struct channel_decoder *self)
{
    return &self->search.config;
}

/* The next burst, or NULL. It holds until it is next fed. */
static inline const struct line_burst *channel_decoder_peek(const struct channel_decoder *self)
{
    return self->given < self->ready ? &self->bursts[self->given] : NULL;
}

/* The time of the next change of baud rate, or INT64_MAX. */
int64_t channel_decoder_change_ns(const struct channel_decoder *self);
/* Returns true if the baud rate changes before the next burst. `line` then has the new one. */
bool channel_decoder_take_change(struct channel_decoder *self);

#endif
