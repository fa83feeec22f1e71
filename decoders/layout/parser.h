/* What the two halves of reading a layout share: parse.c takes each line, and finish.c checks the whole. */
#ifndef LAYOUT_PARSER_H
#define LAYOUT_PARSER_H

#include "decoders/layout/layout.h"

#include <stddef.h>

struct layout_role_rules {
    const char *name;
    uint16_t min_width, max_width;
    const char *code_section;
    const char *meanings[LAYOUT_MAX_CODES + 1];
};

extern const struct layout_role_rules layout_roles[ROLE_COUNT];

/* A value that can be checked only once the whole file is read, and the line to blame. */
struct layout_deferred {
    uint32_t line;
    uint64_t number;
    char text[LAYOUT_NAME_SIZE];
};

enum layout_crc_key {
    CRC_POLYNOMIAL,
    CRC_INITIAL,
    CRC_FINAL_XOR,
    CRC_FROM,
    CRC_TO,
    CRC_INPUT,
    CRC_KEYS
};

struct layout_parser {
    struct layout *layout;
    uint32_t layout_keys;
    uint32_t guessed_line, seen_fs_line;
    uint32_t field_lines[LAYOUT_MAX_FIELDS];
    struct layout_deferred crc[CRC_KEYS];
    struct layout_deferred codes[ROLE_COUNT][LAYOUT_MAX_CODES];
    uint32_t line; /* to blame for an error found at the end, or 0 */
};

/* Its index, or -1. */
int32_t layout_find_field(const struct layout *layout, const char *name);
uint32_t layout_count_fields(const struct layout *layout, enum layout_role role);
bool layout_finish(struct layout_parser *parser, struct error *error);

/* The name in a [packet NAME] section's title, or NULL for any other section. */
const char *layout_length_section(const char *section);
bool layout_parse_lengths(struct layout_parser *parser, const char *name, const char *text,
                          struct error *error);

#endif
