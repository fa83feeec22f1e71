/* "Did you mean": the nearest of some names to a mistyped one. */
#ifndef CLI_SUGGEST_H
#define CLI_SUGGEST_H

#include <stddef.h>

/* Set `typed`, offer each name, then read `best`. It stays NULL if no name is near. */
struct suggestion {
    const char *typed;
    const char *best;
    size_t distance;
};

void suggest_offer(struct suggestion *suggestion, const char *name);

#endif
