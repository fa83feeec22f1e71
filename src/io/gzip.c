#include "src/io/gzip.h"

#include <glib.h>
#include <string.h>
#include <zlib.h>

#define GZIP_WRAPPER 16 /* added to the window's bits */
#define RESERVED_FLAGS 0xe0

struct gzip {
    z_stream stream;
    bool in_member;
    uint8_t packed[GZIP_FEED_BYTES];
};

bool gzip_recognise(const uint8_t *bytes, size_t size)
{
    return size >= 4 && memcmp(bytes, "\x1f\x8b\x08", 3) == 0 && (bytes[3] & RESERVED_FLAGS) == 0;
}

struct gzip *gzip_open(void)
{
    struct gzip *gzip = g_new0(struct gzip, 1);
    /* It fails only for want of memory, and inflate() then fails too. */
    (void)inflateInit2(&gzip->stream, MAX_WBITS + GZIP_WRAPPER);
    return gzip;
}

uint8_t *gzip_room(struct gzip *gzip)
{
    return gzip->packed;
}

void gzip_feed(struct gzip *gzip, size_t count)
{
    gzip->stream.next_in = gzip->packed;
    gzip->stream.avail_in = (uInt)count;
}

/* Zeros may pad a member to a whole block. */
static bool find_member(struct gzip *gzip)
{
    z_stream *stream = &gzip->stream;
    for (; !gzip->in_member && stream->avail_in != 0 && *stream->next_in == 0; stream->avail_in--)
        stream->next_in++;
    gzip->in_member |= stream->avail_in != 0;
    return gzip->in_member;
}

const char *gzip_unpack(struct gzip *gzip, uint8_t *bytes, size_t capacity, size_t *count)
{
    z_stream *stream = &gzip->stream;
    const uInt room = (uInt)MIN(capacity, UINT_MAX);
    stream->next_out = bytes;
    stream->avail_out = room;
    *count = 0;
    while (*count == 0 && find_member(gzip)) {
        const int status = inflate(stream, Z_NO_FLUSH);
        *count = room - stream->avail_out;
        if (status == Z_OK || status == Z_BUF_ERROR)
            break;
        if (status != Z_STREAM_END)
            return stream->msg != NULL ? stream->msg : zError(status);
        inflateReset(stream);
        gzip->in_member = false;
    }
    return NULL;
}

bool gzip_is_whole(const struct gzip *gzip)
{
    return !gzip->in_member;
}

void gzip_close(struct gzip *gzip)
{
    if (gzip == NULL)
        return;
    inflateEnd(&gzip->stream);
    g_free(gzip);
}
