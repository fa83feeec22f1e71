#include "src/frontend/parallel_read.h"

#include "src/formats/formats.h"
#include "src/frontend/disturbance.h"
#include "src/io/relay.h"

#define PIECES 4
#define MAX_PARTS (CAPTURE_PIECE_BYTES / CAPTURE_BLOCK_BYTES + 1)
#define PARTS_IN_TURN 8 /* in a piece of a format that has no pieces of its own */
#define CACHE_LINE_BYTES 64

struct part {
    struct read_block read;
    GByteArray *data;   /* the block's samples or changes, as far as they are kept */
    GPtrArray *notices; /* that came while it was read */
};

/* The decoders move on while a piece is read, so it has its own copy of their settings. */
struct piece {
    uint64_t watched;
    uint32_t channel_count;
    struct {
        uint32_t number;
        uint32_t generation;
        line_packed_reader *read; /* or NULL */
        struct line_widths widths;
    } channels[PARALLEL_READ_CHANNELS];

    uint32_t count;
    bool last;
    bool failed; /* in its last part */
    struct error error;
    struct part parts[MAX_PARTS];
    struct packed_channel *packed; /* `channel_count` for each part */
};

struct parallel_read {
    struct capture *capture;
    struct relay *relay;
    bool finished; /* the rest is read in turn */
    GThread *caller;
    uint8_t *rooms[2];         /* for a piece's samples: the other thread's, and the caller's */
    struct capture_block rest; /* of a block that is longer than a slice */
    struct piece pieces[PIECES];

    uint64_t taken;      /* pieces */
    struct piece *piece; /* that is being given */
    uint32_t given;
};

static void set_plan(struct piece *piece, const struct read_plan *plan)
{
    piece->watched = plan->watched;
    piece->channel_count = plan->count;
    for (uint32_t i = 0; i < plan->count; i++) {
        const struct channel_decoder *const decoder = plan->packed[i].decoder;
        piece->channels[i].number = plan->packed[i].number;
        piece->channels[i].read = decoder != NULL ? decoder->decoder.read_packed : NULL;
        piece->channels[i].generation = piece->channels[i].read != NULL ? decoder->generation : 0;
        if (piece->channels[i].read != NULL)
            piece->channels[i].widths = decoder->decoder.widths;
    }
}

static void pack(const struct piece *piece, struct read_block *read, uint32_t unit_size)
{
    const struct capture_block *const block = &read->block;
    read->steady = disturbance_is_steady(piece->watched, block->samples, block->count, unit_size);
    read->packed_count = piece->channel_count;
    for (uint32_t i = 0; i < read->packed_count; i++) {
        struct packed_channel *const packed = &read->packed[i];
        packed->number = piece->channels[i].number;
        packed->generation = piece->channels[i].generation;
        line_slice_pack(&packed->slice, line_path_best(), block->samples, (uint32_t)block->count, unit_size,
                        packed->number);
        if (piece->channels[i].read != NULL)
            line_preview_make(&packed->preview, piece->channels[i].read, &piece->channels[i].widths,
                              &packed->slice);
    }
}

static const void *keep(struct part *part, const void *bytes, size_t size)
{
    return g_byte_array_append(g_byte_array_set_size(part->data, 0), bytes, (guint)size)->data;
}

/* Moves the first `count` samples or changes of `from` into the piece's next part. */
static struct part *add_part(struct piece *piece, struct capture_block *from, size_t count,
                             uint32_t unit_size)
{
    struct part *const part = &piece->parts[piece->count];
    struct capture_block *const block = &part->read.block;
    part->read = (struct read_block){*from, .packed = &piece->packed[piece->count++ * piece->channel_count]};
    block->count = count;
    from->count -= count;
    if (count > 0 && block->kind == CAPTURE_CHANGES) {
        block->changes = keep(part, block->changes, count * sizeof *block->changes);
    } else if (count > 0 && block->kind == CAPTURE_SAMPLES) {
        pack(piece, &part->read, unit_size);
        block->samples = keep(part, block->samples, (part->read.steady ? 1 : count) * unit_size);
        from->samples += count * unit_size;
    }
    return part;
}

static bool fill_in_any_order(void *context, uint32_t slot, uint64_t number)
{
    struct parallel_read *const self = context;
    struct piece *const piece = &self->pieces[slot];
    const uint32_t unit_size = self->capture->info.unit_size;
    uint8_t *const room = self->rooms[g_thread_self() == self->caller];
    uint8_t *const samples = room + -(uintptr_t)room % CACHE_LINE_BYTES;
    struct capture_block all = {CAPTURE_SAMPLES, .samples = samples};
    all.count = self->capture->access->fetch(self->capture, number, samples);
    piece->last = all.count == 0;
    for (piece->count = 0; all.count > 0;)
        add_part(piece, &all, MIN(all.count, CAPTURE_BLOCK_BYTES / unit_size), unit_size);
    return !piece->last;
}

