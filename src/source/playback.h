/* A recording as a stream of items. */
#ifndef SOURCE_PLAYBACK_H
#define SOURCE_PLAYBACK_H

#include "src/frontend/item_stream.h"
#include "src/recording/reader.h"

/* Takes the input over, even when it fails. */
struct item_stream *playback_open(struct input *input, const struct capture_options *options,
                                  struct error *error);

#endif
