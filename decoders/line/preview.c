#include "decoders/line/preview.h"

#include "decoders/base/bits.h"

#define WORD_BYTES sizeof(uint64_t)
#define PREFETCH_WORDS 96

static uint32_t words_of(const struct line_reading *reading)
{
    const size_t bytes = offsetof(struct line_reading, burst) + line_burst_size(&reading->burst);
    return (uint32_t)((bytes + WORD_BYTES - 1) / WORD_BYTES);
}

/* Goes from edge to edge in one direction, with the rest of a word's edges at hand. */
struct walk {
    const struct line_slice *slice;
    uint32_t word;
    uint64_t edges;
};

static inline uint64_t edges_in(const struct line_slice *slice, uint32_t word)
{
    const uint64_t levels = slice->levels[word];
    return levels ^ (levels << 1 | (word > 0 ? slice->levels[word - 1] >> 63 : levels & 1));
}

static inline struct walk walk_after(const struct line_slice *slice, uint32_t at)
{
    return (struct walk){slice, at / 64, edges_in(slice, at / 64) & UINT64_MAX << at % 64 << 1};
}

static inline struct walk walk_before(const struct line_slice *slice, uint32_t at)
{
    return (struct walk){slice, at / 64, edges_in(slice, at / 64) & ~(UINT64_MAX << at % 64)};
}

/* Returns the slice's count if there is none. */
static inline uint32_t walk_on(struct walk *walk)
{
    while (walk->edges == 0) {
        if (++walk->word * 64 >= walk->slice->count)
            return walk->slice->count;
        walk->edges = edges_in(walk->slice, walk->word);
    }
    const uint32_t at = walk->word * 64 + bits_pop(&walk->edges);
    return at < walk->slice->count ? at : walk->slice->count;
}

/* Returns 0 if there is none from sample `least` on. */
static inline uint32_t walk_back(struct walk *walk, uint32_t least)
{
    while (walk->edges == 0) {
        if (walk->word * 64 <= least)
            return 0;
        walk->edges = edges_in(walk->slice, --walk->word);
    }
    const uint32_t bit = bits_highest(walk->edges);
    walk->edges ^= bits_one(bit);
    return walk->word * 64 + bit >= least ? walk->word * 64 + bit : 0;
}

/* Fills `room` from its end. Fails if the margin may reach back beyond the slice. */
static bool list_lead(const struct line_widths *widths, const struct line_slice *slice, uint32_t group,
                      uint32_t first, int64_t *room, struct line_margin *lead)
{
    int64_t *const core = room + LINE_MARGIN_EDGES;
    struct walk walk = walk_before(slice, first);
    *lead = (struct line_margin){core, 0};
    for (uint32_t at = first; lead->edges > room; *--lead->edges = at) {
        const int64_t limit = line_plain_lead_limit(widths, group, at);
        if (limit < 1)
            return false;
        at = walk_back(&walk, (uint32_t)limit);
        if (at == 0)
            break;
    }
    if (lead->edges == core)
        return true;
    walk = walk_after(slice, first);
    core[0] = first;
    for (uint32_t i = 1; i <= LINE_ANCHOR_RUNS; i++)
        core[i] = walk_on(&walk);
    lead->count = (uint32_t)(core - lead->edges) + LINE_ANCHOR_RUNS + 1;
    return true;
}

/* Also finds the group's end. Fails if that is not within the slice, or too far from the core. */
static bool list_tail(const struct line_widths *widths, const struct line_slice *slice, uint32_t last,
                      struct line_margin *tail, struct line_reading *reading)
{
    struct walk walk = walk_after(slice, last);
    uint32_t count = 0;
    uint32_t at = last;
    uint32_t next = walk_on(&walk);
    for (; next - at < widths->idle_ticks; at = next, next = walk_on(&walk)) {
        if (next == slice->count || !line_plain_tail_suits(widths, next - last, ++count))
            return false;
        tail->edges[LINE_ANCHOR_RUNS + count] = next;
    }
    reading->last = at;
    reading->next = next;
    reading->level = bits_test(slice->levels, at);
    tail->count = count > 0 ? count + LINE_ANCHOR_RUNS + 1 : 0;
    tail->edges[LINE_ANCHOR_RUNS] = last;
    walk = walk_before(slice, last);
    for (uint32_t i = LINE_ANCHOR_RUNS; count > 0 && i-- > 0;)
        tail->edges[i] = walk_back(&walk, 1);
    return true;
}

bool line_reading_make(struct line_reading *reading, line_packed_reader *read,
                       const struct line_widths *widths, const struct line_slice *slice, uint32_t first)
{
    int64_t rooms[2][LINE_MARGIN_EDGES + LINE_ANCHOR_RUNS + 1];
    struct line_core core;
    struct line_margin lead;
    struct line_margin tail = {rooms[1], 0};
    if (!read(widths, slice, first, &core, &reading->burst))
        return false;
    reading->first = first;
    if (!list_tail(widths, slice, (uint32_t)core.last_tick, &tail, reading) ||
        !list_lead(widths, slice, first, (uint32_t)core.first_tick, rooms[0], &lead) ||
        !line_plain_finish(widths, &core, lead, tail, &reading->burst))
        return false;
    reading->code_first = (int32_t)core.first_tick;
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
