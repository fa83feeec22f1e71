/*
 * A file that appears whole or not at all. It is written beside its path and renamed at the end, so a failure
 * leaves an older file as it was. Standard output ("-"), pipes and devices are written directly.
 */
#ifndef IO_OUTPUT_H
#define IO_OUTPUT_H

#include "decoders/base/error.h"

#include <stddef.h>

struct output;

struct output *output_open(const char *path, struct error *error);
/* Fails as output_open() would, but leaves the path as it is. */
bool output_check(const char *path, struct error *error);
/* Lets every user read the finished file, whatever the umask. */
void output_share(struct output *output);
/* Unbuffered: give it large pieces. */
bool output_write(struct output *output, const void *bytes, size_t size, struct error *error);
/* For a log that is read while it grows, once its head is written: it takes its path now, and stays open. */
bool output_publish(struct output *output, struct error *error);
/* Both free the output. */
bool output_finish(struct output *output, struct error *error);
void output_abandon(struct output *output);

/* Whether writing to `path` would replace the file `other`, under any of its names. */
bool output_is_file(const char *path, const char *other);

#endif
