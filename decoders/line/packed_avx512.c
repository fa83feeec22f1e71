/* The fast path with AVX-512: eight words a step. */
#include "decoders/line/packed.h"

#if defined(__x86_64__)
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f,avx512vpopcntdq,avx512vbmi2,bmi,bmi2,popcnt")))
#define VECTOR_WORDS 8

typedef uint64_t vector __attribute__((vector_size(8 * VECTOR_WORDS)));
typedef int64_t signed_vector __attribute__((vector_size(8 * VECTOR_WORDS)));

/* A bit for each word that is zero. */
TARGET static inline uint32_t quiet_words(vector words)
{
    return _mm512_testn_epi64_mask((__m512i)words, (__m512i)words);
}

TARGET static inline vector count_bits(vector words)
{
    return (vector)_mm512_popcnt_epi64((__m512i)words);
}

TARGET static inline uint64_t sum_words(vector words)
{
    return (uint64_t)_mm512_reduce_add_epi64((__m512i)words);
}

/* Each word of `low` shifted down by 1 to 63, and filled from the same word of `high`. */
TARGET static inline vector shift_down(vector low, vector high, uint32_t count)
{
    return (vector)_mm512_shrdv_epi64((__m512i)low, (__m512i)high, _mm512_set1_epi64(count));
}

#include "decoders/line/packed_kernel.h"

TARGET bool line_packed_read_avx512(const struct line_widths *widths, const struct line_slice *slice,
                                    uint32_t first, struct line_core *core, struct line_burst *burst)
{
    return read_core(widths, slice, first, core, burst);
}

#endif
