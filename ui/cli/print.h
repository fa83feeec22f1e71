/* The only ways out of the program: results to standard output or a file, and messages to standard error. */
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
/* Replaces the file in one step, and frees the text. Every user can read a `shared` file. */
bool print_file(const char *path, GString *text, bool shared, struct error *error);

/* One message, made harmless. It has the shape of the lower floors' notice callbacks; `context` is unused. */
void print_notice(void *context, const char *message);

/* A progress bar on standard error, for work that takes a while. It shows only on a terminal. */

/*
 * Cheap enough for every step. `fraction` is the source's own, or negative; `limit_ns` is the source's time
 * at which the work ends anyway, or 0. With neither there is no bar.
 */
void progress_update(double fraction, int64_t now_ns, int64_t limit_ns);

/* Wipes the bar, so that other text can take its line. The next update draws it again. */
void progress_clear(void);

/* Results are about to go to standard output. */
void progress_before_results(void);

#endif
