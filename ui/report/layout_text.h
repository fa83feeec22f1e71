/* A learnt layout as a file, with the evidence for each finding in comments, and as a short summary. */
#ifndef REPORT_LAYOUT_TEXT_H
#define REPORT_LAYOUT_TEXT_H

#include "decoders/learn/learn.h"

#include <glib.h>

/* `sources` ends with NULL. */
GString *layout_text_file(const struct learn_result *result, const char *const *sources);

GString *layout_text_summary(const struct learn_result *result);

#endif
