/*
 * Finds the second channel of a full-duplex bus. It may be silent for long, so any channel that moves is
 * tried, and given up if it shows no packet.
 */
#ifndef FRONTEND_RESPONSE_SEARCH_H
#define FRONTEND_RESPONSE_SEARCH_H

#include "src/frontend/channel_decoder.h"

#define RESPONSE_SEARCH_CHANNELS 64

struct response_search {
    bool searching; /* no channel is proven yet */
    uint64_t untried;
    uint64_t levels; /* of those */
    uint8_t tries[RESPONSE_SEARCH_CHANNELS];
    const struct capture_info *source;
    const struct line_config *config; /* of the first channel, as it now is */
};

/* `named` is the user's choice, or -1. If there is any other channel, the second decoder gets a line to
 * announce. */
void response_search_start(struct response_search *self, struct channel_decoder decoders[ITEM_CHANNELS],
                           const struct channel_search *search, const struct searched_channel *first,
                           int32_t named, int64_t now_tick);

/* Before the decoder is fed these, each opens it on a channel that moves in them. */
void response_search_watch_samples(struct response_search *self, struct channel_decoder *second,
                                   const uint8_t *samples, uint32_t count, int64_t first_tick);
void response_search_watch_changes(struct response_search *self, struct channel_decoder *second,
                                   const struct capture_change *changes, size_t count, int64_t first_tick);
/* After it is fed. Until it has shown a packet, its bursts are dropped. */
void response_search_judge(struct response_search *self, struct channel_decoder *second);

#endif
