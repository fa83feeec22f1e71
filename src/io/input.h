/* The bytes of a file, a pipe or standard input ("-"), with a look at the first of them. Gzip is unpacked. */
#ifndef IO_INPUT_H
#define IO_INPUT_H

#include "decoders/base/error.h"

#include <stddef.h>
#include <stdint.h>

#define INPUT_HEAD_BYTES 4096
#define INPUT_FOREVER (-1)

struct input {
    int fd;
    char *name;       /* for messages */
    int64_t size;     /* -1 for a pipe, a device or gzip */
    int64_t position; /* of the next byte that input_read() gives */
    bool ended;       /* no byte will follow those given so far and the head */
    /* Told if gzip is cut short, which then ends the input. Where this is NULL, that is an error. */
    void (*notice)(void *context, const char *message);
    void *context;
    struct gzip *gzip;
    int64_t stored_size, stored_position; /* of the file itself, packed or not */
    bool stored_ended;
    size_t head_size;
    uint8_t head[INPUT_HEAD_BYTES];
};

struct input *input_open(const char *path, struct error *error);
/* Fills the head, as far as bytes come within `wait_ms` of each other. input_read() still gives them. If they
 * are gzip, the head and all that follows are what it unpacks to. */
bool input_peek(struct input *input, int wait_ms, struct error *error);
bool input_begins_with(const struct input *input, const char *magic);
/* A count of 0 is the end if `ended` is set; otherwise nothing came in `wait_ms`, or a signal did. */
bool input_read(struct input *input, uint8_t *bytes, size_t capacity, int wait_ms, size_t *count,
                struct error *error);
/* For a plain file, whose `size` is known. */
bool input_seek(struct input *input, int64_t position);
/* How much of the file has been read, from 0 to 1; negative for a pipe. */
double input_progress(const struct input *input);
/* Makes `fd` seekable, by copying a pipe or gzip to a temporary file. Call it before any input_read(). */
bool input_make_seekable(struct input *input, struct error *error);
void input_close(struct input *input);

#endif
