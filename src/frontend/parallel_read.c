#include "src/frontend/parallel_read.h"

#include "src/formats/formats.h"
#include "src/io/relay.h"

#define PIECES 4
#define CACHE_LINE_BYTES 64

struct part {
    struct line_slice slice;
    struct line_preview preview;
};

struct piece {
    size_t samples;
    uint32_t count;
    struct part *parts;
};

struct parallel_read {
    struct capture *capture;
    uint32_t channel;
    struct disturbance_channels idle;
    enum line_path path;
    line_packed_reader *read;
    struct line_widths widths;
    GThread *caller;
    uint8_t *rooms[2]; /* for the samples: the other thread's, and the caller's */
    struct piece pieces[PIECES];

    struct relay *relay;
    uint64_t done;             /* pieces */
    const struct piece *piece; /* that is being given */
    uint32_t given;
};

static bool fill(void *context, uint32_t slot, uint64_t number)
{
    struct parallel_read *const self = context;
    struct piece *const piece = &self->pieces[slot];
    const uint32_t unit_size = self->capture->info.unit_size;
    const size_t step = CAPTURE_BLOCK_BYTES / unit_size;
    uint8_t *const room = self->rooms[g_thread_self() == self->caller];
    uint8_t *const samples = room + -(uintptr_t)room % CACHE_LINE_BYTES;
    piece->samples = self->capture->access->fetch(self->capture, number, samples);
    if (!disturbance_is_calm(self->idle, samples, piece->samples, unit_size))
        piece->samples = 0; /* from here on, the samples of the other channels are needed too */
    piece->count = 0;
    for (size_t at = 0; at < piece->samples; at += step) {
        struct part *const part = &piece->parts[piece->count++];
        line_slice_pack(&part->slice, self->path, samples + at * unit_size,
                        (uint32_t)MIN(step, piece->samples - at), unit_size, self->channel);
        line_preview_make(&part->preview, self->read, &self->widths, &part->slice);
    }
    return piece->samples > 0;
}

bool parallel_read_suits(const struct capture *capture, const struct channel_decoder *lane)
{
    return capture->access != NULL && lane->started && lane->decoder.read_packed != NULL;
}

struct parallel_read *parallel_read_start(struct capture *capture, const struct channel_decoder *lane,
                                          struct disturbance_channels idle)
{
    if (!capture->access->begin(capture))
        return NULL;
    struct parallel_read *const self = g_new0(struct parallel_read, 1);
    self->capture = capture;
    self->channel = lane->line.channel;
    self->idle = idle;
    self->path = lane->path;
    self->read = lane->decoder.read_packed;
    self->widths = lane->decoder.widths;
    self->caller = g_thread_self();
    /* Only as much of these as the file's pieces need is ever touched. */
    for (size_t i = 0; i < G_N_ELEMENTS(self->rooms); i++)
        self->rooms[i] = g_malloc(CAPTURE_PIECE_BYTES + CACHE_LINE_BYTES);
    for (size_t i = 0; i < PIECES; i++)
        self->pieces[i].parts = g_new(struct part, CAPTURE_PIECE_BYTES / CAPTURE_BLOCK_BYTES + 1);
    self->relay = relay_start("line", RELAY_SHARED, PIECES, fill, self);
    return self;
}

bool parallel_read_feed(struct parallel_read *parallel, struct channel_decoder *lane, int64_t *now_tick,
                        int64_t limit_tick)
{
    const bool same_rate = channel_decoder_config(lane)->baud == parallel->widths.config.baud;
    if (parallel->piece == NULL || parallel->given == parallel->piece->count) {
        parallel->capture->access->seek(parallel->capture, parallel->done);
        if (!same_rate)
            return false;
        parallel->piece = &parallel->pieces[relay_take(parallel->relay)];
        parallel->given = 0;
        if (parallel->piece->samples == 0 || parallel->piece->samples > (uint64_t)(limit_tick - *now_tick))
            return false;
        parallel->done++;
    }
    struct part *const part = &parallel->piece->parts[parallel->given++];
    part->slice.first_tick = *now_tick;
    channel_decoder_slice(lane, &part->slice, same_rate ? &part->preview : NULL);
    *now_tick += part->slice.count;
    return true;
}

void parallel_read_stop(struct parallel_read *parallel)
{
    relay_stop(parallel->relay);
    for (size_t i = 0; i < G_N_ELEMENTS(parallel->rooms); i++)
        g_free(parallel->rooms[i]);
    for (size_t i = 0; i < PIECES; i++)
        g_free(parallel->pieces[i].parts);
    g_free(parallel);
}
