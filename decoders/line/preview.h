/*
 * The fast path, run over one slice in isolation. Its reading of a burst does not depend on earlier samples,
 * so any thread can do this in advance. The decoder uses a reading if it reaches the same first edge after a
 * rest.
 */
#ifndef LINE_PREVIEW_H
#define LINE_PREVIEW_H

#include "decoders/line/packed.h"

#define LINE_PREVIEW_WORDS 6144 /* for the bursts of a full bus; further ones are left to the decoder */

struct line_reading {
    uint32_t first, last, next; /* the samples of the group's first edge, its last, and the one after */
    int32_t code_first;         /* and that of the burst's time */
    bool level;                 /* after the last */
    struct line_burst burst;    /* in a preview, cut to the bytes in use */
};

struct line_preview {
    uint32_t words;
    uint64_t readings[LINE_PREVIEW_WORDS];
};

/* Reads the burst at `first` by the fast path. Returns false if it needs the slow path. */
bool line_reading_make(struct line_reading *reading, line_packed_reader *read,
                       const struct line_widths *widths, const struct line_slice *slice, uint32_t first);

void line_preview_make(struct line_preview *preview, line_packed_reader *read,
                       const struct line_widths *widths, const struct line_slice *slice);

/* The reading at `first`, or NULL. `*word` starts at 0 and keeps the place, so ask in the order of time. */
struct line_reading *line_preview_find(struct line_preview *preview, uint32_t first, uint32_t *word);

#endif
