#include "src/io/text.h"

#include "src/io/input.h"

#include <glib.h>
#include <string.h>

#define MEND "Save it as plain text in UTF-8."
#define DOS_END_OF_FILE 0x1a

/* The longer marks come first, because UTF-32LE's begins with UTF-16LE's. */
static const struct text_form unicode_forms[] = {
    {"UTF-32LE", "\xff\xfe\0\0", 4, 4, 0}, {"UTF-32BE", "\0\0\xfe\xff", 4, 4, 3},
    {"UTF-16LE", "\xff\xfe", 2, 2, 0},     {"UTF-16BE", "\xfe\xff", 2, 2, 1},
    {"UTF-8", "\xef\xbb\xbf", 3, 1, 0},
};

/* How many of the code units are ASCII, if the bytes are in this form. */
static size_t count_ascii(const struct text_form *form, const uint8_t *bytes, size_t size)
{
    size_t count = 0;
    for (size_t at = 0; at + form->unit_size <= size; at += form->unit_size) {
        const uint8_t low = bytes[at + form->low_byte];
        bool ascii = g_ascii_isprint(low) || g_ascii_isspace(low);
        for (size_t i = 0; i < form->unit_size; i++)
            ascii = ascii && (i == form->low_byte || bytes[at + i] == 0);
        count += ascii;
    }
    return count;
}

/* Without a mark: the wide form in which the most bytes, and at least a fifth, are ASCII characters. */
struct text_form text_find_form(const uint8_t *bytes, size_t size)
{
    struct text_form best = {.unit_size = 1};
    size_t best_bytes = size / 5;
    for (size_t i = 0; i < G_N_ELEMENTS(unicode_forms); i++) {
        const struct text_form *form = &unicode_forms[i];
        if (size >= form->mark_size && memcmp(bytes, form->mark, form->mark_size) == 0)
            return *form;
        const size_t ascii_bytes = form->unit_size * count_ascii(form, bytes, size);
        if (form->unit_size > 1 && ascii_bytes > best_bytes) {
            best = *form;
            best_bytes = ascii_bytes;
        }
    }
    best.mark_size = 0;
    return best;
}

/*
 * Western text often passes for Shift-JIS: an accented letter and the next one make a rare kanji. Kana and
 * the common kanji begin with 0x81 to 0x9f, where Western text has only lone quotes and dashes (0x91 to
 * 0x97) and a few signs.
 */
static bool looks_japanese(const uint8_t *bytes, size_t size)
{
    size_t narrow_kana = 0;
    for (size_t i = 0; i + 1 < size; i++) {
        const uint8_t byte = bytes[i];
        narrow_kana = byte >= 0xa6 && byte <= 0xdf ? narrow_kana + 1 : 0;
        if (narrow_kana == 3)
            return true;
        if (byte < 0x81 || byte > 0x9f)
            continue;
        const bool western = (byte >= 0x91 && byte <= 0x97) || byte == 0x84 || byte == 0x85 || byte >= 0x99;
        if (!western || bytes[i + 1] >= 0x80 || (i + 2 < size && bytes[i + 2] >= 0x80))
            return true;
    }
    return false;
}

/* NULL if the bytes are not in that encoding, or hold a NUL character. */
static char *convert(const uint8_t *bytes, size_t size, const char *encoding)
{
    gsize length = 0;
    char *text = g_convert((const char *)bytes, (gssize)size, "UTF-8", encoding, NULL, &length, NULL);
    if (text != NULL && !g_utf8_validate_len(text, length, NULL))
        g_clear_pointer(&text, g_free);
    return text;
}

static char *convert_unmarked(const uint8_t *bytes, size_t size, const char **guess)
{
    char *text = convert(bytes, size, "UTF-8");
    if (text != NULL)
        return text;
    text = looks_japanese(bytes, size) ? convert(bytes, size, "CP932") : NULL;
    *guess = text != NULL ? "Shift-JIS" : "Windows-1252";
    if (text == NULL)
        text = convert(bytes, size, "CP1252");
    return text != NULL ? text : convert(bytes, size, "ISO-8859-1");
}

