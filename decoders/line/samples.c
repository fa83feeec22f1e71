#include "decoders/line/samples.h"

#include "decoders/base/bits.h"

#include <string.h>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__) && !defined(__AARCH64EB__)
#define HAVE_NEON 1
#include <arm_neon.h>
#endif

#define GATHER_WORDS 64

/* Takes one bit from each of 64 bytes, for each of `count` words. */
typedef void pack_kernel(const uint8_t *bytes, size_t count, uint32_t bit, uint64_t *words);

static void pack_portable(const uint8_t *bytes, size_t count, uint32_t bit, uint64_t *words)
{
    for (size_t i = 0; i < count; i++) {
        uint64_t word = 0;
        for (uint32_t part = 0; part < 8; part++, bytes += 8) {
            uint64_t eight = 0;
            memcpy(&eight, bytes, sizeof eight);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
            eight = __builtin_bswap64(eight);
#endif
            /* The product has bit 0 of byte N in bit 56 + N, with no carry into those. */
            word |= ((eight >> bit & UINT64_C(0x0101010101010101)) * UINT64_C(0x0102040810204080)) >>
                    56 << (8 * part);
        }
        words[i] = word;
    }
}

#if defined(__x86_64__)
static void pack_sse2(const uint8_t *bytes, size_t count, uint32_t bit, uint64_t *words)
{
    const __m128i shift = _mm_cvtsi32_si128((int32_t)(7 - bit));
    for (size_t i = 0; i < count; i++) {
        uint64_t word = 0;
#pragma GCC unroll 4
        for (uint32_t part = 0; part < 4; part++, bytes += 16)
            word |= (uint64_t)(uint32_t)_mm_movemask_epi8(
                        _mm_sll_epi16(_mm_loadu_si128((const void *)bytes), shift))
                    << (16 * part);
        words[i] = word;
    }
}

__attribute__((target("avx2"))) static void pack_avx2(const uint8_t *bytes, size_t count, uint32_t bit,
                                                      uint64_t *words)
{
    const __m256i shift = _mm256_set1_epi32((int32_t)(7 - bit));
    for (size_t i = 0; i < count; i++, bytes += 64) {
        const __m256i low = _mm256_sllv_epi32(_mm256_loadu_si256((const void *)bytes), shift);
        const __m256i high = _mm256_sllv_epi32(_mm256_loadu_si256((const void *)(bytes + 32)), shift);
        words[i] = (uint32_t)_mm256_movemask_epi8(low) | (uint64_t)(uint32_t)_mm256_movemask_epi8(high) << 32;
    }
}

__attribute__((target("avx512bw"))) static void pack_avx512(const uint8_t *bytes, size_t count, uint32_t bit,
                                                            uint64_t *words)
{
    const __m512i wanted = _mm512_set1_epi8((char)(1U << bit));
    for (size_t i = 0; i < count; i++, bytes += 64)
        words[i] = _mm512_test_epi8_mask(_mm512_loadu_si512(bytes), wanted);
}
#endif

#ifdef HAVE_NEON
static void pack_neon(const uint8_t *bytes, size_t count, uint32_t bit, uint64_t *words)
{
    /* NEON has no movemask: give each lane its weight, then add neighbours three times over. */
    const uint8x16_t weights = vreinterpretq_u8_u64(vdupq_n_u64(UINT64_C(0x8040201008040201)));
    const uint8x16_t wanted = vdupq_n_u8((uint8_t)(1U << bit));
    for (size_t i = 0; i < count; i++) {
        uint8x16_t part[4];
        for (uint32_t k = 0; k < 4; k++, bytes += 16)
            part[k] = vandq_u8(vtstq_u8(vld1q_u8(bytes), wanted), weights);
        const uint8x16_t sum = vpaddq_u8(vpaddq_u8(part[0], part[1]), vpaddq_u8(part[2], part[3]));
        words[i] = vgetq_lane_u64(vreinterpretq_u64_u8(vpaddq_u8(sum, sum)), 0);
    }
}
#endif

static pack_kernel *const kernels[LINE_PATHS] = {
    [LINE_PATH_PORTABLE] = pack_portable,
#if defined(__x86_64__)
    [LINE_PATH_SSE2] = pack_sse2,         [LINE_PATH_AVX2] = pack_avx2, [LINE_PATH_AVX512] = pack_avx512,
#endif
#ifdef HAVE_NEON
    [LINE_PATH_NEON] = pack_neon,
#endif
};

