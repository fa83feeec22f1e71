#include "decoders/line/packed.h"

#include "decoders/base/bits.h"

#include <math.h>
#include <string.h>

#define MAX_PULSE_SAMPLES 12 /* above it, edges are so sparse that listing them is as quick */

bool line_packed_suits(const struct line_widths *widths, enum line_path path)
{
    return path == LINE_PATH_AVX2 && widths->config.resolution_ticks == 1 &&
           widths->config.pulse_ticks <= MAX_PULSE_SAMPLES;
}

#if defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))

#define VECTOR_WORDS 4
#define MAX_WORDS (LINE_SPLIT_PULSES * MAX_PULSE_SAMPLES / 64)
#define USUAL_SAMPLES 1.2 /* off a whole pulse */
#define UNREADABLE (LINE_DOUBT_STRONG | LINE_DOUBT_NARROW)

/* A burst as words of samples, from the word of its first edge on. Each array ends in a vector of zeros. */
struct span {
    const uint64_t *levels;
    uint32_t words;
    uint32_t last; /* the sample of its last edge, from the first word */
    uint32_t doubt;
    uint64_t edges[MAX_WORDS + 2 * VECTOR_WORDS];
    uint64_t unread[MAX_WORDS + 2 * VECTOR_WORDS]; /* the starts of runs whose width is not known yet */
    uint64_t longs[MAX_WORDS + 2 * VECTOR_WORDS];  /* and of those that are two pulses wide */
};

TARGET static inline __m256i load(const uint64_t *words)
{
    return _mm256_loadu_si256((const void *)words);
}

TARGET static inline void store(uint64_t *words, __m256i vector)
{
    _mm256_storeu_si256((void *)words, vector);
}

/* It ends at the first word with no edge. Fails if that is not well within the slice. */
TARGET static bool find_span(const struct line_slice *slice, uint32_t first, struct span *span)
{
    const uint32_t room = slice->count / 64 - first / 64;
    const uint32_t most = room < MAX_WORDS ? room : MAX_WORDS;
    const uint64_t *const levels = span->levels = &slice->levels[first / 64];
    span->edges[0] = ((levels[0] ^ levels[0] << 1) & ~bits_mask(first % 64)) | bits_one(first % 64);
    uint32_t words = 1;
    for (uint32_t quiet = 0; quiet == 0;) {
        if (words + 2 * VECTOR_WORDS > most)
            return false;
        const __m256i own = load(levels + words);
        const __m256i edges =
            own ^ (_mm256_slli_epi64(own, 1) | _mm256_srli_epi64(load(levels + words - 1), 63));
        store(span->edges + words, edges);
        quiet = (uint32_t)_mm256_movemask_pd(
            _mm256_castsi256_pd(_mm256_cmpeq_epi64(edges, _mm256_setzero_si256())));
        words += bits_lowest(quiet | 1U << VECTOR_WORDS);
    }
    span->words = words;
    span->last = (words - 1) * 64 + bits_highest(span->edges[words - 1]);
    store(span->edges + words, _mm256_setzero_si256());
    for (uint32_t word = 0; word <= words; word += VECTOR_WORDS) {
        store(span->unread + word, load(span->edges + word));
        store(span->longs + word, _mm256_setzero_si256());
    }
    span->unread[words - 1] ^= bits_one(span->last % 64);
    span->doubt = LINE_DOUBT_NONE;
    return true;
}

/* The samples that have an edge `width` samples on. */
TARGET static inline __m256i edges_after(const struct span *span, uint32_t word, uint32_t width)
{
    return _mm256_srlv_epi64(load(span->edges + word), _mm256_set1_epi64x(width)) |
           _mm256_sllv_epi64(load(span->edges + word + 1), _mm256_set1_epi64x(64 - width));
}

/* The bits that are set in each word. */
TARGET static inline __m256i count_bits(__m256i vector)
{
    const __m256i counts =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i nibble = _mm256_set1_epi8(15);
    return _mm256_sad_epu8(
        _mm256_add_epi8(_mm256_shuffle_epi8(counts, vector & nibble),
                        _mm256_shuffle_epi8(counts, _mm256_srli_epi64(vector, 4) & nibble)),
        _mm256_setzero_si256());
}

/*
 * Reads all runs of one width: those with an edge that many samples on. An edge in between would belong to a
 * narrower run, so those must have been read. Returns whether any run is left.
 */
