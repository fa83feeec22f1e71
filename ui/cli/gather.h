/* Reads sources with no layout, and keeps their packets for `learn`. */
#ifndef CLI_GATHER_H
#define CLI_GATHER_H

#include "decoders/learn/learn.h"
#include "ui/cli/source.h"

/* `sources` ends with NULL. What a station shows of the data is added to `known`, which is by sender. */
bool gather_traffic(const struct source_settings *settings, const char *const *sources,
                    struct learn_known *known, struct learn_traffic *traffic, struct error *error);

#endif
