/*
 * Writes a zip archive member by member, to any length (ZIP64). libzip cannot do this: it holds every member
 * back until the archive is closed. All dates are 1980-01-01, so the same members give the same file.
 */
#ifndef IO_ZIP_WRITER_H
#define IO_ZIP_WRITER_H

#include "src/io/output.h"

#include <stdint.h>

struct zip_writer;

/* The output stays the caller's. */
struct zip_writer *zip_writer_new(struct output *output);
bool zip_writer_add(struct zip_writer *zip, const char *name, const void *bytes, uint32_t size,
                    struct error *error);
/* Writes the directory, which ends the archive. */
bool zip_writer_end(struct zip_writer *zip, struct error *error);
void zip_writer_free(struct zip_writer *zip);

#endif
