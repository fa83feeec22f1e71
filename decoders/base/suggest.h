/* "Did you mean": the nearest of some names to a mistyped one. */
#ifndef BASE_SUGGEST_H
#define BASE_SUGGEST_H

#include "decoders/base/error.h"

#include <stddef.h>

/* Set `typed`, offer each name, then read `best`. It stays NULL if no name is near. */
struct suggestion {
    const char *typed;
    const char *best;
    size_t distance;
};

void suggest_offer(struct suggestion *suggestion, const char *name);

/* Ends the message with the best name, if there is one. Returns false. */
bool suggest_append(const struct suggestion *suggestion, struct error *error);

/* The same after a file that would not open, where one of `words` may stand for a file. NULL ends them. */
bool suggest_for_file(const char *path, const char *const *words, struct error *error);

#endif
