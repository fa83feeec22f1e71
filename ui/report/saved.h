/* A summary that `stats --json` wrote, read back. */
#ifndef REPORT_SAVED_H
#define REPORT_SAVED_H

#include "decoders/base/error.h"
#include "decoders/survey/change.h"
#include "ui/report/measures.h"
#include "ui/report/names.h"

#include <jansson.h>

#define SAVED_ADDRESSES 64

/* These take a summary or a comparison. */
const struct bus_words *saved_words(const json_t *summary);
/* Whether its bus has this figure, with any of the flags. */
bool saved_has(const json_t *summary, enum measure measure, uint32_t flags);

/* The caller frees the result. */
json_t *saved_read(const char *path, struct error *error);

/* NAN where the value is absent, null or no number. */
double saved_number(const json_t *object, const char *key);
/* "" where it is absent, null or no text. */
const char *saved_text(const json_t *object, const char *key);

/* NULL if it is not listed. The center of an HLS is address 0. */
const json_t *saved_station(const json_t *summary, int sa);

/* `station` is NULL for the whole bus. The exposure is 0 where the count is unknown. */
struct change_side saved_count(const json_t *summary, const json_t *station, enum measure measure);
/* How many of those come together; 1 or more. */
double saved_clump(const json_t *summary, const json_t *station, enum measure measure);
/* Whether the two counted the same thing. */
bool saved_counted_alike(const json_t *one, const json_t *other, enum measure measure);

#endif
