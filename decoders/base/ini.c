#include "decoders/base/ini.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define LINE_MAX_BYTES 4096
#define SECTION_MAX_BYTES 256

static char *trim(char *text)
{
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length > 0 && isspace((unsigned char)text[length - 1]))
        text[--length] = '\0';
    return text;
}

static char *fold(char *text)
{
    char *const name = trim(text);
    char *to = name;
    for (const char *from = name; *from != '\0'; from++) {
        if (*from != ' ' && *from != '\t')
            *to++ = (char)(*from >= 'A' && *from <= 'Z' ? *from - 'A' + 'a' : *from);
        else if (to[-1] != ' ')
            *to++ = ' ';
    }
    *to = '\0';
    return name;
}

static bool is_quote(char letter)
{
    return letter == '"' || letter == '\'';
}

/* Only a quote that opens the value counts: 3" and it's are plain text. */
static void cut_comment(char *line)
{
    const char *const equals = strchr(line, '=');
    const char *const value = equals != NULL ? equals + 1 + strspn(equals + 1, " \t") : NULL;
    bool may_start = true;
    for (char *at = line; *at != '\0'; at++) {
        if (may_start && (*at == '#' || *at == ';')) {
            *at = '\0';
            return;
        }
        char *const closing = at == value && is_quote(*at) ? strchr(at + 1, *at) : NULL;
        at = closing != NULL ? closing : at;
        may_start =
            closing != NULL || *at == ' ' || *at == '\t' || (*at == ']' && (value == NULL || at < value));
    }
}

static char *unquote(char *value)
{
    const size_t length = strlen(value);
    if (length < 2 || !is_quote(value[0]) || value[length - 1] != value[0])
        return value;
    value[length - 1] = '\0';
    return value + 1;
}

static bool split_line(char *line, char section[SECTION_MAX_BYTES], struct ini_entry *entry,
                       struct error *error)
{
    if (line[0] == '[') {
        const size_t length = strlen(line);
        if (line[length - 1] != ']')
            return error_set(error, ERROR_INPUT, "'%.60s' has no closing ]", line);
        if (length > SECTION_MAX_BYTES)
            return error_set(error, ERROR_INPUT, "a section name has at most %d bytes",
                             SECTION_MAX_BYTES - 2);
        line[length - 1] = '\0';
        snprintf(section, SECTION_MAX_BYTES, "%s", fold(line + 1));
        return true;
    }
    char *const equals = strchr(line, '=');
    if (equals == NULL || equals == line)
        return error_set(error, ERROR_INPUT, "expected 'key = value' or '[section]', not '%.60s'", line);
    *equals = '\0';
    entry->key = fold(line);
    entry->value = unquote(trim(equals + 1));
    return true;
}

bool ini_parse(const char *name, const char *text, ini_handler *handler, void *context, struct error *error)
{
    char section[SECTION_MAX_BYTES] = "";
    char buffer[LINE_MAX_BYTES];
    for (uint32_t number = 1; *text != '\0'; number++) {
        const size_t length = strcspn(text, "\n");
        if (length >= sizeof buffer)
            return error_set(error, ERROR_INPUT, "%s:%u: the line is longer than %d bytes", name, number,
                             LINE_MAX_BYTES - 1);
        memcpy(buffer, text, length);
        buffer[length] = '\0';
        text += length + (text[length] == '\n');

        cut_comment(buffer);
        char *const line = trim(buffer);
        struct ini_entry entry = {.line = number, .section = section, .value = ""};
        if (*line != '\0' && !(split_line(line, section, &entry, error) && handler(context, &entry, error)))
            return error_prefix(error, "%s:%u: ", name, number);
    }
    return true;
}
