/* A map file to start from: the stations that were heard, and a guess at each value that changed. */
#ifndef REPORT_STARTER_MAP_H
#define REPORT_STARTER_MAP_H

#include "decoders/map/profile.h"
#include "src/session/state.h"

#include <glib.h>

struct starter_map {
    GString *text; /* the caller frees it */
    uint32_t stations, values;
    bool order_is_guess;   /* that of the data in a packet */
    const char *no_values; /* why there are none, or NULL */
};

struct starter_map starter_map(const struct monitor_state *state, const struct profile *profile);

#endif
