/* The fast path with AVX2: four words a step. */
#include "decoders/line/packed.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define VECTOR_WORDS 4

typedef uint64_t vector __attribute__((vector_size(8 * VECTOR_WORDS)));
typedef int64_t signed_vector __attribute__((vector_size(8 * VECTOR_WORDS)));

/* A bit for each word that is zero. */
TARGET static inline uint32_t quiet_words(vector words)
{
    return (uint32_t)_mm256_movemask_pd((__m256d)(words == 0));
}

TARGET static inline vector count_bits(vector words)
{
    const __m256i counts =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m256i nibble = _mm256_set1_epi8(15);
    return (vector)_mm256_sad_epu8(
        _mm256_add_epi8(_mm256_shuffle_epi8(counts, (__m256i)words & nibble),
                        _mm256_shuffle_epi8(counts, (__m256i)(words >> 4) & nibble)),
        _mm256_setzero_si256());
}

TARGET static inline uint64_t sum_words(vector words)
{
    const __m128i halves =
        _mm256_castsi256_si128((__m256i)words) + _mm256_extracti128_si256((__m256i)words, 1);
    return (uint64_t)(halves[0] + halves[1]);
}

/* Each word of `low` shifted down by 1 to 63, and filled from the same word of `high`. */
TARGET static inline vector shift_down(vector low, vector high, uint32_t count)
{
    return (vector)(_mm256_srlv_epi64((__m256i)low, _mm256_set1_epi64x(count)) |
                    _mm256_sllv_epi64((__m256i)high, _mm256_set1_epi64x(64 - count)));
}

#include "decoders/line/packed_kernel.h"

TARGET bool line_packed_read_avx2(const struct line_widths *widths, const struct line_slice *slice,
                                  uint32_t first, struct line_core *core, struct line_burst *burst)
{
    return read_core(widths, slice, first, core, burst);
}

#endif
