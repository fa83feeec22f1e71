/*
 * Long text files, as large chunks of whole lines. UTF-16 and UTF-32 become UTF-8. Other encodings are
 * left as they are, so that data in ASCII is parsed where it was read; text_stream_name() decodes the rest.
 * In Shift-JIS the second byte of a character may be '@' to '~', but never a digit, quote or separator.
 */
#ifndef IO_TEXT_STREAM_H
#define IO_TEXT_STREAM_H

#include "src/io/input.h"

#define TEXT_STREAM_MAX_LINE (1U << 20)
/* This many bytes after a chunk may be read, whatever they hold. */
#define TEXT_STREAM_PADDING 64

enum text_unit {
    TEXT_LINES, /* a chunk ends with '\n' */
    TEXT_WORDS, /* a chunk ends with '\n' or a space, and the limit is on the length of a word */
};

/* There is no BOM. A line ends with "\n" or "\r\n": a lone CR has become '\n'. It holds until the next read.
 */
struct text_chunk {
    const char *begin, *end; /* equal at the end of the file, or if nothing came in time */
    bool ended;              /* the chunk is empty, and none will follow */
    bool unterminated;       /* it holds only the file's last line or word, whose '\n' was added here */
};

struct text_stream;

/* The input's head must be filled. The input stays the caller's, and must outlive the stream. */
struct text_stream *text_stream_open(struct input *input, enum text_unit unit);
bool text_stream_read(struct text_stream *stream, int wait_ms, struct text_chunk *chunk, struct error *error);
/* The number, from 1, of the line at `at` in the latest chunk. It counts, so keep it for messages. */
uint64_t text_stream_line(const struct text_stream *stream, const char *at);
/* Sets "NAME:LINE: message" and returns false. */
bool text_stream_fail(const struct text_stream *stream, const char *at, struct error *error,
                      const char *format, ...) __attribute__((format(printf, 4, 5)));
void text_stream_close(struct text_stream *stream);

/* The input's head as a stream would give it, but cut anywhere and ended by a NUL. Free it with g_free(). */
char *text_stream_head(const struct input *input);
/* Part of a chunk as valid UTF-8, folded as text_decode() does. Never NULL. Free it with g_free(). */
char *text_stream_name(const char *bytes, size_t size);

#endif
