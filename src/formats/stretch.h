/* A stretch of another capture, as a capture of its own whose ticks count from the stretch's start. */
#ifndef FORMATS_STRETCH_H
#define FORMATS_STRETCH_H

#include "src/formats/capture.h"

/*
 * `to_ns` is 0 for the source's end. The source is closed with the stretch. Reading gives CAPTURE_WAIT while
 * it passes over what comes before, and fails if the source ends there. With `notices`, a stretch that would
 * begin in a gap begins after it, and says so.
 */
struct capture *capture_stretch(struct capture *source, int64_t from_ns, int64_t to_ns,
                                const struct capture_options *notices);

#endif
