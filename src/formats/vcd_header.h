/* The declarations of a value change dump: its unit of time, and which channels each identifier code sets. */
#ifndef FORMATS_VCD_HEADER_H
#define FORMATS_VCD_HEADER_H

#include "src/formats/capture.h"
#include "src/io/text_stream.h"

#define VCD_MAX_CODE 63
#define VCD_SAVE_AGAIN "Mend the line, or save the file again."

struct vcd_signal {
    uint32_t width;
    uint32_t channel_count; /* its width, or 0 if it is not read: a real, or a vector with no room */
    uint32_t first_channel; /* of its last digit */
    bool is_logic;
};

/* One of a signal's names. */
struct vcd_variable {
    struct vcd_signal *signal;
    const char *scope; /* "top.dut.", or "" */
    const char *name;
    int64_t last_index, index_step; /* in a vector: of its last digit, and towards its first */
};

struct vcd_header {
    uint64_t unit_fs; /* 0 with no $timescale */
    uint64_t rate_hz; /* from sigrok's comment, or 0 */
    GStringChunk *strings;
    GArray *variables;
    GHashTable *signals; /* by code */
    GPtrArray *names;    /* by channel */
    GArray *aliases;
};

/* Reads through $enddefinitions, and leaves in `rest` what follows. Clear the header even if it fails. */
bool vcd_header_read(struct vcd_header *header, struct text_stream *stream, struct text_chunk *rest,
                     struct error *error);
/* Gives each bit a channel and a name. */
bool vcd_header_assign(struct vcd_header *header, const char *file, const struct capture_options *options,
                       struct error *error);
void vcd_header_clear(struct vcd_header *header);

/* A NUL is no space, so that a stretch that a crash left blank is not passed over. */
static inline bool vcd_is_space(char byte)
{
    return (uint8_t)(byte - 1) < ' ';
}

#endif
