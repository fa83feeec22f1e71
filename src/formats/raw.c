/* Raw samples, one byte each, from a file or a pipe: what `sigrok-cli -O binary` writes. */
#include "src/formats/formats.h"

#include <string.h>
#include <unistd.h>

#define CACHE_LINE_BYTES 64
#define PIECE_BYTES ((int64_t)4 * CAPTURE_BLOCK_BYTES)

struct raw {
    struct capture capture;
    int64_t pieces_at; /* in the file */
    int64_t sample_count;
    uint8_t storage[CAPTURE_BLOCK_BYTES + CACHE_LINE_BYTES];
};

static const char *const channel_names[] = {"D0", "D1", "D2", "D3", "D4", "D5", "D6", "D7"};

static bool raw_read(struct capture *capture, struct capture_block *block, struct error *error)
{
    struct raw *raw = (struct raw *)capture;
    struct input *input = capture->input;
    /* The kernel's copy and the decoder's vector loads are both faster from the start of a cache line. */
    uint8_t *samples = raw->storage + -(uintptr_t)raw->storage % CACHE_LINE_BYTES;
    size_t count = 0;
    if (!input_read(input, samples, CAPTURE_BLOCK_BYTES, CAPTURE_WAIT_MS, &count, error))
        return false;
    raw->sample_count += (int64_t)count;
    if (raw->sample_count == 0 && input->ended)
        return capture_fail_empty(input->name, error);
    capture->progress = input_progress(input);

    *block = (struct capture_block){CAPTURE_SAMPLES, raw->sample_count, count, samples, NULL};
    if (count == 0)
        block->kind = input->ended ? CAPTURE_END : CAPTURE_WAIT;
    return true;
}

static bool raw_begin(struct capture *capture)
{
    struct raw *const raw = (struct raw *)capture;
    raw->pieces_at = capture->input->position;
    return true;
}

static size_t raw_fetch(const struct capture *capture, uint64_t piece, uint8_t *samples)
{
    const struct raw *const raw = (const struct raw *)capture;
    const ssize_t got =
        pread(capture->input->fd, samples, PIECE_BYTES, raw->pieces_at + (int64_t)piece * PIECE_BYTES);
    return got == PIECE_BYTES ? PIECE_BYTES : 0;
}

static void raw_seek(struct capture *capture, uint64_t piece)
{
    struct raw *const raw = (struct raw *)capture;
    const int64_t position = raw->pieces_at + (int64_t)piece * PIECE_BYTES;
    raw->sample_count += position - capture->input->position;
    input_seek(capture->input, position);
    capture->progress = input_progress(capture->input);
}

static void raw_close(struct capture *capture)
{
    g_free(capture);
}

/* When it converts a file, sigrok-cli puts "META samplerate: 48000000\n" before the samples. */
static uint64_t take_stated_rate(struct input *input)
{
    const char prefix[] = "META samplerate: ";
    g_autofree char *head = g_strndup((const char *)input->head, input->head_size);
    if (!g_str_has_prefix(head, prefix))
        return 0;
    char *end = NULL;
    const uint64_t rate_hz = g_ascii_strtoull(head + strlen(prefix), &end, 10);
    if (*end != '\n' || rate_hz > INT64_MAX)
        return 0;
    input->position = end + 1 - head;
    return rate_hz;
}

struct capture *capture_raw_open(struct input *input, const struct capture_options *options,
                                 struct error *error)
{
    static const struct capture_operations operations = {raw_read, raw_close};
    static const struct capture_access access = {raw_begin, raw_fetch, raw_seek};
    const uint64_t rate_hz = capture_choose_rate(input->name, take_stated_rate(input), options);
    struct raw *raw = g_new0(struct raw, 1);
    raw->capture.input = input;
    raw->capture.operations = &operations;
    /* Standard input can be a file that was partly read before. */
    if (input->size >= 0 && lseek(input->fd, 0, SEEK_CUR) == input->stored_position)
        raw->capture.access = &access;
    raw->capture.progress = input_progress(input);
    raw->capture.info = (struct capture_info){
        .name = input->name,
        .format = "raw samples",
        .tick_hz = rate_hz,
        .resolution_ticks = 1,
        .unit_size = 1,
        .channel_count = G_N_ELEMENTS(channel_names),
        .channel_names = channel_names,
    };
    if (rate_hz == 0)
        error_set(error, ERROR_INPUT,
                  "%s: is not a sigrok session, and raw samples do not carry their sample rate. Give it with "
                  "--rate, such as --rate 48M.",
                  input->name);
    return capture_opened(&raw->capture, rate_hz != 0);
}
