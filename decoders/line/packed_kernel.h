/*
 * The fast path, written once for any width of vector. The file that includes it defines TARGET,
 * VECTOR_WORDS, the types `vector` and `signed_vector`, and quiet_words(), count_bits(), sum_words() and
 * shift_down().
 */
#ifndef LINE_PACKED_KERNEL_H
#define LINE_PACKED_KERNEL_H

#include "decoders/base/bits.h"
#include "decoders/line/packed.h"

#include <string.h>

#define MAX_WORDS (LINE_SPLIT_PULSES * LINE_PACKED_MAX_PULSE / 64)
#define COUNT_BITS 10 /* a burst with more runs than fit is too long to be taken */
#define MAX_ODD_RUNS 48

/* A group as words of samples, from the word of its first edge on. A run is marked at its first sample. */
struct span {
    const struct line_slice *slice;
    const uint64_t *levels;
    uint32_t base;     /* the sample of the slice at which `levels` begins; the others count from there */
    uint32_t head_end; /* an irregular run before it moves the core's first edge, and a later one ends it */
    uint32_t first, last; /* the core's edges */
    uint32_t odd_count;
    struct odd_run {
        uint32_t at;
        struct line_width width;
    } odd[MAX_ODD_RUNS]; /* plain runs of a width that is seldom there */
    uint64_t runs[MAX_WORDS + VECTOR_WORDS];
    uint64_t longs[MAX_WORDS + VECTOR_WORDS];
    uint64_t by_width[2 * LINE_USUAL_WIDTHS][MAX_WORDS + VECTOR_WORDS];
};

TARGET static inline vector load(const uint64_t *words)
{
    vector loaded;
    memcpy(&loaded, words, sizeof loaded);
    return loaded;
}

TARGET static inline void store(uint64_t *words, vector stored)
{
    memcpy(words, &stored, sizeof stored);
}

TARGET static inline vector edges_at(const uint64_t *levels)
{
    return load(levels) ^ shift_down(load(levels - 1), load(levels), 63);
}

/* The samples before `end`, in the vector at `word`. */
TARGET static inline vector samples_before(uint32_t word, uint32_t end)
{
    static const uint64_t steps[] = {0, 1, 2, 3, 4, 5, 6, 7};
    const vector words = load(steps) + word;
    const vector own = (vector){0} + end / 64;
    return (vector)((signed_vector)words < (signed_vector)own) |
           ((vector)(words == own) & bits_mask(end % 64));
}

/*
 * Sorts the runs that start in one vector by width, narrowest first: a run is as wide as the nearest edge is
 * far. Returns those that have no usual width.
 */
TARGET static inline vector sort_runs(const struct line_widths *widths, struct span *span, uint32_t word)
{
    const vector edges = edges_at(span->levels + word);
    const vector later = edges_at(span->levels + word + 1);
    const vector runs = edges & ~samples_before(word, span->first);
    vector unread = runs;
    vector read[2] = {{0}, {0}};
    uint32_t width = 0;
#pragma GCC unroll 2
    for (uint32_t kind = 0; kind < 2; kind++) {
        while (++width < widths->usual[kind][0])
            unread &= ~shift_down(edges, later, width);
#pragma GCC unroll 3
        for (uint32_t i = 0; i < LINE_USUAL_WIDTHS; i++) {
            width = widths->usual[kind][i];
            const vector ending = unread & shift_down(edges, later, width);
            unread ^= ending;
            read[kind] |= ending;
            store(span->by_width[kind * LINE_USUAL_WIDTHS + i] + word, ending);
        }
    }
    store(span->runs + word, runs);
    store(span->longs + word, read[1]);
    return runs & ~read[0] & ~read[1];
}

/* Fails if there is no room for it. */
TARGET static inline bool take_odd_run(const struct line_widths *widths, struct span *span, uint32_t at)
{
    const uint32_t ticks =
        line_slice_next_edge(span->slice, span->base + at, bits_test(span->levels, at)) - span->base - at;
    const struct line_width width = widths->table[ticks < LINE_TABLE_WIDTHS ? ticks : LINE_TABLE_WIDTHS - 1];
    const bool rests = ticks >= widths->idle_ticks || span->base + at + ticks == span->slice->count;
    if (rests || (!width.plain && at >= span->head_end)) {
        span->last = at;
    } else if (!width.plain) {
        span->first = at + ticks;
    } else {
        span->longs[at / 64] |= (uint64_t)(width.pulses == 2) << at % 64;
        span->odd[span->odd_count++] = (struct odd_run){at, width};
    }
    return span->odd_count < MAX_ODD_RUNS;
}

/* The slice's last edge has no usual width, so this never passes it. */
TARGET static inline bool find_core(const struct line_widths *widths, struct span *span)
{
    for (uint32_t word = 0; word < MAX_WORDS; word += VECTOR_WORDS) {
        uint64_t odd[VECTOR_WORDS];
        const vector others = sort_runs(widths, span, word);
        store(odd, others);
        for (uint64_t words = quiet_words(others) ^ bits_mask(VECTOR_WORDS); words != 0;) {
            for (const uint32_t i = bits_pop(&words); odd[i] != 0;) {
                const uint32_t at = (word + i) * 64 + bits_pop(&odd[i]);
                if (!take_odd_run(widths, span, at))
                    return false;
                if (span->last == at)
                    return at > span->first;
            }
        }
    }
    return false;
}

