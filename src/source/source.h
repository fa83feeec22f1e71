/* Opens a source by the text that the user gave. This is the only folder that knows every kind. */
#ifndef SOURCE_SOURCE_H
#define SOURCE_SOURCE_H

#include "src/frontend/item_stream.h"

/* Makes items of a capture, and takes it over, even when it fails. */
typedef struct item_stream *source_receiver(void *context, struct capture *capture,
                                            const struct capture_options *options, struct error *error);

/*
 * `source` is a path, "-", "sigrok:DRIVER" or "sim:SCENARIO". Files are recognised by their content. A
 * recording has its own items; anything else is a capture, which goes through `receive`.
 */
struct item_stream *source_open_items(const char *source, const struct capture_options *options,
                                      source_receiver *receive, void *context, struct error *error);

/* The same sources as logic levels. A recording's bursts are drawn as a waveform. */
struct capture *source_open_capture(const char *source, const struct capture_options *options,
                                    struct error *error);

#endif
