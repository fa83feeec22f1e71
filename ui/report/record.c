#include "ui/report/record.h"

#include "decoders/base/bits.h"
#include "decoders/base/units.h"
#include "ui/report/safe.h"

#include <string.h>

/* Enough for the time and the event's name, or for a field's name and any value of a fixed size. */
#define PART_BYTES 256
#define EVENT_COLUMNS 6

/* Each put_ function writes at `at` and returns the end of what it wrote. */

static char *put_word(char *at, const char *word)
{
    while (*word != '\0')
        *at++ = *word++;
    return at;
}

static char *put_number(char *at, uint64_t number, uint32_t least_digits)
{
    char digits[20];
    uint32_t count = 0;
    do {
        digits[count++] = (char)('0' + number % 10);
        number /= 10;
    } while (number != 0 || count < least_digits);
    while (count > 0)
        *at++ = digits[--count];
    return at;
}

static char *put_seconds(char *at, int64_t time_ns)
{
    const uint64_t size_ns = time_ns < 0 ? -(uint64_t)time_ns : (uint64_t)time_ns;
    at = put_number(put_word(at, time_ns < 0 ? "-" : ""), size_ns / NS_PER_S, 1);
    return put_number(put_word(at, "."), size_ns % NS_PER_S, 9);
}

static char *put_byte(char *at, uint8_t byte)
{
    static const char digits[] = "0123456789abcdef";
    *at++ = digits[byte >> 4];
    *at++ = digits[byte & 15];
    return at;
}

static char *put_block(char *at, uint64_t block)
{
    for (uint32_t shift = 0; shift < 64; shift += 8)
        at = put_byte(at, (uint8_t)(block >> shift));
    return at;
}

static char *put_list(char *at, uint64_t set)
{
    *at++ = '[';
    while (set != 0) {
        at = put_number(at, bits_pop(&set), 1);
        at = put_word(at, set != 0 ? "," : "");
    }
    return put_word(at, "]");
}

/* The values that JSON has as strings, without the quotes. */
static char *put_string(char *at, const struct record_field *field)
{
    const uint8_t *const bytes = field->data;
    if (field->type == RECORD_WORD)
        return put_word(at, field->data);
    if (field->type == RECORD_MASK || field->type == RECORD_BLOCK)
        return put_block(at, field->type == RECORD_MASK ? __builtin_bswap64(field->value) : field->value);
    for (uint32_t i = 0; i < field->value; i++) {
        if (field->type == RECORD_BITS) {
            *at++ = bits_test(field->data, i) ? '1' : '0';
        } else if (field->type == RECORD_HEX) {
            at = put_byte(at, bytes[i]);
        } else {
            at = put_word(at, bytes[i] == '"' || bytes[i] == '\\' ? "\\" : "");
            *at++ = safe_byte(bytes[i]);
        }
    }
    return at;
}

static char *put_value(char *at, const struct record_field *field, bool json)
{
    const char *const quote = json || field->type == RECORD_TEXT ? "\"" : "";
    switch (field->type) {
    case RECORD_UNKNOWN:
        return put_word(at, json ? "null" : "?");
    case RECORD_NUMBER:
        return put_number(at, field->value, 1);
    case RECORD_ADDRESS:
        return json ? put_number(at, field->value, 1)
                    : put_byte(put_byte(put_word(at, "0x"), (uint8_t)(field->value >> 8)),
                               (uint8_t)field->value);
    case RECORD_FLAG:
        return put_word(at, field->value != 0 ? "true" : "false");
    case RECORD_SET:
        return json ? put_list(at, field->value) : put_word(at, units_set(field->value).text);
    default:
        return put_word(put_string(put_word(at, quote), field), quote);
    }
}

/* Makes room for the longest line that the record can give, and returns where it starts. */
static char *reserve(GString *out, const struct record *record)
{
    const size_t start = out->len;
    size_t size = PART_BYTES;
    for (uint32_t i = 0; i < record->count; i++)
        size += PART_BYTES + (record->fields[i].data != NULL ? 2 * (size_t)record->fields[i].value : 0);
    return g_string_set_size(out, start + size)->str + start;
}

void record_append_text(GString *out, const struct record *record)
{
    char *at = put_word(put_seconds(reserve(out, record), record->time_ns), " ");
    at = put_word(at, record->event);
    for (size_t column = strlen(record->event); record->count > 0 && column < EVENT_COLUMNS; column++)
        *at++ = ' ';
    for (uint32_t i = 0; i < record->count; i++) {
        const struct record_field *const field = &record->fields[i];
        if (field->type != RECORD_FLAG || field->value != 0)
            at = put_word(put_word(at, " "), field->name);
        if (field->type != RECORD_FLAG)
            at = put_value(put_word(at, "="), field, false);
    }
    g_string_truncate(out, (size_t)(at - out->str));
}

void record_append_json(GString *out, const struct record *record)
{
    char *at = put_seconds(put_word(reserve(out, record), "{\"t\":"), record->time_ns);
    at = put_word(put_word(put_word(at, ",\"event\":\""), record->event), "\"");
    for (uint32_t i = 0; i < record->count; i++) {
        at = put_word(put_word(put_word(at, ",\""), record->fields[i].name), "\":");
        at = put_value(at, &record->fields[i], true);
    }
    g_string_truncate(out, (size_t)(put_word(at, "}") - out->str));
}
