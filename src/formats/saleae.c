/*
 * A binary export of Saleae Logic 2: one channel, as the times of its edges in seconds. Version 0 has one
 * chunk of them. Version 1 has any number, and the time between two is a gap.
 */
#include "src/formats/formats.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define MAGIC "<SALEAE>"
#define TICK_HZ UINT64_C(1000000000000)
#define MAX_SECONDS 4e6 /* 46 days, in half the range of a tick count */
#define ROUNDING_TICKS 1000
#define SAME_END_S 1e-3
#define BLOCK_CHANGES 4096
#define FILE_HEADER_BYTES 16
#define EXPORT_AGAIN "Export it again from Logic 2."

struct saleae {
    struct capture capture;
    struct capture_options options;
    char *channel_name;
    uint32_t version;
    uint64_t chunks_left, edges_left;
    bool in_chunk, level_given, level, ended;
    double origin_s, end_s, rate_hz;
    int64_t tick;
    size_t start, end; /* the bytes of `buffer` that are yet to be used */
    uint8_t buffer[BLOCK_CHANGES * sizeof(double)];
    struct capture_change changes[BLOCK_CHANGES];
};

/* Tries to have `size` bytes at hand. */
static bool fill(struct saleae *self, size_t size, int wait_ms, struct error *error)
{
    if (self->end - self->start >= size)
        return true;
    self->end -= self->start;
    memmove(self->buffer, self->buffer + self->start, self->end);
    self->start = 0;
    for (size_t count = 1; count != 0 && self->end < size; self->end += count)
        if (!input_read(self->capture.input, self->buffer + self->end, sizeof self->buffer - self->end,
                        wait_ms, &count, error))
            return false;
    return true;
}

static uint64_t take_integer(struct saleae *self, size_t size)
{
    uint64_t value = 0;
    memcpy(&value, self->buffer + self->start, size);
    self->start += size;
    return GUINT64_FROM_LE(value);
}

static double take_real(struct saleae *self)
{
    const union {
        uint64_t bits;
        double real;
    } value = {take_integer(self, sizeof(double))};
    return value.real;
}

static bool damaged(const struct saleae *self, const char *cause, struct error *error)
{
    return error_set(error, ERROR_INPUT, "%s: is damaged before byte %" PRId64 ": %s. " EXPORT_AGAIN,
                     self->capture.info.name,
                     self->capture.input->position - (int64_t)(self->end - self->start), cause);
}

static bool move_to(struct saleae *self, double seconds, struct error *error)
{
    const double elapsed_s = seconds - self->origin_s;
    if (!(fabs(elapsed_s) <= MAX_SECONDS))
        return damaged(self, "a time is no number, or is over 46 days from the start", error);
    const int64_t tick = (int64_t)(elapsed_s * (double)TICK_HZ + 0.5);
    if (tick < self->tick - ROUNDING_TICKS)
        return damaged(self, "a time is earlier than the one before it", error);
    self->tick = MAX(self->tick, tick);
    return true;
}

static size_t chunk_header_bytes(const struct saleae *self)
{
    return sizeof(uint32_t) + (self->version == 0 ? 2 : 3) * sizeof(double) + sizeof(uint64_t);
}

static bool begin_chunk(struct saleae *self, bool first, struct error *error)
{
    const uint64_t level = take_integer(self, sizeof(uint32_t));
    self->rate_hz = self->version == 0 ? 0 : take_real(self);
    const double begin_s = take_real(self);
    self->end_s = take_real(self);
    self->edges_left = take_integer(self, sizeof(uint64_t));
    self->origin_s = first ? begin_s : self->origin_s;
    self->level = level != 0;
    self->level_given = false;
    self->in_chunk = true;
    self->chunks_left--;
    if (level > 1 || !(self->rate_hz >= 0 && self->rate_hz <= (double)TICK_HZ))
        return damaged(self, "a chunk's first level or sample rate is impossible", error);
    return move_to(self, begin_s, error);
}

static bool give_edges(struct saleae *self, struct capture_block *block, struct error *error)
{
    if (!self->level_given)
        self->changes[block->count++] = (struct capture_change){self->tick, 0, self->level};
    self->level_given = true;
    for (; self->edges_left != 0 && block->count < BLOCK_CHANGES && self->end - self->start >= sizeof(double);
         self->edges_left--) {
        if (!move_to(self, take_real(self), error))
            return false;
        self->level = !self->level;
        self->changes[block->count++] = (struct capture_change){self->tick, 0, self->level};
    }
    self->in_chunk = self->edges_left != 0;
    return self->in_chunk || move_to(self, self->end_s, error);
}

/* Chunks that follow each other within a sample have lost nothing. */
static bool next_chunk(struct saleae *self, struct capture_block *block, struct error *error)
{
    const int64_t before = self->tick;
    if (!begin_chunk(self, false, error))
        return false;
    if ((double)(self->tick - before) > self->capture.info.resolution_ticks + ROUNDING_TICKS)
        block->kind = CAPTURE_GAP;
    return true;
}

