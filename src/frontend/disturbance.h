/*
 * Watches a capture's idle channels. When they change together, the analyser or its ground is at fault, and
 * the bus's channel is likely to be spoilt at that moment too.
 */
#ifndef FRONTEND_DISTURBANCE_H
#define FRONTEND_DISTURBANCE_H

#include "decoders/line/burst.h"
#include "src/frontend/channel_search.h"

/* Masks have channel 0 in bit 0. Channels from 64 on are not watched. */
struct disturbance_channels {
    uint64_t mask;
    uint64_t levels;
};

struct disturbance {
    struct disturbance_channels idle;
    const struct capture_info *source;
    double pulse_ticks;
    int64_t change_tick, earlier_tick; /* the latest two at which any of them changed */
    uint64_t changed;                  /* at the latest */
    GArray *times_ns;                  /* of the disturbances, from `passed` on */
    uint32_t passed;
};

/* Takes the channels that carry no signal so far, and the edges that they have had. */
void disturbance_start(struct disturbance *watch, const struct channel_search *search,
                       const struct searched_channel *bus);
/* This one has a signal after all. */
void disturbance_ignore(struct disturbance *watch, uint32_t channel);
void disturbance_clear(struct disturbance *watch);

/* Whether these channels keep their first levels in all the samples. Any thread may ask. */
bool disturbance_is_steady(uint64_t mask, const uint8_t *samples, size_t count, uint32_t unit_size);

void disturbance_samples(struct disturbance *watch, const uint8_t *samples, uint32_t count,
                         int64_t first_tick);
void disturbance_changes(struct disturbance *watch, const struct capture_change *changes, size_t count);

/* Sets LINE_DISTURBED if any came during the burst or just beside it. Bursts must come in order. */
void disturbance_mark(struct disturbance *watch, struct line_burst *burst);
/* No further burst starts before this time. */
void disturbance_pass(struct disturbance *watch, int64_t time_ns);

#endif
