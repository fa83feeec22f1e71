/* Decides which items a recording keeps, and when they are written. */
#ifndef RECORDING_RECORDER_H
#define RECORDING_RECORDER_H

#include "src/recording/quiet_filter.h"

struct recorder;

struct recorder *recorder_open(const struct ring_options *options, const struct item_header *header,
                               bool keep_errors, struct error *error);

void recorder_put(struct recorder *recorder, const struct item *item);
/* Where only errors are kept, what is to be told of them; else NULL. */
struct quiet_filter *recorder_quiet_filter(struct recorder *recorder);

/* Call it often. It writes what has waited for a quarter of a second, or everything if the source is `idle`.
 */
bool recorder_tend(struct recorder *recorder, int64_t now_ns, bool idle, struct error *error);

/* Frees the recorder. A recording with no burst and no poll is removed. */
bool recorder_close(struct recorder *recorder, int64_t now_ns, struct error *error);

#endif