const char *line_path_name(enum line_path path)
{
    static const char *const names[LINE_PATHS] = {"portable", "sse2", "avx2", "avx512", "neon"};
    return names[path];
}

bool line_path_available(enum line_path path)
{
#if defined(__x86_64__)
    if (path == LINE_PATH_AVX2) /* the path also decodes many pulses a step, with BMI2 */
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
    if (path == LINE_PATH_AVX512)
        return __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vpopcntdq") &&
               __builtin_cpu_supports("avx512vbmi2") && __builtin_cpu_supports("bmi2");
#endif
    return kernels[path] != NULL;
}

enum line_path line_path_best(void)
{
    enum line_path path = LINE_PATHS - 1;
    while (!line_path_available(path))
        path--;
    return path;
}

void line_slice_pack(struct line_slice *slice, enum line_path path, const uint8_t *samples, uint32_t count,
                     uint32_t unit_size, uint32_t channel)
{
    const uint32_t bit = channel % 8;
    const uint32_t words = (count + 63) / 64;
    uint32_t done = unit_size == 1 ? count / 64 : 0;
    samples += channel / 8;
    kernels[path](samples, done, bit, slice->levels);

    /* Wider samples, and the last part of a word, go through a buffer of whole words of single bytes. */
    const uint8_t last = samples[(size_t)(count - 1) * unit_size];
    while (done < words) {
        uint8_t bytes[GATHER_WORDS * 64];
        const uint32_t step = words - done < GATHER_WORDS ? words - done : GATHER_WORDS;
        const uint32_t present = count - done * 64 < step * 64 ? count - done * 64 : step * 64;
        const uint8_t *const from = samples + (size_t)done * 64 * unit_size;
#pragma GCC unroll 8
        for (size_t i = 0; i < present; i++)
            bytes[i] = from[i * unit_size];
        memset(bytes + present, last, step * 64 - present);
        kernels[path](bytes, step, bit, slice->levels + done);
        done += step;
    }
    slice->levels[words] = slice->levels[words + 1] = bits_has(last, bit) ? UINT64_MAX : 0;
    slice->count = count;
}

void line_slice_hold(struct line_slice *slice, uint32_t last, uint32_t count)
{
    const uint64_t level = bits_test(slice->levels, last) ? UINT64_MAX : 0;
    const uint64_t kept = bits_mask(last % 64);
    slice->levels[last / 64] = (slice->levels[last / 64] & kept) | (level & ~kept);
    for (uint32_t word = last / 64 + 1; word <= (count + 63) / 64 + 1; word++)
        slice->levels[word] = level;
    slice->count = count;
}

uint32_t line_slice_next_edge(const struct line_slice *slice, uint32_t from, bool level)
{
    const uint64_t flip = level ? UINT64_MAX : 0;
    uint64_t wanted = ~bits_mask(from % 64);
    for (uint32_t word = from / 64; word * 64 < slice->count; word++, wanted = UINT64_MAX) {
        const uint64_t other = (slice->levels[word] ^ flip) & wanted;
        if (other != 0)
            return word * 64 + bits_lowest(other);
    }
    return slice->count;
}

uint32_t line_slice_previous_edge(const struct line_slice *slice, uint32_t before, uint32_t least)
{
    if (before <= least)
        return 0;
    const uint64_t flip = bits_test(slice->levels, before - 1) ? UINT64_MAX : 0;
    uint64_t wanted = bits_mask((before - 1) % 64);
    for (uint32_t word = (before - 1) / 64 + 1; word-- > (least - 1) / 64; wanted = UINT64_MAX) {
        const uint64_t other = (slice->levels[word] ^ flip) & wanted;
        if (other != 0)
            return word * 64 + bits_highest(other) + 1 >= least ? word * 64 + bits_highest(other) + 1 : 0;
    }
    return 0;
}

size_t line_slice_edges(const struct line_slice *slice, bool level_before, int64_t *ticks)
{
    size_t count = 0;
    uint64_t carry = level_before;
    for (uint32_t at = 0; at < slice->count; at += 64) {
        const uint64_t levels = slice->levels[at / 64];
        for (uint64_t edges = levels ^ (levels << 1 | carry); edges != 0;)
            ticks[count++] = slice->first_tick + at + bits_pop(&edges);
        carry = levels >> 63;
    }
    return count;
}
