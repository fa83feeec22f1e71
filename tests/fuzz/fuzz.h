/* The fuzz targets, and what they share. $FUZZ_TARGET names the one to run. docs/testing.md describes them.
 */
#ifndef FUZZ_FUZZ_H
#define FUZZ_FUZZ_H

#include "decoders/base/error.h"

#include <glib.h>
#include <jansson.h>
#include <stdint.h>

struct monitor_options;

/* libFuzzer's entry points. */
int LLVMFuzzerInitialize(int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

void fuzz_session(const uint8_t *data, size_t size);
void fuzz_capture(const uint8_t *data, size_t size);
void fuzz_saleae(const uint8_t *data, size_t size);
void fuzz_samples(const uint8_t *data, size_t size);
void fuzz_recording(const uint8_t *data, size_t size);
void fuzz_layout(const uint8_t *data, size_t size);
void fuzz_map(const uint8_t *data, size_t size);
void fuzz_tags(const uint8_t *data, size_t size);
void fuzz_scenario(const uint8_t *data, size_t size);
void fuzz_summary(const uint8_t *data, size_t size);
void fuzz_script(const uint8_t *data, size_t size);
void fuzz_replies(const uint8_t *data, size_t size);

/* Writes a file in the scratch folder, which is the current one, and returns its name. */
const char *fuzz_file(const char *name, const void *data, size_t size);
/* Runs a source for at most that many steps, and makes every report of it. */
void fuzz_survey(struct monitor_options options, uint64_t steps);

/* Each aborts on a result that the program could not have shown. The last two free theirs. */
void fuzz_check_error(const struct error *error);
void fuzz_check_line(const char *line, size_t size);
void fuzz_check_text(GString *text);
void fuzz_check_json(json_t *value);

#endif
