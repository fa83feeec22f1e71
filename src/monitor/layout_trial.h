/* Tries held items against a layout, or learns one from them, in a scratch session that reports nothing. */
#ifndef MONITOR_LAYOUT_TRIAL_H
#define MONITOR_LAYOUT_TRIAL_H

#include "decoders/layout/queue.h"
#include "decoders/learn/learner.h"
#include "src/monitor/held_items.h"
#include "src/session/bus_type.h"

/* How many of the queue's bursts pass the layout's tests. `state` is the run's, here and below. */
uint32_t layout_trial_passes(const struct monitor_state *state, const struct layout *layout,
                             struct packet_queue *queue);

/* Decodes the items with `layout`, or by timing if that is NULL. `learner`, if not NULL, gets the packets. */
struct bus_view layout_trial_decode(const struct monitor_state *state, const struct held_items *held,
                                    const struct layout *layout, struct learner *learner);

#endif
