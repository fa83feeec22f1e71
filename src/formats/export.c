#include "src/formats/export.h"

#include "decoders/base/units.h"
#include "src/formats/formats.h"
#include "src/formats/writer.h"

#include <math.h>

#define HELD_CHANGES 100000 /* from which the rate is chosen */
#define SAMPLES_A_PULSE 8
#define MAX_SAMPLES 1e11 /* that changes may grow to: minutes of work, and more than a viewer can hold */

struct export_job {
    const struct export_options *options;
    struct capture_info info;
    bool as_vcd;
    struct capture_writer *writer;
    GArray *held_blocks, *held_changes; /* until a writer is open */
    int64_t end_tick;
    uint64_t gaps;                            /* that a session cannot show */
    int64_t gap_ticks[2];                     /* the first one's start and end */
    int64_t last_ticks[CAPTURE_MAX_CHANNELS]; /* of each channel's latest edge, or 0 */
    uint64_t short_pulses;                    /* under a sample wide */
};

bool export_knows(const char *path)
{
    return capture_has_ending(path, ".sr") || capture_has_ending(path, ".vcd");
}

static gint compare_ticks(gconstpointer a, gconstpointer b)
{
    return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

/* The width of the narrowest pulses, a few spikes aside; the whole length if there is none. */
static int64_t narrow_ticks(const struct export_job *job)
{
    int64_t last_ticks[CAPTURE_MAX_CHANNELS] = {0};
    g_autoptr(GArray) widths = g_array_new(FALSE, FALSE, sizeof(int64_t));
    for (guint i = 0; i < job->held_changes->len; i++) {
        const struct capture_change *const change =
            &g_array_index(job->held_changes, struct capture_change, i);
        const int64_t width = change->tick - last_ticks[change->channel];
        if (width > 0)
            g_array_append_val(widths, width);
        last_ticks[change->channel] = change->tick;
    }
    if (widths->len == 0)
        return MAX(g_array_index(job->held_blocks, struct capture_block, job->held_blocks->len - 1).end_tick,
                   1);
    g_array_sort(widths, compare_ticks);
    return g_array_index(widths, int64_t, widths->len / 1000);
}

/* The analyser's own rate, unless it is unknown or far more than the signal needs. Else 1, 2 or 5 times 10^N.
 */
static double choose_rate(const struct export_job *job)
{
    const double tick_hz = (double)job->info.tick_hz;
    if (job->options->rate_hz != 0)
        return fmin((double)job->options->rate_hz, tick_hz);
    if (job->info.resolution_ticks > 0 && tick_hz / job->info.resolution_ticks <= 1e9)
        return fmax(round(tick_hz / job->info.resolution_ticks), 1);
    const double least_hz = fmax(SAMPLES_A_PULSE * tick_hz / (double)narrow_ticks(job), 1);
    const double decade = pow(10, floor(log10(least_hz)));
    const double over = least_hz / decade;
    return fmin(decade * (over <= 1 ? 1 : over <= 2 ? 2 : over <= 5 ? 5 : 10), tick_hz);
}

static struct units_text time_of(const struct export_job *job, int64_t tick)
{
    return units_duration((double)tick * NS_PER_S / (double)job->info.tick_hz);
}

static bool write_block(struct export_job *job, const struct capture_block *block, struct error *error)
{
    for (size_t i = 0; block->kind == CAPTURE_CHANGES && i < block->count; i++) {
        int64_t *const last_tick = &job->last_ticks[block->changes[i].channel];
        job->short_pulses += *last_tick > 0 &&
                             (double)(block->changes[i].tick - *last_tick) < 0.9 * job->info.resolution_ticks;
        *last_tick = block->changes[i].tick;
    }
    if (job->as_vcd)
        return capture_writer_write(job->writer, block, error);
    if (block->kind == CAPTURE_GAP && job->gaps++ == 0) {
        job->gap_ticks[0] = job->end_tick;
        job->gap_ticks[1] = block->end_tick;
    }
    const struct capture_block still = {.kind = CAPTURE_CHANGES, .end_tick = block->end_tick};
    block = block->kind == CAPTURE_GAP ? &still : block;
    if (block->kind == CAPTURE_CHANGES && (double)block->end_tick / job->info.resolution_ticks > MAX_SAMPLES)
        return error_set(error, ERROR_INPUT,
                         "%s: would be over %.0f billion samples as a .sr file. Export it as .vcd, or a part "
                         "of it with --from and --to.",
                         job->info.name, MAX_SAMPLES / 1e9);
    job->end_tick = block->end_tick;
    return capture_writer_write(job->writer, block, error);
}

static bool open_writer(struct export_job *job, struct error *error)
{
    if (job->info.unit_size == 0)
        job->info.resolution_ticks = (double)job->info.tick_hz / choose_rate(job);
    job->writer =
        (job->as_vcd ? capture_writer_open_vcd : capture_writer_open)(job->options->path, &job->info, error);
    bool written = job->writer != NULL;
    for (size_t i = 0, used = 0; written && i < job->held_blocks->len; i++) {
        struct capture_block block = g_array_index(job->held_blocks, struct capture_block, i);
        block.changes =
            block.count > 0 ? &g_array_index(job->held_changes, struct capture_change, used) : NULL;
        used += block.count;
        written = write_block(job, &block, error);
    }
    return written;
}

static bool take_block(struct export_job *job, struct capture_block block, struct error *error)
{
    if (block.kind == CAPTURE_WAIT || block.kind == CAPTURE_END)
        return true;
    if (job->writer != NULL || job->info.unit_size != 0)
        return (job->writer != NULL || open_writer(job, error)) && write_block(job, &block, error);
    block.count = block.kind == CAPTURE_CHANGES ? block.count : 0;
    g_array_append_val(job->held_blocks, block);
    g_array_append_vals(job->held_changes, block.changes, (guint)block.count);
    return job->held_blocks->len + job->held_changes->len < HELD_CHANGES || open_writer(job, error);
}

static bool finish(struct export_job *job, struct error *error)
{
    if (job->writer == NULL && job->held_blocks->len == 0)
        return error_set(error, ERROR_CHECK,
                         "%s: was stopped before the stretch began, so nothing is written.", job->info.name);
    return (job->writer != NULL || open_writer(job, error)) &&
           capture_writer_finish(g_steal_pointer(&job->writer), error);
}

static bool copy(struct export_job *job, struct capture *capture, struct error *error)
{
    struct capture_block block = {.kind = CAPTURE_WAIT};
    while (block.kind != CAPTURE_END && job->options->go_on(capture)) {
        if (!capture_read(capture, &block, error)) {
            struct error later;
            if (error->kind == ERROR_DEVICE && !finish(job, &later))
                error_append(error, "\n%s", later.message);
            return false;
        }
        if (job->writer == NULL)
            job->info.resolution_ticks = capture->info.resolution_ticks;
        if (!take_block(job, block, error))
            return false;
    }
    return finish(job, error);
}

bool export_capture(struct capture *capture, const struct export_options *options,
                    const struct capture_options *notices, struct error *error)
{
    if (options->rate_hz != 0 && capture->info.unit_size != 0)
        return error_set(error, ERROR_INPUT,
                         "%s: holds samples, which keep their rate. Leave out --output-rate.",
                         capture->info.name);
    struct export_job job = {
        .options = options,
        .info = capture->info,
        .as_vcd = capture_has_ending(options->path, ".vcd"),
        .held_blocks = g_array_new(FALSE, FALSE, sizeof(struct capture_block)),
        .held_changes = g_array_new(FALSE, FALSE, sizeof(struct capture_change)),
    };
    const bool done = copy(&job, capture, error);
    if (done && job.short_pulses > 0)
        capture_notice(notices,
                       "%s: %" G_GUINT64_FORMAT " of the pulses are narrower than a sample at %s, and may be "
                       "lost. A higher --output-rate keeps them.",
                       options->path, job.short_pulses,
                       units_rate((double)job.info.tick_hz / job.info.resolution_ticks, "S/s").text);
    if (done && job.gaps > 0)
        capture_notice(notices,
                       "%s: shows %" G_GUINT64_FORMAT
                       " gap%s in the source as a silent bus, the first from %s to "
                       "%s in the new file. A .vcd file marks gaps as unknown.",
                       options->path, job.gaps, job.gaps == 1 ? "" : "s",
                       time_of(&job, job.gap_ticks[0]).text, time_of(&job, job.gap_ticks[1]).text);
    capture_writer_abandon(job.writer);
    g_array_free(job.held_blocks, TRUE);
    g_array_free(job.held_changes, TRUE);
    return done;
}
