/* A recording as a capture, for what needs a waveform: each burst's pulses, evenly spaced over its length. */
#ifndef RECORDING_WAVEFORM_H
#define RECORDING_WAVEFORM_H

#include "src/recording/reader.h"

/* A format behind source_open_capture(). */
struct capture *recording_capture_open(struct input *input, const struct capture_options *options,
                                       struct error *error);

/* The reader of a capture that is a recording and has not been read yet; otherwise NULL. */
struct recording_reader *recording_of(struct capture *capture);

#endif
