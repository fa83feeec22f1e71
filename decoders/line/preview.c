#include "decoders/line/preview.h"

#include "decoders/base/bits.h"

#define WORD_BYTES sizeof(uint64_t)
#define PREFETCH_WORDS 96

static uint32_t words_of(const struct line_reading *reading)
{
    const size_t bytes = offsetof(struct line_reading, burst) + line_burst_size(&reading->burst);
    return (uint32_t)((bytes + WORD_BYTES - 1) / WORD_BYTES);
}

bool line_reading_make(struct line_reading *reading, line_packed_reader *read,
                       const struct line_widths *widths, const struct line_slice *slice, uint32_t first)
{
    reading->first = first;
    reading->last = read(widths, slice, first, &reading->burst);
    if (reading->last == 0)
        return false;
    reading->level = bits_test(slice->levels, reading->last);
    reading->next = line_slice_next_edge(slice, reading->last, reading->level);
    return true;
}

/* The first edge after a whole word with none. */
static uint32_t after_quiet(const struct line_slice *slice, uint32_t from)
{
    for (uint32_t word = from / 64; word * 64 < slice->count; word++)
        if (slice->levels[word] + 1 <= 1)
            return line_slice_next_edge(slice, word * 64, slice->levels[word] != 0);
    return slice->count;
}

void line_preview_make(struct line_preview *preview, line_packed_reader *read,
                       const struct line_widths *widths, const struct line_slice *slice)
{
    preview->words = 0;
    uint32_t at = after_quiet(slice, 0);
    while (at < slice->count &&
           (LINE_PREVIEW_WORDS - preview->words) * WORD_BYTES >= sizeof(struct line_reading)) {
        struct line_reading *const reading = (struct line_reading *)&preview->readings[preview->words];
        if (line_reading_make(reading, read, widths, slice, at)) {
            preview->words += words_of(reading);
            at = reading->next;
        } else {
            at = after_quiet(slice, at + 64);
        }
    }
}

struct line_reading *line_preview_find(struct line_preview *preview, uint32_t first, uint32_t *word)
{
    while (*word < preview->words) {
        struct line_reading *const reading = (struct line_reading *)&preview->readings[*word];
        if (reading->first > first)
            return NULL;
        /* They were written on another core. */
        for (uint32_t i = 0; i < 32 && *word + PREFETCH_WORDS + i < preview->words; i += 8)
            __builtin_prefetch(&preview->readings[*word + PREFETCH_WORDS + i], 1);
        *word += words_of(reading);
        if (reading->first == first)
            return reading;
    }
    return NULL;
}
