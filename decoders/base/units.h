/* Numbers as people type and read them. A parser's error gives the cause; the caller says where. */
#ifndef BASE_UNITS_H
#define BASE_UNITS_H

#include "decoders/base/error.h"

#include <stdint.h>

#define NS_PER_S INT64_C(1000000000)

/* 63, 0x3F or 3FH, from `low` to `high`. */
bool units_parse_integer(const char *text, uint64_t low, uint64_t high, uint64_t *value, struct error *error);
/* 0.001, 1e-3 or 0.1%. */
bool units_parse_real(const char *text, double *value, struct error *error);
/* 48M, 2.4 MHz, 12Mbps, 100 kS/s or 48e6, as a whole number above 0. */
bool units_parse_rate(const char *text, uint64_t *hz, struct error *error);
/* 500M, 2 GB, 64KiB or 100000. K, M, G and T are powers of 1000, and of 1024 with an i. */
bool units_parse_size(const char *text, uint64_t *bytes, struct error *error);
/* 10m, 1.5 ms, 2h, 7d or 1h30m. A bare number is seconds. */
bool units_parse_duration(const char *text, int64_t *ns, struct error *error);
/* yes, no, true, false, on, off, 1 or 0. */
bool units_parse_flag(const char *text, bool *value, struct error *error);
/* 0,2,4-9 as a mask of addresses 0 to 63. */
bool units_parse_set(const char *text, uint64_t *set, struct error *error);
/* Pairs of hex digits, with spaces or colons between bytes if wanted: 1 to `capacity` bytes. */
bool units_parse_hex(const char *text, uint8_t *bytes, uint32_t capacity, uint32_t *count,
                     struct error *error);
/* One of the words in a list that ends with NULL, in any case. */
bool units_parse_word(const char *text, const char *const *words, uint32_t *index, struct error *error);

/* Returned by value, so that `printf("%s", units_duration(t).text)` needs no buffer. */
struct units_text {
    char text[192];
};

struct units_text units_rate(double hz, const char *unit); /* "12 Mbps" for unit "bps" */
struct units_text units_duration(double ns);               /* "35.83 us", in ASCII */
struct units_text units_set(uint64_t set);                 /* "0,2,4-9", or "none" */

#endif
