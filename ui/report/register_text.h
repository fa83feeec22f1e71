/* A register's value with its fields spelt out. All text is printable ASCII. */
#ifndef REPORT_REGISTER_TEXT_H
#define REPORT_REGISTER_TEXT_H

#include "decoders/chip/registers.h"

#include <glib.h>
#include <jansson.h>

/* `0x0311`; bytes in address order have no prefix. */
void register_text_hex(GString *out, const struct chip_register *reg, uint64_t value);

/* `BCR.BPS = 3 (12 Mbps)`, with no line end. `value` is the whole register's. */
void register_text_field(GString *out, const struct chip_register *reg, const struct chip_field *field,
                         uint64_t value);

/*
 * `ST=17 START RUN`, `0,2,4-9` or `MKY44_v0`. One-bit fields show only when set. Fields outside the `known`
 * bits are left out, so this may append nothing.
 */
void register_text_meaning(GString *out, const struct chip_register *reg, uint64_t value, uint64_t known);

/* `SCR = 0x0311  ST=17 START RUN` or `CCR = "MKY44_v0"`, with no line end. */
void register_text_line(GString *out, const struct chip_register *reg, uint64_t value);

/* The register, then a line for each field with its value and help. Every line is ended. */
void register_text_table(GString *out, const struct chip_register *reg, uint64_t value);

/*
 * {register, address, value} and one of: fields and names (of coded fields), stations, text. A `value` of 8
 * bytes is a string of hex digits: a number for station flags, in address order otherwise.
 */
json_t *register_json(const struct chip_register *reg, uint64_t value);

#endif