static bool saleae_read(struct capture *capture, struct capture_block *block, struct error *error)
{
    struct saleae *self = (struct saleae *)capture;
    const bool whole = !self->in_chunk && self->chunks_left == 0;
    const size_t wanted = whole                   ? 1
                          : !self->in_chunk       ? chunk_header_bytes(self)
                          : self->edges_left != 0 ? sizeof(double)
                                                  : 0;
    *block = (struct capture_block){CAPTURE_END, self->tick, 0, NULL, self->changes};
    if (self->ended)
        return true;
    if (!fill(self, wanted, CAPTURE_WAIT_MS, error))
        return false;
    capture->progress = input_progress(capture->input);
    if (self->end - self->start < wanted) {
        self->ended = self->capture.input->ended;
        block->kind = self->ended ? CAPTURE_END : CAPTURE_WAIT;
        if (self->ended && !whole)
            capture_notice(&self->options,
                           "%s: is truncated: it holds fewer edges than it says. It is read up to the cut.",
                           self->capture.info.name);
        return true;
    }
    if (whole)
        return damaged(self, "more bytes follow its last edge", error);
    block->kind = CAPTURE_CHANGES;
    const bool ok = self->in_chunk ? give_edges(self, block, error) : next_chunk(self, block, error);
    block->end_tick = self->tick;
    return ok;
}

static void saleae_close(struct capture *capture)
{
    struct saleae *self = (struct saleae *)capture;
    g_free(self->channel_name);
    g_free(self);
}

static bool need(struct saleae *self, size_t size, struct error *error)
{
    return fill(self, size, INPUT_FOREVER, error) &&
           (self->end - self->start >= size ||
            error_set(error, ERROR_INPUT, "%s: is truncated: it ends inside its Saleae header. " EXPORT_AGAIN,
                      self->capture.info.name));
}

static bool read_header(struct saleae *self, struct error *error)
{
    const char *name = self->capture.info.name;
    if (!need(self, FILE_HEADER_BYTES, error))
        return false;
    self->start += strlen(MAGIC);
    self->version = (uint32_t)take_integer(self, sizeof(uint32_t));
    const uint64_t type = take_integer(self, sizeof(uint32_t));
    if (self->version > 1 || type > 1)
        return error_set(
            error, ERROR_INPUT,
            "%s: is a Saleae file of version %" PRIu32 " and type %" PRIu64
            ", and only exports of versions 0 and 1 can be read. In Logic 2, use Export Raw Data.",
            name, self->version, type);
    if (type != 0)
        return error_set(error, ERROR_INPUT,
                         "%s: is a Saleae export of an analog channel. Give the digital_N.bin beside it, or "
                         "export this channel as CSV.",
                         name);
    if (self->version == 1 && !need(self, sizeof(uint64_t), error))
        return false;
    self->chunks_left = self->version == 1 ? take_integer(self, sizeof(uint64_t)) : 1;
    if (self->chunks_left == 0)
        return capture_fail_empty(name, error);
    if (!need(self, chunk_header_bytes(self), error) || !begin_chunk(self, true, error))
        return false;
    const uint64_t rate_hz = capture_choose_rate(name, (uint64_t)llround(self->rate_hz), &self->options);
    self->capture.info.resolution_ticks = rate_hz != 0 ? MAX((double)TICK_HZ / (double)rate_hz, 1) : 0;
    return true;
}

/* Only the file's name, such as digital_3.bin, tells which channel it was. */
static char *name_channel(const char *path)
{
    const char stem[] = "digital_";
    g_autofree char *base = g_path_get_basename(path);
    return g_strdup_printf("Channel %" G_GUINT64_FORMAT, g_str_has_prefix(base, stem)
                                                             ? g_ascii_strtoull(base + strlen(stem), NULL, 10)
                                                             : 0);
}

bool capture_saleae_same_span(const struct capture *one, const struct capture *other)
{
    const struct saleae *a = (const struct saleae *)one, *b = (const struct saleae *)other;
    return fabs(a->origin_s - b->origin_s) * (double)TICK_HZ < ROUNDING_TICKS &&
           fabs(a->end_s - b->end_s) < SAME_END_S;
}

bool capture_saleae_recognise(const struct input *input)
{
    return input_begins_with(input, MAGIC);
}

struct capture *capture_saleae_open(struct input *input, const struct capture_options *options,
                                    struct error *error)
{
    static const struct capture_operations operations = {saleae_read, saleae_close};
    struct saleae *self = g_new0(struct saleae, 1);
    self->options = *options;
    self->capture.input = input;
    self->channel_name = name_channel(input->name);
    self->capture.operations = &operations;
    self->capture.progress = input_progress(input);
    self->capture.info = (struct capture_info){
        .name = input->name,
        .format = "Saleae binary",
        .tick_hz = TICK_HZ,
        .channel_count = 1,
        .channel_names = (const char *const *)&self->channel_name,
    };
    return capture_opened(&self->capture, read_header(self, error));
}
