/*
 * Reads, inflates, packs and previews the pieces of a file ahead of a lane, on both cores. A piece's samples
 * stay on the core that read them: passing them to the other costs more than decoding them. The slices are
 * cut just where reading in turn would cut them.
 */
#ifndef FRONTEND_PARALLEL_READ_H
#define FRONTEND_PARALLEL_READ_H

#include "src/frontend/channel_decoder.h"
#include "src/frontend/disturbance.h"

struct parallel_read;

bool parallel_read_suits(const struct capture *capture, const struct channel_decoder *lane);
/* NULL if the capture stands inside a piece. */
struct parallel_read *parallel_read_start(struct capture *capture, const struct channel_decoder *lane,
                                          struct disturbance_channels idle);
/* Gives the lane the next slice, and moves `now_tick` on. Returns false where no whole piece lies before the
 * limit, or after a change of baud rate: stop it then, and read on in turn. */
bool parallel_read_feed(struct parallel_read *parallel, struct channel_decoder *lane, int64_t *now_tick,
                        int64_t limit_tick);
void parallel_read_stop(struct parallel_read *parallel);

#endif
