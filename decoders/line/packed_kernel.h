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
#define UNREADABLE (LINE_DOUBT_STRONG | LINE_DOUBT_NARROW)

/* A burst as words of samples, from the word of its first edge on. A run is marked at its first sample. */
struct span {
    const uint64_t *levels;
    uint32_t words;
    uint32_t first, last; /* the samples of those edges, from the first word */
    uint32_t doubt;
    uint64_t runs[MAX_WORDS + VECTOR_WORDS];
    uint64_t longs[MAX_WORDS + VECTOR_WORDS + 1]; /* a run has a mark here for each pulse after its first */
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

TARGET static inline uint64_t edges_in(const uint64_t *levels)
{
    return levels[0] ^ (levels[0] << 1 | levels[-1] >> 63);
}

/* It ends at the first word with no edge. Fails if that, or the word before it, is not within the slice. */
TARGET static inline bool find_span(const struct line_slice *slice, uint32_t first, struct span *span)
{
    const uint32_t room = slice->count / 64 - first / 64;
    const uint32_t most = room < MAX_WORDS ? room : MAX_WORDS;
    span->levels = &slice->levels[first / 64];
    uint32_t words = 1;
    for (; words < most; words += VECTOR_WORDS) {
        const uint32_t quiet = quiet_words(edges_at(span->levels + words));
        if (quiet != 0) {
            words += bits_lowest(quiet);
            break;
        }
    }
    if (words >= most || first < 64)
        return false;
    span->words = words;
    span->first = first % 64;
    span->last = (words - 1) * 64 + bits_highest(edges_in(span->levels + words - 1));
    span->doubt = LINE_DOUBT_NONE;
    return true;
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

/* A run of a width that is seldom there, such as a code violation. No word of the span is without an edge. */
TARGET static inline void read_odd_run(const struct line_widths *widths, struct span *span, uint32_t at,
                                       struct line_burst *burst)
{
    const uint64_t *const levels = span->levels + at / 64;
    const uint64_t later = edges_in(levels) >> at % 64 >> 1;
    const uint32_t samples =
        later != 0 ? bits_lowest(later) + 1 : 64 - at % 64 + bits_lowest(edges_in(levels + 1));
    const struct line_width width = widths->table[samples];
    span->doubt |= samples < widths->idle_ticks ? width.doubt : LINE_DOUBT_STRONG;
    burst->widths[width.bin][bits_has(*levels, at % 64)]++;
    bits_put(span->longs, at, width.pulses - 1U, bits_mask(width.pulses - 1U));
}

/*
 * Sorts the runs that start in one vector by width, narrowest first: a run is as wide as the nearest edge is
 * far. Each usual width is counted in its own field of `counts`, by level. Returns the other runs.
 */
TARGET static inline vector read_usual_runs(const struct line_widths *widths, struct span *span,
                                            uint32_t word, vector counts[2])
{
    const vector levels = load(span->levels + word);
    const vector edges = edges_at(span->levels + word);
    const vector later = edges_at(span->levels + word + 1);
    const vector runs = edges & samples_before(word, span->last) & ~samples_before(word, span->first);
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
            counts[0] += count_bits(ending & ~levels) << COUNT_BITS * (kind * LINE_USUAL_WIDTHS + i);
            counts[1] += count_bits(ending & levels) << COUNT_BITS * (kind * LINE_USUAL_WIDTHS + i);
        }
    }
    store(span->runs + word, runs);
    store(span->longs + word, read[1]);
    return runs & ~read[0] & ~read[1];
}

TARGET static inline bool read_widths(const struct line_widths *widths, struct span *span,
                                      struct line_burst *burst)
{
    uint64_t odd[MAX_WORDS + VECTOR_WORDS];
    uint64_t odd_words[MAX_WORDS / 64 + 1] = {0};
    vector counts[2] = {{0}, {0}};
    for (uint32_t word = 0; word < span->words; word += VECTOR_WORDS) {
        const vector others = read_usual_runs(widths, span, word, counts);
        store(odd + word, others);
        odd_words[word / 64] |= (quiet_words(others) ^ bits_mask(VECTOR_WORDS)) << word % 64;
    }
    span->longs[span->words] = 0;

    burst->bin_count = (uint8_t)widths->config.bin_count;
    for (uint32_t row = 0; row < burst->bin_count; row += sizeof(vector) / sizeof *burst->widths)
        memset(burst->widths[row], 0, sizeof(vector));
    uint64_t low = sum_words(counts[0]);
    uint64_t high = sum_words(counts[1]);
#pragma GCC unroll 6
    for (uint32_t i = 0; i < 2 * LINE_USUAL_WIDTHS; i++, low >>= COUNT_BITS, high >>= COUNT_BITS) {
        const struct line_width width =
            widths->table[widths->usual[i / LINE_USUAL_WIDTHS][i % LINE_USUAL_WIDTHS]];
        burst->widths[width.bin][0] += (uint16_t)(low & bits_mask(COUNT_BITS));
        burst->widths[width.bin][1] += (uint16_t)(high & bits_mask(COUNT_BITS));
        span->doubt |= ((low | high) & bits_mask(COUNT_BITS)) != 0 ? width.doubt : 0;
    }
    for (uint32_t base = 0; base < span->words; base += 64) {
        while (odd_words[base / 64] != 0 && (span->doubt & UNREADABLE) == 0) {
            const uint32_t word = base + bits_pop(&odd_words[base / 64]);
            while (odd[word] != 0)
                read_odd_run(widths, span, word * 64 + bits_pop(&odd[word]), burst);
        }
    }
    return (span->doubt & UNREADABLE) == 0;
}

/* A pulse is the level at the start of a run, and once more for each mark. */
TARGET static inline bool pick_pulses(struct span *span, struct line_burst *burst)
{
    uint32_t count = 0;
    uint64_t filling = 0;
    uint64_t carry = 0;
    bits_clear(burst->pulses, LINE_PULSE_WORDS);
    for (uint32_t word = 0; word < span->words && count < LINE_SPLIT_PULSES; word++) {
        const uint64_t picked = span->runs[word] | span->longs[word] << 1 | carry;
        const uint64_t pulses = _pext_u64(span->levels[word], picked);
        const uint32_t next = count + bits_count(picked);
        carry = span->longs[word] >> 63;
        filling |= pulses << count % 64;
        burst->pulses[count / 64] = filling;
        /* No branch: the data decides where a word fills, so one would often be mispredicted. */
        const uint64_t kept = (uint64_t)(next / 64 - count / 64) - 1;
        filling = (filling & kept) | pulses >> 1 >> (63 - count % 64);
        count = next;
    }
    burst->pulses[count / 64] = filling;
    burst->pulse_count = (uint16_t)count;
    burst->bad_pulse = LINE_NO_PULSE;
    return count > LINE_IDLE_PULSES && count < LINE_SPLIT_PULSES;
}

TARGET static uint32_t read_burst(const struct line_widths *widths, const struct line_slice *slice,
                                  uint32_t first, struct line_burst *burst)
{
    struct span span;
    if (!find_span(slice, first, &span))
        return 0;
    const uint32_t last = first / 64 * 64 + span.last;
    const bool rests =
        (span.words + 1) * 64 - span.last >= widths->idle_ticks ||
        line_slice_next_edge(slice, last, bits_test(slice->levels, last)) - last >= widths->idle_ticks;
    return rests && read_widths(widths, &span, burst) && pick_pulses(&span, burst) &&
                   (span.doubt == LINE_DOUBT_NONE || line_burst_violation(burst, 0) == LINE_NO_PULSE)
               ? last
               : 0;
}

#endif
