/* Errors are returned, never printed: a message for a person, and a kind that becomes the exit status. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <stdbool.h>

/* The values are the program's exit statuses. */
enum error_kind {
    ERROR_NONE = 0,
    ERROR_CHECK = 1,  /* a check failed, a command was refused, or no traffic was found */
    ERROR_INPUT = 2,  /* bad usage or input */
    ERROR_DEVICE = 3, /* a device failed */
};

struct error {
    enum error_kind kind;
    char message[2048]; /* names the file, the line, the cause and the mend; may quote untrusted text */
};

/* All three return false, so that a failing function can end with `return error_set(...)`. */
bool error_set(struct error *error, enum error_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool error_prefix(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool error_append(struct error *error, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* For work that goes on after a failure: the first keeps its kind, and later ones add their messages. */
void error_add(struct error *error, const struct error *later);

#endif
