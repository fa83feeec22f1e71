#include "decoders/base/suggest.h"

#include <glib.h>
#include <string.h>
#include <strings.h>

#define LONGEST_NAME 31

static bool same(char a, char b)
{
    return g_ascii_tolower(a) == g_ascii_tolower(b);
}

/* Insertions, deletions, changes and swaps of neighbours. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const size_t changed = cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]);
            const size_t shifted = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            cost[i][j] = MIN(changed, shifted);
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[a_length][b_length];
}

void suggest_offer(struct suggestion *suggestion, const char *name)
{
    const size_t typed_length = strlen(suggestion->typed);
    const size_t name_length = strlen(name);
    if (typed_length > LONGEST_NAME || name_length > LONGEST_NAME)
        return;
    const size_t distance = edit_distance(suggestion->typed, typed_length, name, name_length);
    const size_t shared = MIN(typed_length, name_length);
    const bool near = (distance < name_length && distance <= (name_length > 4 ? 2U : 1U)) ||
                      (shared >= 3 && strncasecmp(suggestion->typed, name, shared) == 0);
    if (near && (suggestion->best == NULL || distance < suggestion->distance)) {
        suggestion->best = name;
        suggestion->distance = distance;
    }
}

bool suggest_append(const struct suggestion *suggestion, struct error *error)
{
    return suggestion->best != NULL && error_append(error, "; did you mean '%s'?", suggestion->best);
}

bool suggest_for_file(const char *path, const char *const *words, struct error *error)
{
    struct suggestion suggestion = {.typed = path};
    for (; *words != NULL && strpbrk(path, "./") == NULL; words++)
        suggest_offer(&suggestion, *words);
    return suggestion.best != NULL && error_append(error, " Or did you mean '%s'?", suggestion.best);
}
