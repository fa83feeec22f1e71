#include "ui/console/lexer.h"

#include <string.h>

#define SPACES " \t\v\f"
#define OPERATORS "=!<>&"

/* Word processors and Japanese keyboards give the curved ones. */
static const struct quote {
    const char *open, *close;
} quotes[] = {
    {"\"", "\""}, {"'", "'"}, {"\u201c", "\u201d"}, {"\u201d", "\u201d"}, {"\u2018", "\u2019"},
};

static const struct quote *find_quote(const char *at)
{
    for (size_t i = 0; i < G_N_ELEMENTS(quotes); i++)
        if (g_str_has_prefix(at, quotes[i].open))
            return &quotes[i];
    return NULL;
}

/* `at` is on the backslash. Returns the escape's length, or 0 if it is none. */
static size_t take_escape(const char *at, GString *text)
{
    static const char letters[] = "nrt0\\\"'", meanings[] = "\n\r\t\0\\\"'";
    if (at[1] == 'x' && g_ascii_isxdigit(at[2]) && g_ascii_isxdigit(at[3])) {
        g_string_append_c(text, (char)(g_ascii_xdigit_value(at[2]) * 16 + g_ascii_xdigit_value(at[3])));
        return 4;
    }
    const char *const letter = at[1] != '\0' ? strchr(letters, at[1]) : NULL;
    /* C would read \012 as one octal byte, so taking it as three bytes would be a misreading. */
    if (letter == NULL || (at[1] == '0' && at[2] >= '0' && at[2] <= '7'))
        return 0;
    g_string_append_c(text, meanings[letter - letters]);
    return 2;
}

/* On failure, the word's end is the byte to blame. */
static bool take_quoted(const char *line, const struct quote *quote, struct word *word, struct error *error)
{
    word->kind = WORD_QUOTED;
    word->end += strlen(quote->open);
    while (!g_str_has_prefix(line + word->end, quote->close)) {
        const char *const at = line + word->end;
        if (*at == '\0') {
            word->end = word->start;
            return error_set(error, ERROR_INPUT, "this text has no closing %s", quote->close);
        }
        if (*at != '\\')
            g_string_append_c(word->text, *at);
        const size_t length = *at == '\\' ? take_escape(at, word->text) : 1;
        if (length == 0)
            return error_set(error, ERROR_INPUT,
                             "this is no escape; there are \\n \\r \\t \\0 \\xNN \\\" \\' and, for a "
                             "backslash, \\\\");
        word->end += length;
    }
    word->end += strlen(quote->close);
    return true;
}

static bool take_word(const char *line, struct word *word, struct error *error)
{
    const char *const at = line + word->start;
    const struct quote *const quote = find_quote(at);
    if (quote != NULL)
        return take_quoted(line, quote, word, error);
    size_t length = strspn(at, OPERATORS);
    word->kind = *at == ';' ? WORD_SEMICOLON : length > 0 ? WORD_OPERATOR : WORD_PLAIN;
    if (*at == ';' || (*at == '@' && find_quote(at + 1) != NULL))
        length = 1;
    else if (length == 0)
        length = strcspn(at, SPACES OPERATORS ";#\"");
    g_string_append_len(word->text, at, (gssize)length);
    word->end += length;
    return true;
}

static void clear_word(void *word)
{
    g_string_free(((struct word *)word)->text, TRUE);
}

GArray *lexer_split(const char *line, size_t *fault, struct error *error)
{
    GArray *const words = g_array_new(FALSE, FALSE, sizeof(struct word));
    g_array_set_clear_func(words, clear_word);
    for (size_t at = strspn(line, SPACES); line[at] != '\0' && line[at] != '#';) {
        struct word word = {.text = g_string_new(NULL), .start = at, .end = at};
        const bool taken = take_word(line, &word, error);
        g_array_append_val(words, word);
        if (!taken) {
            *fault = word.end;
            g_array_unref(words);
            return NULL;
        }
        at = word.end + strspn(line + word.end, SPACES);
    }
    return words;
}
