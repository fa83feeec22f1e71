/* What the files that read a tag list share. docs/maps.md describes the list. */
#ifndef MAP_TAGS_H
#define MAP_TAGS_H

#include "decoders/map/builder.h"

#include <glib.h>

/* A column is an enum map_key, or one of these. */
enum {
    TAG_STATION_NAME = MAP_KEYS,
    TAG_OFF_WORD,
    TAG_ON_WORD,
    TAG_COLUMNS
};

struct tag_column {
    const char *heading; /* NULL if the list has none */
    uint32_t index;
    uint32_t radix; /* 10 or 16 if the heading says so, or 0 */
};

struct tag_headings {
    struct tag_column columns[TAG_COLUMNS];
    bool offset_unclear; /* the column of offsets could be places too */
    /* What the rows show about a bit of 0 beside a type such as WORD; see tag_place_survey(). */
    bool bits_are_picked, has_whole_types;
};

/* Fills `headings`, which then point into `row`. True if they give a name and a place. */
bool tag_headings_find(struct tag_headings *headings, const GPtrArray *row);
/* Fails if two columns mean the same. Appends those that are not understood to `unused`. */
bool tag_headings_check(const struct tag_headings *headings, const GPtrArray *row, GString *unused,
                        struct error *error);

/* The word that `text` is a synonym of, or NULL. An entry is a word and its synonyms; NULL ends them. */
const char *tag_synonym(const char *const (*table)[2], const char *text);

/* Call it for every row first. Some lists give each value its first bit, and some give a bit only to pick it.
 */
void tag_place_survey(struct tag_headings *headings, const char *type, const char *bit);
/* Gives the builder the place, type and bits of a row. `cells` are by column, and "" where there is none. */
bool tag_place_set(struct map_builder *builder, const struct tag_headings *headings, const char *const *cells,
                   struct error *error);

static inline bool tag_matches(const char *pattern, const char *text)
{
    return g_regex_match_simple(pattern, text, G_REGEX_CASELESS | G_REGEX_ANCHORED, 0);
}

#endif
