/* A user's map: names for stations, and for values in their memory. docs/maps.md describes the file. */
#ifndef MAP_MAP_H
#define MAP_MAP_H

#include "decoders/base/bus.h"
#include "decoders/cunet/timing.h"
#include "decoders/hls/timing.h"

#include <stdint.h>

#define MAP_FORMAT 1
#define MAP_MAX_VALUES 4096
#define MAP_MAX_WORDS 16384
#define MAP_TEXT_BYTES 96

/*
 * Memory is made of areas, each with a block for every address. CUnet has one, Global Memory. HLS has Di, C1
 * to C7 and then Do, with a little-endian word as a block.
 */
#define MAP_DO_AREA HLS_AREAS
#define MAP_AREAS (HLS_AREAS + 1)
#define MAP_WORD_BYTES 2
#define MAP_MEMORY_BYTES (MAP_AREAS * HLS_ADDRESSES * MAP_WORD_BYTES)

struct map_memory {
    uint64_t known[MAP_AREAS]; /* blocks */
    uint8_t bytes[MAP_MEMORY_BYTES];
};

extern const char *const map_area_names[]; /* of HLS; it ends with NULL */

static inline uint32_t map_word_address(uint32_t area, uint32_t sa)
{
    return (area * HLS_ADDRESSES + sa) * MAP_WORD_BYTES;
}

enum map_kind {
    MAP_UNSIGNED,
    MAP_SIGNED,
    MAP_FLOAT,
    MAP_BCD
};

/* Where the bytes of 0xAABBCCDD lie, from the lowest address. */
enum map_order {
    MAP_LITTLE,         /* DD CC BB AA */
    MAP_BIG,            /* AA BB CC DD */
    MAP_LITTLE_SWAPPED, /* CC DD AA BB */
    MAP_BIG_SWAPPED,    /* BB AA DD CC */
};

/* What a value's number means, such as "open" for 1. */
struct map_word {
    uint64_t raw; /* as map_raw() gives it */
    bool negative;
    char text[MAP_TEXT_BYTES];
};

struct map_value {
    char name[2 * MAP_TEXT_BYTES];
    char unit[MAP_TEXT_BYTES];
    uint32_t line; /* of its section or row */
    enum bus bus;
    uint32_t area;
    uint32_t address, size;
    enum map_kind kind;
    enum map_order order;
    uint32_t low_bit, bit_count;
    double scale, offset;
    const struct map_word *words; /* in its map */
    uint32_t word_count;
};

struct map {
    char stations[CUNET_STATIONS][MAP_TEXT_BYTES];
    uint32_t count, word_count;
    struct map_value values[MAP_MAX_VALUES];
    struct map_word words[MAP_MAX_WORDS];
    char left_out[512]; /* the columns and rows of a tag list that were not used, for a notice */
};

/* `map` starts as all 0. `name` is for messages. */
bool map_parse(struct map *map, const char *name, const char *text, struct error *error);
/* The same for a tag list: a table with a row for each value, as a spreadsheet saves it. */
bool map_parse_tags(struct map *map, const char *name, const char *text, struct error *error);

uint32_t map_block_bytes(enum bus bus);

/* Fails if a value has its place on the other bus. */
bool map_suits(const struct map *map, const char *name, enum bus bus, struct error *error);

/* NULL where it has none, or `map` is NULL. The name is the user's text, so make it safe for its output. */
const char *map_station_name(const struct map *map, uint32_t sa);

/* The blocks that a value lies in. */
uint64_t map_blocks(const struct map_value *value);
bool map_is_known(const struct map_value *value, const struct map_memory *memory);
/* Given the blocks whose sender is silent. Do comes from the center, so it never is. */
bool map_is_stale(const struct map_value *value, uint64_t silent);
/* Its bits, moved down to bit 0. A signed value is extended to 64. */
uint64_t map_raw(const struct map_value *value, const uint8_t *gm);
/* Scaled. NaN for BCD with a digit above 9. */
double map_number(const struct map_value *value, uint64_t raw);
/* NULL where the number has no word. It is the user's text too. */
const char *map_word(const struct map_value *value, uint64_t raw);

#endif
