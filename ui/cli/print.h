/* The only ways out of the program: results to standard output, and messages to standard error. */
#ifndef CLI_PRINT_H
#define CLI_PRINT_H

#include "decoders/base/error.h"

#include <glib.h>
#include <jansson.h>

/*
 * Writes the text and empties it. When the reader has closed the pipe this fails with ERROR_NONE, which
 * ends the program quietly with status 0.
 */
bool print_flush(GString *text, struct error *error);

/* The same, and both free their argument. */
bool print_text(GString *text, struct error *error);
bool print_json(json_t *value, struct error *error);

/* One message, made harmless. It has the shape of the lower floors' notice callbacks; `context` is unused. */
void print_notice(void *context, const char *message);

#endif
