/* A logic analyser as a capture, through libsigrok: sigrok:DRIVER[:option=value...]. */
#ifndef ANALYSER_LIVE_H
#define ANALYSER_LIVE_H

#include "src/formats/capture.h"

#define LIVE_PREFIX "sigrok:"
#define LIVE_NOT_BUILT                                                                                       \
    "this cunetmon was built without libsigrok, so it cannot run an analyser. Install libsigrok-dev and "    \
    "build it again, or pipe samples in from sigrok-cli."

/* `spec` is what follows the prefix. */
struct capture *live_open(const char *spec, const struct capture_options *options, struct error *error);

#endif