/* Counts the widths of the runs from sample `from` up to `to`, and returns their pulses. */
TARGET static inline uint32_t count_widths(const struct line_widths *widths, const struct span *span,
                                           uint32_t from, uint32_t to, struct line_burst *burst)
{
    vector counts[2] = {{0}, {0}}; /* by level, with a field for each usual width */
    for (uint32_t word = 0; word * 64 < to; word += VECTOR_WORDS) {
        const vector wanted = samples_before(word, to) & ~samples_before(word, from);
        const vector levels = load(span->levels + word);
#pragma GCC unroll 6
        for (uint32_t i = 0; i < 2 * LINE_USUAL_WIDTHS; i++) {
            const vector runs = load(span->by_width[i] + word) & wanted;
            counts[0] += count_bits(runs & ~levels) << COUNT_BITS * i;
            counts[1] += count_bits(runs & levels) << COUNT_BITS * i;
        }
    }
    for (uint32_t row = 0; row < burst->bin_count; row += sizeof(vector) / sizeof *burst->widths)
        memset(burst->widths[row], 0, sizeof(vector));
    uint64_t low = sum_words(counts[0]);
    uint64_t high = sum_words(counts[1]);
    uint64_t pulses = 0;
#pragma GCC unroll 6
    for (uint32_t i = 0; i < 2 * LINE_USUAL_WIDTHS; i++, low >>= COUNT_BITS, high >>= COUNT_BITS) {
        const uint8_t bin = widths->table[widths->usual[i / LINE_USUAL_WIDTHS][i % LINE_USUAL_WIDTHS]].bin;
        burst->widths[bin][0] += (uint16_t)(low & bits_mask(COUNT_BITS));
        burst->widths[bin][1] += (uint16_t)(high & bits_mask(COUNT_BITS));
        pulses += ((low & bits_mask(COUNT_BITS)) + (high & bits_mask(COUNT_BITS))) << i / LINE_USUAL_WIDTHS;
    }
    for (const struct odd_run *run = span->odd; run < span->odd + span->odd_count; run++) {
        if (run->at >= from && run->at < to) {
            burst->widths[run->width.bin][bits_test(span->levels, run->at)]++;
            pulses += run->width.pulses;
        }
    }
    return (uint32_t)pulses;
}

/* A pulse is the level at the start of a run, and once more for a long one. */
TARGET static inline void pick_pulses(struct span *span, struct line_burst *burst)
{
    uint32_t count = 0;
    uint64_t filling = 0;
    uint64_t carry = 0;
    span->runs[span->first / 64] &= ~bits_mask(span->first % 64);
    span->runs[span->last / 64] &= bits_mask(span->last % 64);
    for (uint32_t word = span->first / 64; word <= span->last / 64 && count < LINE_SPLIT_PULSES; word++) {
        const uint64_t longs = span->longs[word] & span->runs[word];
        const uint64_t picked = span->runs[word] | longs << 1 | carry;
        const uint64_t pulses = _pext_u64(span->levels[word], picked);
        const uint32_t next = count + bits_count(picked);
        carry = longs >> 63;
        filling |= pulses << count % 64;
        burst->pulses[count / 64] = filling;
        /* No branch: the data decides where a word fills, so one would often be mispredicted. */
        const uint64_t kept = (uint64_t)(next / 64 - count / 64) - 1;
        filling = (filling & kept) | pulses >> 1 >> (63 - count % 64);
        count = next;
    }
    burst->pulses[count / 64] = filling;
    burst->pulse_count = (uint16_t)count;
}

/* Within the core. */
TARGET static inline uint32_t next_run(const struct span *span, uint32_t after)
{
    const uint64_t later = bits_get(span->runs, after + 1, 64);
    return after + 1 + bits_lowest(later);
}

/* The last edge at or before sample `at` that leads to `level`. Plain runs put one in every word. */
TARGET static inline uint32_t last_edge_to(const struct span *span, uint32_t at, bool level)
{
    const uint32_t from = at > 63 ? at - 63 : 0;
    const uint64_t levels = bits_get(span->levels, from, 64);
    return from + bits_highest(bits_get(span->runs, from, at - from + 1) & (level ? levels : ~levels));
}

TARGET static bool read_core(const struct line_widths *widths, const struct line_slice *slice, uint32_t first,
                             struct line_core *core, struct line_burst *burst)
{
    struct span span;
    if (first < 64)
        return false;
    span.slice = slice;
    span.base = first / 64 * 64;
    span.levels = &slice->levels[first / 64];
    span.first = first % 64;
    span.head_end = span.first + (uint32_t)line_plain_head_ticks(widths);
    span.last = UINT32_MAX;
    span.odd_count = 0;
    if (!find_core(widths, &span) || !line_plain_suits(widths, span.last - span.first))
        return false;
    uint32_t from = span.first;
    uint32_t to = span.last;
    if (widths->config.packet_pulses != 0) {
        from = next_run(&span, next_run(&span, from));
        to = last_edge_to(&span, to - (uint32_t)line_widths_ticks(widths, LINE_UNTIMED_PULSES),
                          bits_test(span.levels, from));
    }
    line_burst_reset(burst, widths->config.bin_count);
    *core = (struct line_core){span.base + span.first, span.base + span.last, to - from,
                               count_widths(widths, &span, from, to, burst)};
    pick_pulses(&span, burst);
    return true;
}

#endif
