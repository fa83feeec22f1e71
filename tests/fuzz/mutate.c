/* libFuzzer's own changes seldom give a number at the edge of its type, where most faults lie. This does. */
#include <float.h>
#include <glib.h>
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t capacity);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed);

static bool is_in_number(uint8_t byte)
{
    return g_ascii_isdigit(byte) || byte == '.';
}

static size_t replace_numeral(uint8_t *data, size_t size, size_t capacity, size_t start, uint32_t choice)
{
    /* clang-format off */
    static const char *const numerals[] = {
        "0", "-1", "1", "63", "64", "255", "256", "65536", "1000000", "2147483648", "4294967295", "4294967296",
        "1000000000000", "1000000000000000", "4611686018427387904", "9223372036854775807", "18446744073709551615",
        "0.000000001", "1e-15", "1e-308", "1e15", "1e308", "-1e308", "null",
    };
    /* clang-format on */
    const char *const numeral = numerals[choice % G_N_ELEMENTS(numerals)];
    const size_t length = strlen(numeral);
    size_t end = start;
    while (start > 0 && is_in_number(data[start - 1]))
        start--;
    while (end < size && is_in_number(data[end]))
        end++;
    if (size - (end - start) + length > capacity)
        return size;
    memmove(data + start + length, data + end, size - end);
    memcpy(data + start, numeral, length); /* NOLINT(bugprone-not-null-terminated-result): it is no string */
    return size - (end - start) + length;
}

static void replace_word(uint8_t *word, uint32_t choice)
{
    static const union {
        uint64_t integer;
        double real;
    } words[] = {{0},          {1},           {UINT32_MAX},      {INT64_MAX / 2},   {INT64_MAX},
                 {UINT64_MAX}, {.real = NAN}, {.real = DBL_MAX}, {.real = DBL_MIN}, {.real = -1},
                 {.real = 4e6}};
    memcpy(word, &words[choice % G_N_ELEMENTS(words)], sizeof *words);
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t capacity, unsigned seed)
{
    if (seed % 4 != 0 || size <= sizeof(uint64_t))
        return LLVMFuzzerMutate(data, size, capacity);
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    /* Half of them go to the head, which sets the scale of all that follows. */
    size_t at = g_rand_int(random) % (g_rand_boolean(random) ? MIN(size, 400) : size);
    if (memchr(data + 1, '\0', MIN(size - 1, 16)) != NULL) {
        replace_word(data + MIN(at, size - sizeof(uint64_t)), g_rand_int(random));
        return size;
    }
    while (at < size && !g_ascii_isdigit(data[at]))
        at++;
    return at < size ? replace_numeral(data, size, capacity, at, g_rand_int(random))
                     : LLVMFuzzerMutate(data, size, capacity);
}
