#include "src/monitor/forerun.h"

#include "src/capture/formats.h"
#include "src/io/relay.h"

#define PIECES 6
#define PIECE_SLICES 8
#define CACHE_LINE_BYTES 64

_Static_assert(CAPTURE_BLOCK_BYTES == LINE_SLICE_SAMPLES, "a block of raw samples is a slice");

struct piece {
    uint32_t count;
    struct line_slice slices[PIECE_SLICES];
    struct line_preview previews[PIECE_SLICES];
};

struct forerun {
    struct capture *capture;
    int64_t first_tick;
    uint32_t channel;
    enum line_path path;
    line_packed_reader *read;
    struct line_widths widths;
    struct piece pieces[PIECES];

    struct relay *relay;
    struct piece *piece; /* that is being given */
    uint32_t given;
    int64_t now_tick;
};

static bool fill(void *context, uint32_t slot, uint64_t number)
{
    struct forerun *const self = context;
    struct piece *const piece = &self->pieces[slot];
    _Alignas(CACHE_LINE_BYTES) uint8_t samples[LINE_SLICE_SAMPLES];
    for (piece->count = 0; piece->count < PIECE_SLICES; piece->count++) {
        struct line_slice *const slice = &piece->slices[piece->count];
        slice->first_tick =
            self->first_tick + (int64_t)(number * PIECE_SLICES + piece->count) * LINE_SLICE_SAMPLES;
        if (!self->capture->access->fetch(self->capture, slice->first_tick, samples, LINE_SLICE_SAMPLES))
            return false;
        line_slice_pack(slice, self->path, samples, LINE_SLICE_SAMPLES, 1, self->channel);
        line_preview_make(&piece->previews[piece->count], self->read, &self->widths, slice);
    }
    return true;
}

bool forerun_suits(const struct capture *capture, const struct lane *lane)
{
    return capture->access != NULL && capture->info.unit_size == 1 && lane->started &&
           lane->decoder.read_packed != NULL;
}

struct forerun *forerun_start(struct capture *capture, const struct lane *lane, int64_t tick)
{
    struct forerun *const self = g_new0(struct forerun, 1);
    self->capture = capture;
    self->first_tick = self->now_tick = tick;
    self->channel = lane->line.channel;
    self->path = lane->path;
    self->read = lane->decoder.read_packed;
    self->widths = lane->decoder.widths;
    self->given = PIECE_SLICES;
    self->relay = relay_start("line", RELAY_SHARED, PIECES, fill, self);
    return self;
}

bool forerun_feed(struct forerun *forerun, struct lane *lane)
{
    if (forerun->given == PIECE_SLICES) {
        forerun->capture->access->seek(forerun->capture, forerun->now_tick); /* for its progress */
        forerun->piece = &forerun->pieces[relay_take(forerun->relay)];
        forerun->given = 0;
    }
    if (forerun->given == forerun->piece->count)
        return false;
    lane_slice(lane, &forerun->piece->slices[forerun->given], &forerun->piece->previews[forerun->given]);
    forerun->given++;
    forerun->now_tick += LINE_SLICE_SAMPLES;
    return true;
}

void forerun_stop(struct forerun *forerun)
{
    relay_stop(forerun->relay);
    forerun->capture->access->seek(forerun->capture, forerun->now_tick);
    g_free(forerun);
}
