/*
 * Reads, inflates, packs and previews the pieces of a file ahead of a lane, on both cores. A piece's samples
 * stay on the core that read them: passing them to the other costs more than decoding them. The slices are
 * cut just where reading in turn would cut them.
 */
#ifndef MONITOR_FORERUN_H
#define MONITOR_FORERUN_H

#include "src/monitor/disturbance.h"
#include "src/monitor/lane.h"

struct forerun;

bool forerun_suits(const struct capture *capture, const struct lane *lane);
/* NULL if the capture stands inside a piece. */
struct forerun *forerun_start(struct capture *capture, const struct lane *lane,
                              struct disturbance_channels idle);
/* Gives the lane the next slice, and moves `now_tick` on. Returns false where no whole piece lies before the
 * limit, or after a change of baud rate: stop it then, and read on in turn. */
bool forerun_feed(struct forerun *forerun, struct lane *lane, int64_t *now_tick, int64_t limit_tick);
void forerun_stop(struct forerun *forerun);

#endif
