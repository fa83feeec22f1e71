/* Writes a capture's blocks as a sigrok session (version 2), raw samples or a VCD, streaming. */
#ifndef FORMATS_WRITER_H
#define FORMATS_WRITER_H

#include "src/formats/capture.h"
#include "src/io/output.h"

/* Each format's own structure begins with this. */
struct capture_writer {
    struct output *output;
    bool (*write)(struct capture_writer *writer, const struct capture_block *block, struct error *error);
    bool (*end)(struct capture_writer *writer, struct error *error);
    void (*clear)(struct capture_writer *writer);
};

/*
 * A path that ends in .sr gets a sigrok session; any other, or "-" for standard output, gets raw samples.
 * Changes are sampled every info->resolution_ticks, or every tick if that is less than 1. A gap is refused,
 * because neither format can mark one.
 */
struct capture_writer *capture_writer_open(const char *path, const struct capture_info *info,
                                           struct error *error);
/* info->resolution_ticks decides the timescale, and is 1 if it is less. Lost samples have the level x. */
struct capture_writer *capture_writer_open_vcd(const char *path, const struct capture_info *info,
                                               struct error *error);
/* Takes any block that capture_read() gives. */
bool capture_writer_write(struct capture_writer *writer, const struct capture_block *block,
                          struct error *error);
/* Both free the writer. The file appears, or replaces an older one, only when finishing succeeds. */
bool capture_writer_finish(struct capture_writer *writer, struct error *error);
void capture_writer_abandon(struct capture_writer *writer);

#endif
