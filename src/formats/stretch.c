#include "src/formats/capture.h"

#include "decoders/base/units.h"
#include "src/formats/formats.h"

#include <string.h>

#define UNKNOWN_LEVEL 2

struct stretch {
    struct capture base;
    struct capture *source;
    const struct capture_options *notices;
    int64_t from_tick, to_tick;
    int64_t end_tick;                     /* the source's, so far */
    uint8_t levels[CAPTURE_MAX_CHANNELS]; /* before the stretch; unknown once they are handed on */
    GArray *changes;
};

static int64_t to_ticks(int64_t ns, uint64_t tick_hz)
{
    const long double ticks = (long double)ns * (long double)tick_hz / NS_PER_S + 0.5L;
    return ticks < 0x1p63L ? (int64_t)ticks : INT64_MAX;
}

static void cut_samples(const struct stretch *self, struct capture_block *block)
{
    const int64_t block_tick = block->end_tick - (int64_t)block->count;
    const int64_t first_tick = MAX(block_tick, self->from_tick);
    block->count = (size_t)MAX(MIN(block->end_tick, self->to_tick) - first_tick, 0);
    if (block->count > 0)
        block->samples += (size_t)(first_tick - block_tick) * self->base.info.unit_size;
}

static void cut_changes(struct stretch *self, struct capture_block *block, bool starting)
{
    const struct capture_change *change = block->changes;
    size_t left = block->count;
    for (; starting && left > 0 && change->tick <= self->from_tick; change++, left--)
        self->levels[change->channel] = change->level;
    g_array_set_size(self->changes, 0);
    for (uint16_t channel = 0; starting && channel < self->base.info.channel_count; channel++)
        if (self->levels[channel] != UNKNOWN_LEVEL)
            g_array_append_vals(self->changes, &(struct capture_change){0, channel, self->levels[channel]},
                                1);
    for (; left > 0 && change->tick < self->to_tick; change++, left--) {
        const struct capture_change moved = {change->tick - self->from_tick, change->channel, change->level};
        g_array_append_val(self->changes, moved);
    }
    block->changes = (const struct capture_change *)(const void *)self->changes->data;
    block->count = self->changes->len;
}

static bool begin_after_gap(struct stretch *self, struct error *error)
{
    const struct capture_info *const info = &self->base.info;
    const double end_s = (double)self->end_tick / (double)info->tick_hz;
    if (self->end_tick >= self->to_tick)
        return error_set(error, ERROR_INPUT,
                         "%s: has a gap over all of that stretch, until %.6f s. Give a later one.",
                         info->name, end_s);
    capture_notice(self->notices, "%s: has a gap until %.9f s, so times count from there.", info->name,
                   end_s);
    self->from_tick = self->end_tick;
    return true;
}

static bool read_stretch(struct capture *capture, struct capture_block *block, struct error *error)
{
    struct stretch *const self = (struct stretch *)capture;
    const bool starting = self->end_tick <= self->from_tick;
    if (self->end_tick >= self->to_tick)
        *block = (struct capture_block){.kind = CAPTURE_END};
    else if (!capture_read(self->source, block, error))
        return false;
    if (block->kind == CAPTURE_END && starting)
        return error_set(
            error, ERROR_INPUT,
            "%s: has nothing in that stretch; the first %s were read. Give an earlier --from.",
            capture->info.name,
            units_duration((double)self->end_tick * NS_PER_S / (double)capture->info.tick_hz).text);
    if (block->kind != CAPTURE_END && block->kind != CAPTURE_WAIT)
        self->end_tick = block->end_tick;
    if (block->kind == CAPTURE_GAP && starting && self->end_tick > self->from_tick && self->notices != NULL &&
        !begin_after_gap(self, error))
        return false;

    if (block->kind == CAPTURE_SAMPLES)
        cut_samples(self, block);
    else if (block->kind == CAPTURE_CHANGES)
        cut_changes(self, block, starting);
    else if (block->kind == CAPTURE_GAP)
        memset(self->levels, UNKNOWN_LEVEL, sizeof self->levels);
    if (self->end_tick <= self->from_tick)
        *block = (struct capture_block){.kind = CAPTURE_WAIT};
    block->end_tick = CLAMP(self->end_tick, self->from_tick, self->to_tick) - self->from_tick;
    capture->info.resolution_ticks = self->source->info.resolution_ticks;
    capture->progress = self->source->progress;
    if (self->to_tick != INT64_MAX)
        capture->progress = MAX(capture->progress, (double)self->end_tick / (double)self->to_tick);
    return true;
}

static void close_stretch(struct capture *capture)
{
    struct stretch *const self = (struct stretch *)capture;
    capture_close(self->source);
    g_array_free(self->changes, TRUE);
    g_free(self);
}

struct capture *capture_stretch(struct capture *source, int64_t from_ns, int64_t to_ns,
                                const struct capture_options *notices)
{
    static const struct capture_operations operations = {.read = read_stretch, .close = close_stretch};
    struct stretch *const self = g_new0(struct stretch, 1);
    self->base =
        (struct capture){.operations = &operations, .info = source->info, .progress = source->progress};
    self->base.info.endless = source->info.endless && to_ns == 0;
    self->source = source;
    self->notices = notices;
    self->from_tick = MIN(to_ticks(from_ns, source->info.tick_hz), INT64_MAX - 1);
    self->to_tick = to_ns != 0 ? MAX(to_ticks(to_ns, source->info.tick_hz), self->from_tick + 1) : INT64_MAX;
    self->changes = g_array_new(FALSE, FALSE, sizeof(struct capture_change));
    memset(self->levels, UNKNOWN_LEVEL, sizeof self->levels);
    return &self->base;
}
