/* Completion of commands, keywords, registers and fields. */
#include "ui/console/language.h"

#include <string.h>

struct offers {
    const char *typed;
    GPtrArray *words;
};

static void offer(struct offers *offers, const char *word)
{
    if (g_ascii_strncasecmp(word, offers->typed, strlen(offers->typed)) == 0 &&
        !g_ptr_array_find_with_equal_func(offers->words, word, g_str_equal, NULL))
        g_ptr_array_add(offers->words, g_strdup(word));
}

/* The commands' first words; or, after `first`, their second words. */
static void offer_commands(struct offers *offers, enum chip_kind chip, const struct word *first)
{
    for (const struct verb *verb = language_verbs; verb->name != NULL; verb++) {
        g_auto(GStrv) parts = g_strsplit(verb->name, " ", -1);
        if (!language_suits(verb, chip))
            continue;
        if (first == NULL)
            offer(offers, parts[0]);
        else if (parts[1] != NULL && language_is(first, parts[0]))
            offer(offers, parts[1]);
    }
}

static void offer_register(struct offers *offers, const struct chip_register *reg, bool writable)
{
    const bool dotted = strchr(offers->typed, '.') != NULL;
    if (!writable || reg->access != ACCESS_READ_ONLY)
        offer(offers, reg->name);
    for (size_t i = 0; dotted && i < reg->field_count; i++) {
        g_autofree char *name = g_strjoin(".", reg->name, reg->fields[i].name, NULL);
        if (!writable || reg->fields[i].access != ACCESS_READ_ONLY)
            offer(offers, name);
    }
}

static void offer_registers(struct offers *offers, enum chip_kind chip, bool writable)
{
    for (const struct chip_register *reg = NULL; (reg = chip_register_next(chip, reg)) != NULL;)
        offer_register(offers, reg, writable);
    /* Until its bracket is typed, an area's first and last words stand for all of them. */
    const uint32_t stride = strchr(offers->typed, '[') != NULL ? 1 : HLS_MAX_FS - 1;
    for (const struct chip_register *area = NULL; (area = chip_words_next(chip, area)) != NULL;)
        for (uint32_t sa = 1; sa <= HLS_MAX_FS; sa += stride)
            offer_register(offers, chip_word_at(mky36_word(area->address, sa)), writable);
}

static void offer_operand(struct offers *offers, enum chip_kind chip, enum operand operand)
{
    for (const char *const *word = language_keywords(operand); *word != NULL; word++)
        offer(offers, *word);
    if (operand == OPERAND_TOPIC)
        offer_commands(offers, chip, NULL);
    if (operand == OPERAND_TOPIC || operand == OPERAND_REGISTER || operand == OPERAND_WRITABLE)
        offer_registers(offers, chip, operand == OPERAND_WRITABLE);
}

/* The index of the word with which the last command begins. */
static size_t find_command(const struct word *words, size_t count)
{
    size_t first = count;
    while (first > 0 && words[first - 1].kind != WORD_SEMICOLON)
        first--;
    while (first < count) {
        if (language_is(&words[first], "force"))
            first++;
        else if (first + 1 < count && language_is(&words[first], "repeat"))
            first += 2;
        else
            break;
    }
    return first;
}

/* `words` are those of the command that stand before the one being typed. */
static void offer_after(struct offers *offers, enum chip_kind chip, const struct word *words, size_t count)
{
    size_t used = 0;
    const struct verb *const verb = language_find(words, count, &used);
    if (verb != NULL && count - used < LANGUAGE_MAX_OPERANDS)
        offer_operand(offers, chip, verb->operands[count - used]);
    else if (verb == NULL && count <= 1)
        offer_commands(offers, chip, count > 0 ? words : NULL);
    /* Only once it is begun, so that Tab alone never overrides a guard. */
    if (*offers->typed != '\0' && (count == 0 || (verb != NULL && count - used >= verb->required)))
        offer(offers, "force");
}

char **console_complete(enum chip_kind chip, const char *before, size_t *start)
{
    for (*start = strlen(before); *start > 0 && strchr(" \t;", before[*start - 1]) == NULL;)
        --*start;
    struct offers offers = {before + *start, g_ptr_array_new()};
    g_autofree char *head = g_strndup(before, *start);
    struct error error;
    size_t fault = 0;
    g_autoptr(GArray) words = lexer_split(head, &fault, &error);
    if (words != NULL) {
        const size_t first = find_command((const struct word *)words->data, words->len);
        const size_t count = words->len - first;
        offer_after(&offers, chip, count > 0 ? &g_array_index(words, struct word, first) : NULL, count);
    }
    g_ptr_array_add(offers.words, NULL);
    return (char **)g_ptr_array_free(offers.words, FALSE);
}