TARGET static inline bool read_width(struct span *span, uint32_t width, bool long_run, uint16_t counts[2])
{
    __m256i sums = _mm256_setzero_si256();
    __m256i left = _mm256_setzero_si256();
    for (uint32_t word = 0; word < span->words; word += VECTOR_WORDS) {
        const __m256i unread = load(span->unread + word);
        const __m256i ending = unread & edges_after(span, word, width);
        const __m256i high = ending & load(span->levels + word);
        store(span->unread + word, unread ^ ending);
        if (long_run)
            store(span->longs + word, load(span->longs + word) | ending);
        left |= unread ^ ending;
        sums += count_bits(ending ^ high) + _mm256_slli_epi64(count_bits(high), 16);
    }
    const __m128i halves = _mm256_castsi256_si128(sums) + _mm256_extracti128_si256(sums, 1);
    const uint64_t sum = (uint64_t)(halves[0] + halves[1]);
    counts[0] = (uint16_t)sum;
    counts[1] = (uint16_t)(sum >> 16);
    return !_mm256_testz_si256(left, left);
}

TARGET static inline bool has_width(const struct span *span, uint32_t width)
{
    __m256i found = _mm256_setzero_si256();
    for (uint32_t word = 0; word < span->words; word += VECTOR_WORDS)
        found |= load(span->unread + word) & edges_after(span, word, width);
    return !_mm256_testz_si256(found, found);
}

/* Code violations are rare, so they go one by one. Each gets as many marks in `longs` as it has further
 * pulses. */
TARGET static void read_violations(const struct line_widths *widths, struct span *span,
                                   struct line_burst *burst)
{
    for (uint32_t word = 0; word < span->words; word++) {
        while (span->unread[word] != 0) {
            const uint32_t at = word * 64 + bits_pop(&span->unread[word]);
            uint32_t end = at + 1;
            while (!bits_test(span->edges, end))
                end++;
            const struct line_width width = widths->table[end - at];
            span->doubt |= end - at < widths->idle_ticks ? width.doubt : LINE_DOUBT_STRONG;
            burst->widths[width.bin][bits_test(span->levels, at)]++;
            bits_put(span->longs, at, width.pulses - 1U, bits_mask(width.pulses - 1U));
        }
    }
}

TARGET static bool read_widths(const struct line_widths *widths, struct span *span, struct line_burst *burst)
{
    burst->bin_count = (uint8_t)widths->config.bin_count;
    for (uint32_t row = 0; row < burst->bin_count; row += sizeof(__m256i) / sizeof *burst->widths)
        _mm256_storeu_si256((void *)burst->widths[row], _mm256_setzero_si256());
    bool left = true;
    for (uint32_t width = 1; left && widths->table[width].pulses <= 2; width++) {
        const struct line_width reading = widths->table[width];
        /* Counting costs more than looking, and runs far from a whole pulse are seldom there. */
        if (fabs(width - reading.pulses * widths->config.pulse_ticks) > USUAL_SAMPLES &&
            !has_width(span, width))
            continue;
        left = read_width(span, width, reading.pulses == 2, burst->widths[width]);
        span->doubt |= (burst->widths[width][0] | burst->widths[width][1]) != 0 ? reading.doubt : 0;
        if ((span->doubt & UNREADABLE) != 0)
            return false;
    }
    if (left)
        read_violations(widths, span, burst);
    return (span->doubt & UNREADABLE) == 0;
}

/* A pulse is the level at the start of a run, and once more for each mark. */
TARGET static bool pick_pulses(struct span *span, struct line_burst *burst)
{
    uint32_t count = 0;
    uint64_t filling = 0;
    uint64_t carry = 0;
    memset(burst->pulses, 0, sizeof burst->pulses);
    span->edges[span->words - 1] ^= bits_one(span->last % 64);
    for (uint32_t word = 0; word < span->words && count < LINE_SPLIT_PULSES; word++) {
        const uint64_t picked = span->edges[word] | span->longs[word] << 1 | carry;
        const uint64_t pulses = _pext_u64(span->levels[word], picked);
        const uint32_t next = count + bits_count(picked);
        carry = span->longs[word] >> 63;
        filling |= pulses << count % 64;
        burst->pulses[count / 64] = filling;
        filling = next / 64 == count / 64 ? filling : pulses >> 1 >> (63 - count % 64);
        count = next;
    }
    burst->pulses[count / 64] = filling;
    burst->pulse_count = (uint16_t)count;
    burst->bad_pulse = LINE_NO_PULSE;
    return count > LINE_IDLE_PULSES && count < LINE_SPLIT_PULSES;
}

TARGET uint32_t line_packed_read(const struct line_widths *widths, const struct line_slice *slice,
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

#else

uint32_t line_packed_read(const struct line_widths *widths, const struct line_slice *slice, uint32_t first,
                          struct line_burst *burst)
{
    (void)widths;
    (void)slice;
    (void)first;
    (void)burst;
    return 0;
}

#endif
