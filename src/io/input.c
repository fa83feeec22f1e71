#include "src/io/input.h"

#include <errno.h>
#include <fcntl.h>
#include <glib.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#define PIPE_BYTES (1 << 20)
#define COPY_AGAIN "Copy it again from where it was saved."
#define GZIP_WRAPPER 16 /* added to the window's bits */
#define GZIP_RESERVED_FLAGS 0xe0

/* A stream of any number of members. zlib checks their CRCs. */
struct gzip {
    z_stream stream;
    bool in_member;
    uint8_t packed[64U << 10];
};

static bool fail(const struct input *input, int cause, struct error *error)
{
    if (cause == ENOENT || cause == ENOTDIR)
        return error_set(error, ERROR_INPUT, "%s: no such file. Check the name and the folder.", input->name);
    if (cause == EISDIR)
        return error_set(error, ERROR_INPUT, "%s: is a directory. Name a file inside it.", input->name);
    return error_set(error, ERROR_INPUT, "%s: cannot be read: %s. Check %s.", input->name, strerror(cause),
                     cause == EACCES ? "its permissions" : "the path and the disk");
}

static bool examine(struct input *input, struct error *error)
{
    struct stat status;
    if (input->fd < 0 || fstat(input->fd, &status) != 0)
        return fail(input, errno, error);
    if (S_ISDIR(status.st_mode))
        return fail(input, EISDIR, error);
    input->size = input->stored_size = S_ISREG(status.st_mode) ? status.st_size : -1;
#ifdef F_SETPIPE_SZ
    /* The usual 64 KiB is about a millisecond of samples. Where more is refused, that still works. */
    if (S_ISFIFO(status.st_mode))
        fcntl(input->fd, F_SETPIPE_SZ, PIPE_BYTES);
#endif
    return true;
}

struct input *input_open(const char *path, struct error *error)
{
    const bool standard = strcmp(path, "-") == 0;
    struct input *input = g_new0(struct input, 1);
    input->name = g_strdup(standard ? "standard input" : path);
    input->fd = standard ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY);
    if (examine(input, error))
        return input;
    input_close(input);
    return NULL;
}

static bool receive_stored(struct input *input, uint8_t *bytes, size_t capacity, int wait_ms, size_t *count,
                           struct error *error)
{
    *count = 0;
    struct pollfd waiter = {.fd = input->fd, .events = POLLIN};
    if (input->stored_ended || (input->stored_size < 0 && poll(&waiter, 1, wait_ms) <= 0))
        return true;
    const ssize_t got = read(input->fd, bytes, capacity);
    if (got < 0)
        return errno == EINTR || errno == EAGAIN || fail(input, errno, error);
    *count = (size_t)got;
    input->stored_position += got;
    input->stored_ended = got == 0;
    return true;
}

