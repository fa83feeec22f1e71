/* A recording as a capture, for what needs a waveform: each burst's pulses, evenly spaced over its length. */
#ifndef RECORDING_WAVEFORM_H
#define RECORDING_WAVEFORM_H

#include "src/recording/reader.h"

/* A format behind source_open_capture(). */
struct capture *recording_capture_open(struct input *input, const struct capture_options *options,
                                       struct error *error);

#endif
