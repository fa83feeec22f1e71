/* Words for a value's numbers, such as 0 = closed and 1 = open. */
#include "decoders/map/builder.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"

#include <glib.h>
#include <inttypes.h>
#include <string.h>

#define NUMBER "-?(?:0x[0-9a-f]+|[0-9][0-9a-f]*h|[0-9]+)"
#define SEPARATOR "[,;|/\\n、，；]"
/* A word may hold a separator, so a pair ends only where the next number and its sign follow. */
#define BETWEEN_PAIRS "(?:" SEPARATOR "\\h*(?=" NUMBER "\\h*[=:])|\\h(?=" NUMBER "\\h*=))"
/* What is left in a word if a pair after it was mistyped. */
#define BROKEN_PAIR "=|[,;|\\n]\\h*-?[0-9]"

const char *map_word(const struct map_value *value, uint64_t raw)
{
    for (uint32_t i = 0; i < value->word_count; i++)
        if (value->words[i].raw == raw)
            return value->words[i].text;
    return NULL;
}

bool map_words_add(struct map_builder *builder, const char *number, const char *word, struct error *error)
{
    struct map *const map = builder->map;
    const bool minus = number[0] == '-';
    uint64_t size = 0;
    if (!units_parse_integer(number + minus, 0, UINT64_MAX, &size, error))
        return false;
    if (*word == '\0' || strlen(word) >= MAP_TEXT_BYTES)
        return error_set(error, ERROR_INPUT, "the word for %s must have 1 to %d bytes", number,
                         MAP_TEXT_BYTES - 1);
    if (g_regex_match_simple("[,;]\\h*" NUMBER "\\h*=", word, G_REGEX_CASELESS, 0))
        return error_set(error, ERROR_INPUT,
                         "give each number a line, or put 'words =' in front of the list");
    if (map->word_count == MAP_MAX_WORDS)
        return error_set(error, ERROR_INPUT, "a map has at most %d words", MAP_MAX_WORDS);
    struct map_word *const added = &map->words[map->word_count++];
    added->raw = size;
    added->negative = minus && size != 0;
    g_strlcpy(added->text, word, sizeof added->text);
    builder->value.word_count++;
    return true;
}

static bool add_pair(struct map_builder *builder, char *pair, struct error *error)
{
    size_t length = strlen(pair);
    while (length > 0 && strchr(",;|/ \t\n", pair[length - 1]) != NULL)
        pair[--length] = '\0';
    char *const sign = strpbrk(pair, "=:");
    if (sign == NULL || g_regex_match_simple(BROKEN_PAIR, sign + 1, 0, 0))
        return error_set(error, ERROR_INPUT,
                         "'%.60s' is not a number and its word; write 0 = closed, 1 = open", pair);
    *sign = '\0';
    char *word = g_strstrip(g_strdelimit(sign + 1, "\n", ' '));
    length = strlen(word);
    if (length >= 2 && word[0] == '"' && word[length - 1] == '"') {
        word[length - 1] = '\0';
        word++;
    }
    return map_words_add(builder, g_strstrip(pair), word, error);
}

bool map_words_parse(struct map_builder *builder, const char *text, struct error *error)
{
    g_auto(GStrv) pairs = g_regex_split_simple(BETWEEN_PAIRS, text, G_REGEX_CASELESS, 0);
    for (char **pair = pairs; *pair != NULL; pair++)
        if (!add_pair(builder, *pair, error))
            return false;
    return true;
}

static uint64_t to_bcd(uint64_t number)
{
    uint64_t digits = 0;
    for (uint32_t shift = 0; shift < 64; shift += 4, number /= 10)
        digits |= number % 10 << shift;
    return number == 0 ? digits : UINT64_MAX;
}

/* From the number as typed to what map_raw() gives for it. */
static bool settle(const struct map_value *value, struct map_word *word)
{
    const bool is_signed = value->kind == MAP_SIGNED;
    const uint64_t size = value->kind == MAP_BCD ? to_bcd(word->raw) : word->raw;
    word->raw = word->negative ? -size : size;
    return (is_signed || !word->negative) &&
           size - word->negative <= bits_mask(value->bit_count) >> is_signed;
}

bool map_words_settle(struct map_builder *builder, struct error *error)
{
    const struct map_value *const value = &builder->value;
    struct map_word *const words = builder->map->words + builder->map->word_count - value->word_count;
    if (value->word_count > 0 && value->kind == MAP_FLOAT)
        return error_set(error, ERROR_INPUT, "'%s' is a float, so it cannot have words", value->name);
    for (struct map_word *word = words; word < words + value->word_count; word++) {
        const uint64_t typed = word->raw;
        const char *const sign = word->negative ? "-" : "";
        if (!settle(value, word))
            return error_set(error, ERROR_INPUT,
                             "'%s' has a word for %s%" PRIu64 ", which its type and bits cannot hold",
                             value->name, sign, typed);
        if (map_word(value, word->raw) != word->text)
            return error_set(error, ERROR_INPUT, "'%s' has two words for %s%" PRIu64, value->name, sign,
                             typed);
    }
    return true;
}