static bool tell_of_cut(const struct input *input, struct error *error)
{
    if (input->notice == NULL || input->head_size == 0)
        return error_set(error, ERROR_INPUT, "%s: is truncated: its gzip data stops short. " COPY_AGAIN,
                         input->name);
    g_autofree char *message = g_strdup_printf(
        "%s: is truncated: its gzip data stops short. It is read up to the cut.", input->name);
    input->notice(input->context, message);
    return true;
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

/* A count of 0 asks for more. Returns NULL, or the cause if the stream is damaged. */
static const char *gzip_unpack(struct gzip *gzip, uint8_t *bytes, size_t capacity, size_t *count)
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

static bool receive_gzip(struct input *input, uint8_t *bytes, size_t capacity, int wait_ms, size_t *count,
                         struct error *error)
{
    struct gzip *const gzip = input->gzip;
    for (size_t fed = 1; fed != 0;) {
        const char *cause = gzip_unpack(gzip, bytes, capacity, count);
        if (cause != NULL)
            return error_set(error, ERROR_INPUT,
                             "%s: is damaged: its gzip data does not unpack (%s). " COPY_AGAIN, input->name,
                             cause);
        if (*count != 0)
            return true;
        if (!receive_stored(input, gzip->packed, sizeof gzip->packed, wait_ms, &fed, error))
            return false;
        gzip->stream.next_in = gzip->packed;
        gzip->stream.avail_in = (uInt)fed;
    }
    return !input->stored_ended || !gzip->in_member || tell_of_cut(input, error);
}

static bool receive(struct input *input, uint8_t *bytes, size_t capacity, int wait_ms, size_t *count,
                    struct error *error)
{
    *count = 0;
    if (input->ended)
        return true;
    const bool ok =
        (input->gzip != NULL ? receive_gzip : receive_stored)(input, bytes, capacity, wait_ms, count, error);
    input->ended = *count == 0 && input->stored_ended;
    return ok;
}

static bool fill_head(struct input *input, int wait_ms, struct error *error)
{
    for (size_t count = 1; count != 0 && input->head_size < INPUT_HEAD_BYTES; input->head_size += count)
        if (!receive(input, input->head + input->head_size, INPUT_HEAD_BYTES - input->head_size, wait_ms,
                     &count, error))
            return false;
    return true;
}

bool input_begins_with(const struct input *input, const char *magic)
{
    return input->head_size >= strlen(magic) && memcmp(input->head, magic, strlen(magic)) == 0;
}

bool input_peek(struct input *input, int wait_ms, struct error *error)
{
    if (!fill_head(input, wait_ms, error))
        return false;
    if (input->gzip != NULL || !input_begins_with(input, "\x1f\x8b\x08") || input->head_size < 4 ||
        (input->head[3] & GZIP_RESERVED_FLAGS) != 0)
        return true;
    struct gzip *const gzip = input->gzip = g_new0(struct gzip, 1);
    /* It fails only for want of memory, and inflate() then fails too. */
    (void)inflateInit2(&gzip->stream, MAX_WBITS + GZIP_WRAPPER);
    gzip->stream.next_in = memcpy(gzip->packed, input->head, input->head_size);
    gzip->stream.avail_in = (uInt)input->head_size;
    input->head_size = 0;
    input->size = -1;
    input->ended = false;
    return fill_head(input, wait_ms, error);
}

bool input_read(struct input *input, uint8_t *bytes, size_t capacity, int wait_ms, size_t *count,
                struct error *error)
{
    if (input->position < (int64_t)input->head_size) {
        *count = MIN(capacity, input->head_size - (size_t)input->position);
        memcpy(bytes, input->head + input->position, *count);
    } else if (!receive(input, bytes, capacity, wait_ms, count, error)) {
        return false;
    }
    input->position += (int64_t)*count;
    return true;
}

bool input_seek(struct input *input, int64_t position)
{
    input->position = position;
    input->stored_position = MAX(position, (int64_t)input->head_size);
    input->ended = false;
    input->stored_ended = false;
    return lseek(input->fd, input->stored_position, SEEK_SET) >= 0;
}

double input_progress(const struct input *input)
{
    const int64_t position = input->gzip != NULL ? input->stored_position : input->position;
    return input->stored_size > 0 ? MIN(1, (double)position / (double)input->stored_size) : -1;
}

static bool fail_to_copy(const struct input *input, const char *cause, struct error *error)
{
    return error_set(error, ERROR_INPUT, "%s: cannot be read to the end into a temporary file: %s. %s",
                     input->name, cause, "Save it as a file, and give that file's name.");
}

static bool copy_to(struct input *input, FILE *copy, struct error *error)
{
    uint8_t bytes[1 << 16];
    for (size_t count = 1; count != 0;) {
        if (!input_read(input, bytes, sizeof bytes, INPUT_FOREVER, &count, error))
            return false;
        if (fwrite(bytes, 1, count, copy) != count)
            return fail_to_copy(input, strerror(errno), error);
    }
    if (!input->ended)
        return fail_to_copy(input, "interrupted", error);
    if (fflush(copy) != 0 || dup2(fileno(copy), input->fd) < 0)
        return fail_to_copy(input, strerror(errno), error);
    input->size = input->position;
    return true;
}

bool input_make_seekable(struct input *input, struct error *error)
{
    if (input->size >= 0)
        return true;
    FILE *copy = tmpfile();
    if (copy == NULL)
        return fail_to_copy(input, strerror(errno), error);
    const bool ok = copy_to(input, copy, error);
    fclose(copy);
    return ok;
}

void input_close(struct input *input)
{
    if (input == NULL)
        return;
    if (input->fd >= 0)
        close(input->fd);
    if (input->gzip != NULL)
        inflateEnd(&input->gzip->stream);
    g_free(input->gzip);
    g_free(input->name);
    g_free(input);
}
