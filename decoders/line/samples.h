/* Samples to levels to edges. One channel is first packed to a bit a sample, with vector instructions. */
#ifndef LINE_SAMPLES_H
#define LINE_SAMPLES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define LINE_SLICE_SAMPLES 131072
#define LINE_SLICE_WORDS (LINE_SLICE_SAMPLES / 64 + 10) /* vectors are loaded from past the last word */

/* Every path gives the same result. */
enum line_path {
    LINE_PATH_PORTABLE,
    LINE_PATH_SSE2,
    LINE_PATH_AVX2,
    LINE_PATH_AVX512,
    LINE_PATH_NEON,
    LINE_PATHS
};

const char *line_path_name(enum line_path path);
bool line_path_available(enum line_path path);
enum line_path line_path_best(void);

/* One channel over a stretch of time. */
struct line_slice {
    int64_t first_tick;
    uint32_t count;
    uint64_t levels[LINE_SLICE_WORDS]; /* past `count`, the last level goes on for at least one word */
};

/* Packs 1 to LINE_SLICE_SAMPLES samples of `unit_size` bytes each. */
void line_slice_pack(struct line_slice *slice, enum line_path path, const uint8_t *samples, uint32_t count,
                     uint32_t unit_size, uint32_t channel);

/* Sets the slice's length to `count`, with the level of sample `last` in all the samples after that one. */
void line_slice_hold(struct line_slice *slice, uint32_t last, uint32_t count);

/* The first sample from `from` on that does not have `level`, or slice->count. */
uint32_t line_slice_next_edge(const struct line_slice *slice, uint32_t from, bool level);

/* The last edge before sample `before`, or 0 if there is none from sample `least` on, which is above 0. */
uint32_t line_slice_previous_edge(const struct line_slice *slice, uint32_t before, uint32_t least);

/* Writes the tick of each edge, given the level before the slice, and returns their number. */
size_t line_slice_edges(const struct line_slice *slice, bool level_before, int64_t *ticks);

#endif
