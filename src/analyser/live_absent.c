/* Replaces live.c in a build without libsigrok. */
#include "src/analyser/live.h"

struct capture *live_open(const char *spec, const struct capture_options *options, struct error *error)
{
    (void)options;
    error_set(error, ERROR_INPUT, LIVE_PREFIX "%s: " LIVE_NOT_BUILT, spec);
    return NULL;
}
