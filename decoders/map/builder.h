/* Fills a map value by value, with the checks that a map file and a tag list share. */
#ifndef MAP_BUILDER_H
#define MAP_BUILDER_H

#include "decoders/map/map.h"

enum map_key {
    MAP_KEY_NAME,
    MAP_KEY_ADDRESS,
    MAP_KEY_STATION,
    MAP_KEY_BYTE,
    MAP_KEY_TYPE,
    MAP_KEY_ORDER,
    MAP_KEY_BITS,
    MAP_KEY_SCALE,
    MAP_KEY_OFFSET,
    MAP_KEY_UNIT,
    MAP_KEY_SATELLITE,
    MAP_KEY_WORD,
    MAP_KEY_WORDS,
    MAP_KEYS
};

/* Both end with NULL. */
extern const char *const map_key_names[], *const map_order_names[];

/* It starts as all 0, but for `map`. An error gives the cause, and the caller adds the file and the line. */
struct map_builder {
    struct map *map;
    uint64_t given;    /* the open value's keys so far */
    uint64_t stations; /* that it is about */
    struct map_value value;
    uint8_t shared_by[MAP_MAX_VALUES]; /* 1 + SA, for a value from a list of stations */
};

void map_builder_open(struct map_builder *builder, uint32_t line, enum map_order order);
bool map_builder_set(struct map_builder *builder, enum map_key key, const char *text, struct error *error);
bool map_builder_close(struct map_builder *builder, struct error *error);
bool map_builder_name_station(struct map_builder *builder, uint32_t sa, const char *name,
                              struct error *error);
/* After the last value. On failure, `line` is that of the value at fault. */
bool map_builder_finish(struct map_builder *builder, uint32_t *line, struct error *error);

/* words.c. These add to the open value: one word, or a list such as "0 = closed, 1 = open". */
bool map_words_add(struct map_builder *builder, const char *number, const char *word, struct error *error);
bool map_words_parse(struct map_builder *builder, const char *text, struct error *error);
/* Once the value's type and bits are known. */
bool map_words_settle(struct map_builder *builder, struct error *error);

#endif
