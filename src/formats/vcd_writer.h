/* Writes a capture's blocks as a value change dump, streaming. Lost samples have the level x. */
#ifndef FORMATS_VCD_WRITER_H
#define FORMATS_VCD_WRITER_H

#include "src/formats/capture.h"

struct vcd_writer;

/* info->resolution_ticks decides the timescale, and is 1 if it is less. */
struct vcd_writer *vcd_writer_open(const char *path, const struct capture_info *info, struct error *error);
/* Takes any block that capture_read() gives. */
bool vcd_writer_write(struct vcd_writer *writer, const struct capture_block *block, struct error *error);
/* Both free the writer. The file appears, or replaces an older one, only when finishing succeeds. */
bool vcd_writer_finish(struct vcd_writer *writer, struct error *error);
void vcd_writer_abandon(struct vcd_writer *writer);

#endif
