#include "src/io/text_stream.h"

#include "src/io/text.h"

#include <glib.h>
#include <inttypes.h>
#include <string.h>

#define READ_BYTES (128U << 10)
/* Two bytes of UTF-16 make at most three of UTF-8. */
#define BUFFER_BYTES (TEXT_STREAM_MAX_LINE + 2 * READ_BYTES + TEXT_STREAM_PADDING)
#define REPLACEMENT 0xfffd
#define LANES 64 /* loops of a fixed length become vector instructions */

struct text_stream {
    struct input *input;
    enum text_unit unit;
    struct text_form form;
    size_t mark_left; /* bytes of the BOM that are yet to be dropped */
    uint8_t *wide;    /* read, but not yet converted */
    size_t wide_size;
    char *text;
    size_t given, size; /* the latest chunk, and that with what follows it */
    uint64_t first_line;
};

static gunichar unit_at(const struct text_form *form, const uint8_t *bytes)
{
    const size_t low = form->low_byte;
    const gunichar half = bytes[low] | (gunichar)bytes[low ^ 1] << 8;
    return form->unit_size == 2 ? half
                                : half | (gunichar)bytes[low ^ 2] << 16 | (gunichar)bytes[low ^ 3] << 24;
}

/* Converts the whole characters, and returns how many bytes they were. */
static size_t narrow(struct text_form form, const uint8_t *bytes, size_t size, char **text)
{
    char *to = *text;
    size_t at = 0;
    for (; at + form.unit_size <= size; at += form.unit_size) {
        gunichar character = unit_at(&form, bytes + at);
        if (character < 0x80) {
            *to++ = (char)character;
            continue;
        }
        if (form.unit_size == 2 && character >> 10 == 0xd800 >> 10) {
            if (at + 4 > size)
                break;
            const gunichar second = unit_at(&form, bytes + at + 2);
            if (second >> 10 == 0xdc00 >> 10) {
                character = 0x10000 + ((character & 0x3ff) << 10 | (second & 0x3ff));
                at += 2;
            }
        }
        to += g_unichar_to_utf8(g_unichar_validate(character) ? character : REPLACEMENT, to);
    }
    *text = to;
    return at;
}

/* A CR in the last place is left, because its LF may be yet to come. */
static void mend_line_ends(char *text, size_t size)
{
    char *end = text + size;
    for (char *at = text; (at = memchr(at, '\r', (size_t)(end - at))) != NULL && ++at < end;)
        if (*at != '\n')
            at[-1] = '\n';
}

static uint64_t count_lines(const char *text, size_t size)
{
    uint64_t count = 0;
    size_t at = 0;
    for (; at + LANES <= size; at += LANES) {
        uint8_t some = 0;
        for (size_t i = 0; i < LANES; i++)
            some = (uint8_t)(some + (text[at + i] == '\n'));
        count += some;
    }
    for (; at < size; at++)
        count += text[at] == '\n';
    return count;
}

struct text_stream *text_stream_open(struct input *input, enum text_unit unit)
{
    struct text_stream *stream = g_new0(struct text_stream, 1);
    stream->input = input;
    stream->unit = unit;
    stream->form = text_find_form(input->head, input->head_size);
    stream->mark_left = stream->form.mark_size;
    stream->wide = stream->form.unit_size > 1 ? g_malloc(READ_BYTES) : NULL;
    stream->text = g_malloc0(BUFFER_BYTES);
    stream->first_line = 1;
    return stream;
}