static bool is_binary(const char *text)
{
    size_t controls = 0, size = 0;
    for (; text[size] != '\0'; size++)
        controls += g_ascii_iscntrl(text[size]) && !g_ascii_isspace(text[size]);
    return controls > 2 + size / 16;
}

/* The character that was meant, or 0 for one that cannot be seen. */
static gunichar fold(gunichar character)
{
    if (character == '\r' || character == 0x2028 || character == 0x2029)
        return '\n';
    if (character == 0xfeff || character == 0x200b || character == DOS_END_OF_FILE)
        return 0;
    if (character >= 0xff01 && character <= 0xff5e)
        return character - 0xff01 + '!';
    if (character == 0x2212) /* the minus sign, which is also what some systems make of Shift-JIS's hyphen */
        return '-';
    return g_unichar_type(character) == G_UNICODE_SPACE_SEPARATOR ? ' ' : character;
}

static bool is_wide_separator(gunichar character)
{
    return character == 0xff02 || character == 0xff0c || character == 0xff1b || character == 0xff5c;
}

static char *normalise(const char *text, bool table)
{
    GString *plain = g_string_new(NULL);
    for (const char *at = text; *at != '\0'; at = g_utf8_next_char(at)) {
        const gunichar typed = g_utf8_get_char(at);
        const gunichar character = table && is_wide_separator(typed) ? typed : fold(typed);
        if (character != 0 && !(at[0] == '\r' && at[1] == '\n'))
            g_string_append_unichar(plain, character);
    }
    return g_string_free(plain, FALSE);
}

static char *decode(const char *name, const uint8_t *bytes, size_t size, bool table, const char **guess,
                    struct error *error)
{
    if (size > TEXT_MAX_BYTES) {
        error_set(error, ERROR_INPUT, "%s: is over %u MiB, too large for a text file of this kind. %s", name,
                  TEXT_MAX_BYTES >> 20, "Check that it is the file that you meant.");
        return NULL;
    }
    const char *const form = text_find_form(bytes, size).name;
    g_autofree char *text = form != NULL ? convert(bytes, size, form) : convert_unmarked(bytes, size, guess);
    if (text != NULL && !is_binary(text))
        return normalise(text, table);
    if (text == NULL && form != NULL)
        error_set(error, ERROR_INPUT, "%s: looks like %s text, but is damaged or cut short. " MEND, name,
                  form);
    else
        error_set(error, ERROR_INPUT, "%s: is binary, not text. Check that it is the file that you meant.",
                  name);
    return NULL;
}

char *text_decode(const char *name, const uint8_t *bytes, size_t size, struct error *error)
{
    const char *guess = NULL;
    return decode(name, bytes, size, false, &guess, error);
}

static char *read_file(const char *path, bool table, const char **guess, struct error *error)
{
    *guess = NULL;
    struct input *input = input_open(path, error);
    if (input == NULL)
        return NULL;
    const size_t capacity = TEXT_MAX_BYTES + 1;
    uint8_t *const bytes = g_malloc(capacity);
    size_t size = 0;
    bool ok = true;
    for (size_t count = 0; ok && !input->ended && size < capacity; size += count) {
        ok = input_read(input, bytes + size, capacity - size, INPUT_FOREVER, &count, error);
        if (ok && count == 0 && !input->ended)
            ok = error_set(error, ERROR_INPUT, "%s: reading was interrupted.", input->name);
    }
    char *text = ok ? decode(input->name, bytes, size, table, guess, error) : NULL;
    g_free(bytes);
    input_close(input);
    return text;
}

char *text_read_file(const char *path, struct error *error)
{
    const char *guess = NULL;
    return read_file(path, false, &guess, error);
}

char *text_read_table(const char *path, const char **guess, struct error *error)
{
    return read_file(path, true, guess, error);
}
