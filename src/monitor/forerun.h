/*
 * Reads, packs and previews the slices of a plain file ahead of a lane, on both cores. They are cut just
 * where reading it in turn would cut them.
 */
#ifndef MONITOR_FORERUN_H
#define MONITOR_FORERUN_H

#include "src/monitor/lane.h"

struct forerun;

bool forerun_suits(const struct capture *capture, const struct lane *lane);
/* `tick` is where the capture stands. */
struct forerun *forerun_start(struct capture *capture, const struct lane *lane, int64_t tick);
/* Gives the lane the next LINE_SLICE_SAMPLES. Returns false where the file has fewer, and must then be
 * stopped. */
bool forerun_feed(struct forerun *forerun, struct lane *lane);
/* Leaves the capture just after what was given. */
void forerun_stop(struct forerun *forerun);

#endif