static bool fill(struct text_stream *stream, int wait_ms, size_t *count, struct error *error)
{
    char *to = stream->text + stream->size;
    if (stream->mark_left != 0) {
        const bool ok = input_read(stream->input, (uint8_t *)to, stream->mark_left, wait_ms, count, error);
        stream->mark_left -= *count;
        return ok;
    }
    uint8_t *bytes = stream->wide != NULL ? stream->wide + stream->wide_size : (uint8_t *)to;
    if (!input_read(stream->input, bytes, READ_BYTES - stream->wide_size, wait_ms, count, error))
        return false;
    if (stream->wide != NULL) {
        const size_t used = narrow(stream->form, stream->wide, stream->wide_size + *count, &to);
        stream->wide_size += *count - used;
        memmove(stream->wide, stream->wide + used, stream->wide_size);
    } else {
        to += *count;
    }
    char *from = stream->text + stream->size - (stream->size != 0);
    mend_line_ends(from, (size_t)(to - from));
    stream->size = (size_t)(to - stream->text);
    return true;
}

/* The length of the whole lines or words, given that none ends before `from`. */
static size_t find_cut(const struct text_stream *stream, size_t from)
{
    for (size_t size = stream->size; size > from; size--) {
        const char last = stream->text[size - 1];
        if (last == '\n' || (stream->unit == TEXT_WORDS && (last == ' ' || last == '\t')))
            return size;
    }
    return 0;
}

static bool finish(struct text_stream *stream, struct text_chunk *chunk, struct error *error)
{
    if (stream->wide_size != 0)
        return text_stream_fail(stream, stream->text, error,
                                "is cut short in the middle of a character. Copy the file again.");
    chunk->ended = stream->size == 0;
    if (chunk->ended)
        return true;
    chunk->unterminated = stream->text[stream->size - 1] != '\r';
    stream->text[stream->size++] = '\n';
    stream->given = stream->size;
    chunk->end += stream->given;
    return true;
}

bool text_stream_read(struct text_stream *stream, int wait_ms, struct text_chunk *chunk, struct error *error)
{
    stream->first_line += count_lines(stream->text, stream->given);
    stream->size -= stream->given;
    memmove(stream->text, stream->text + stream->given, stream->size);
    stream->given = 0;
    *chunk = (struct text_chunk){.begin = stream->text, .end = stream->text};
    while (stream->given == 0) {
        if (stream->size > TEXT_STREAM_MAX_LINE)
            return text_stream_fail(stream, stream->text, error,
                                    "has a %s of over %u MiB, which is the limit. Check that the file is a "
                                    "capture, and is not damaged.",
                                    stream->unit == TEXT_LINES ? "line" : "word", TEXT_STREAM_MAX_LINE >> 20);
        const size_t searched = stream->size - (stream->size != 0);
        size_t count = 0;
        if (!fill(stream, wait_ms, &count, error))
            return false;
        if (count == 0)
            return !stream->input->ended || finish(stream, chunk, error);
        stream->given = find_cut(stream, searched);
    }
    chunk->end += stream->given;
    return true;
}

uint64_t text_stream_line(const struct text_stream *stream, const char *at)
{
    return stream->first_line + count_lines(stream->text, (size_t)(at - stream->text));
}

bool text_stream_fail(const struct text_stream *stream, const char *at, struct error *error,
                      const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *message = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return error_set(error, ERROR_INPUT, "%s:%" PRIu64 ": %s", stream->input->name,
                     text_stream_line(stream, at), message);
}

void text_stream_close(struct text_stream *stream)
{
    g_free(stream->wide);
    g_free(stream->text);
    g_free(stream);
}

char *text_stream_head(const struct input *input)
{
    const struct text_form form = text_find_form(input->head, input->head_size);
    const size_t size = input->head_size - form.mark_size;
    char *text = g_malloc0(2 * size + 1);
    char *end = text;
    if (form.unit_size > 1)
        narrow(form, input->head + form.mark_size, size, &end);
    else
        end = (char *)memcpy(text, input->head + form.mark_size, size) + size;
    mend_line_ends(text, (size_t)(end - text));
    return text;
}

char *text_stream_name(const char *bytes, size_t size)
{
    struct error ignored;
    char *name = text_decode("", (const uint8_t *)bytes, size, &ignored);
    return name != NULL ? name : g_utf8_make_valid(bytes, (gssize)size);
}