static bool fill_in_turn(void *context, uint32_t slot, uint64_t number)
{
    (void)number;
    struct parallel_read *const self = context;
    struct capture *const capture = self->capture;
    struct capture_block *const rest = &self->rest;
    struct piece *const piece = &self->pieces[slot];
    for (piece->count = 0; piece->count < PARTS_IN_TURN && !piece->last;) {
        capture->notices->held = piece->parts[piece->count].notices;
        piece->failed = rest->count == 0 && !capture_read(capture, rest, &piece->error);
        capture->notices->held = NULL;
        if (piece->failed)
            *rest = (struct capture_block){.kind = CAPTURE_END};
        piece->last = rest->kind == CAPTURE_END;
        const size_t most = rest->kind == CAPTURE_SAMPLES ? LINE_SLICE_SAMPLES : SIZE_MAX;
        add_part(piece, rest, MIN(rest->count, most), capture->info.unit_size)->read.progress =
            capture->progress;
    }
    return !piece->last;
}

static void start(struct parallel_read *self, const struct read_plan *plan)
{
    /* Only as much of this memory as the file's pieces need is ever touched. */
    for (size_t i = 0; i < G_N_ELEMENTS(self->rooms); i++)
        self->rooms[i] = g_malloc(CAPTURE_PIECE_BYTES + CACHE_LINE_BYTES);
    for (struct piece *piece = self->pieces; piece < self->pieces + PIECES; piece++) {
        set_plan(piece, plan);
        piece->packed = g_new(struct packed_channel, (size_t)MAX_PARTS * PARALLEL_READ_CHANNELS);
        for (size_t i = 0; i < MAX_PARTS; i++)
            piece->parts[i] =
                (struct part){.data = g_byte_array_new(), .notices = g_ptr_array_new_with_free_func(g_free)};
    }
    self->caller = g_thread_self();
    self->relay = self->capture->access != NULL ? relay_start(RELAY_SHARED, PIECES, fill_in_any_order, self)
                                                : relay_start(RELAY_AHEAD, PIECES, fill_in_turn, self);
}

/* The next part, or NULL after the last. A format with pieces leaves its end, or a fault, to read(). */
static struct part *next_part(struct parallel_read *self, const struct read_plan *plan)
{
    while (self->piece == NULL || self->given == self->piece->count) {
        if (self->piece != NULL && self->piece->last) {
            g_clear_pointer(&self->relay, relay_stop);
            self->finished = true;
            return NULL;
        }
        if (self->piece != NULL)
            set_plan(self->piece, plan);
        if (self->capture->access != NULL)
            self->capture->access->seek(self->capture, self->taken++);
        self->piece = &self->pieces[relay_take(self->relay)];
        self->given = 0;
    }
    return &self->piece->parts[self->given++];
}

bool parallel_read_next(struct parallel_read *self, const struct read_plan *plan, struct read_block *block,
                        struct error *error)
{
    struct capture *const capture = self->capture;
    if (plan != NULL && self->relay == NULL && !self->finished &&
        (capture->access == NULL || capture->access->begin(capture)))
        start(self, plan);
    struct part *const part = plan != NULL && self->relay != NULL ? next_part(self, plan) : NULL;
    if (part == NULL) {
        *block = (struct read_block){0};
        const bool read = capture_read(capture, &block->block, error);
        block->progress = capture->progress;
        return read;
    }
    *block = part->read;
    if (capture->access != NULL)
        block->progress = capture->progress;
    notice_sink_release(capture->notices, part->notices);
    if (!self->piece->failed || self->given < self->piece->count)
        return true;
    *error = self->piece->error;
    return false;
}

struct packed_channel *read_block_channel(const struct read_block *block, uint32_t number, uint32_t count,
                                          uint32_t unit_size, struct packed_channel *room)
{
    for (uint32_t i = 0; i < block->packed_count; i++) {
        struct packed_channel *const packed = &block->packed[i];
        if (packed->number != number)
            continue;
        if (count < packed->slice.count) {
            line_slice_hold(&packed->slice, count - 1, count);
            packed->generation = 0;
        }
        return packed;
    }
    room->generation = 0;
    line_slice_pack(&room->slice, line_path_best(), block->block.samples, block->steady ? 1 : count,
                    unit_size, number);
    if (block->steady)
        line_slice_hold(&room->slice, 0, count);
    return room;
}

struct parallel_read *parallel_read_new(struct capture *capture)
{
    struct parallel_read *const self = g_new0(struct parallel_read, 1);
    self->capture = capture;
    return self;
}

void parallel_read_free(struct parallel_read *self)
{
    g_clear_pointer(&self->relay, relay_stop);
    for (size_t i = 0; i < G_N_ELEMENTS(self->rooms); i++)
        g_free(self->rooms[i]);
    for (struct piece *piece = self->pieces; piece < self->pieces + PIECES && piece->packed != NULL;
         piece++) {
        g_free(piece->packed);
        for (size_t i = 0; i < MAX_PARTS; i++) {
            g_byte_array_unref(piece->parts[i].data);
            g_ptr_array_unref(piece->parts[i].notices);
        }
    }
    g_free(self);
}
