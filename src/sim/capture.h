/* A simulation as a capture source: one or two channels of changes, on the sample grid of the scenario's
 * rate. */
#ifndef SIM_CAPTURE_H
#define SIM_CAPTURE_H

#include "src/formats/capture.h"

struct sim;
struct sim_scenario;

/* `scenario` is a path, or "" or "demo" for the built-in plant. The options' rate and layout override its
 * own. */
struct capture *sim_capture_open(const char *scenario, const struct capture_options *options,
                                 struct error *error);

/* The same, for a scenario that the caller has loaded and may have changed. Takes it over, even on failure.
 */
struct capture *sim_capture_new(struct sim_scenario *scenario, const struct capture_options *options,
                                struct error *error);

/*
 * A tap on a tapped simulation that a station drives, and which must outlive it. It first hands out the
 * waveform that the station's accesses have made, and steps the simulation only when there is none. What is
 * not read for long is dropped, and comes as a gap.
 */
struct capture *sim_capture_share(struct sim *sim);

#endif
