/*
 * Learns a layout from the events of a decoder that has none. Feed it until it is full or the source ends,
 * then ask for the layout. Asking changes nothing, so more may be fed afterwards, and the same events always
 * give the same answer.
 */
#ifndef LEARN_LEARNER_H
#define LEARN_LEARNER_H

#include "decoders/base/event.h"
#include "decoders/cunet/network.h"
#include "decoders/hls/network.h"
#include "decoders/learn/learn.h"

#define LEARNER_EVENTS (EVENT_BIT(EVENT_PACKET) | EVENT_BIT(EVENT_GAP))
#define LEARNER_CYCLES 100 /* or scans: enough for the start, the address, the CRC and the status */

/* Some megabytes, which are touched only as they fill. It must not move. */
struct learner;
size_t learner_size(void);

/* The memory must be zeros. `captures` is how many sources will be fed, each for up to `cycles`. With no more
 * than LEARNER_CYCLES, it is taken to be unattended: see struct learn_query. */
void learner_init(struct learner *learner, enum bus bus, uint32_t captures, uint32_t cycles);
/* What follows is from the next source. */
void learner_next_capture(struct learner *learner);

/* `network` is the decoder's, as it is while the event is handled. Other kinds of event are passed over. */
void learner_take_cunet(struct learner *learner, const struct event *event,
                        const struct cunet_network *network, uint64_t baud);
void learner_take_hls(struct learner *learner, const struct event *event, const struct hls_network *network,
                      uint64_t baud);

/* It takes no more of this source. */
bool learner_full(const struct learner *learner);

/* `known` is by enum learn_sender, or NULL. With LEARN_TOO_LITTLE or LEARN_NOTHING, `error` says why. */
enum learn_verdict learner_solve(struct learner *learner, const struct learn_known *known,
                                 struct learn_result *result, struct error *error);

#endif
