/* Opens a source by the text that the user gave. This is the only folder that knows every kind. */
#ifndef SOURCE_SOURCE_H
#define SOURCE_SOURCE_H

#include "src/formats/capture.h"

/* `source` is a path, "-", "sigrok:DRIVER" or "sim:SCENARIO". Files are recognised by their content. */
struct capture *source_open_capture(const char *source, const struct capture_options *options,
                                    struct error *error);

#endif
