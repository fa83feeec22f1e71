#include "src/formats/writer.h"

#include "src/formats/formats.h"
#include "src/io/zip_writer.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* What libsigrok itself puts in a member, and reads at a time. */
#define CHUNK_BYTES (4U << 20)

struct sample_writer {
    struct capture_writer base;
    struct zip_writer *zip; /* NULL for raw samples */
    double ticks_per_sample;
    size_t unit_size;
    int64_t sample_count;
    uint32_t chunk_count;
    size_t used, capacity;                    /* of `chunk`, in samples */
    uint8_t levels[CAPTURE_MAX_CHANNELS / 8]; /* the sample that the changes so far add up to */
    uint8_t chunk[CHUNK_BYTES];
};

static bool write_metadata(struct sample_writer *writer, const struct capture_info *info, struct error *error)
{
    const char *const device = "device 1";
    g_autoptr(GKeyFile) keys = g_key_file_new();
    g_key_file_set_string(keys, "global", "sigrok version", "0.5.2");
    g_key_file_set_string(keys, device, "capturefile", "logic-1");
    g_key_file_set_uint64(keys, device, "total probes", info->channel_count);
    char text[32];
    g_snprintf(text, sizeof text, "%.0f Hz", (double)info->tick_hz / writer->ticks_per_sample);
    g_key_file_set_string(keys, device, "samplerate", text);
    g_key_file_set_uint64(keys, device, "total analog", 0);
    for (uint32_t channel = 0; channel < info->channel_count; channel++) {
        g_snprintf(text, sizeof text, "probe%" PRIu32, channel + 1);
        if (info->channel_names[channel] != NULL)
            g_key_file_set_string(keys, device, text, info->channel_names[channel]);
    }
    g_key_file_set_uint64(keys, device, "unitsize", writer->unit_size);

    gsize size = 0;
    g_autofree char *metadata = g_key_file_to_data(keys, &size, NULL);
    return zip_writer_add(writer->zip, "version", "2", 1, error) &&
           zip_writer_add(writer->zip, "metadata", metadata, (uint32_t)size, error);
}

static bool flush(struct sample_writer *writer, struct error *error)
{
    const size_t size = writer->used * writer->unit_size;
    writer->used = 0;
    if (writer->zip == NULL)
        return output_write(writer->base.output, writer->chunk, size, error);
    char name[32];
    g_snprintf(name, sizeof name, "logic-1-%" PRIu32, ++writer->chunk_count);
    return zip_writer_add(writer->zip, name, writer->chunk, (uint32_t)size, error);
}

static void repeat_levels(const struct sample_writer *writer, uint8_t *to, size_t count)
{
    if (writer->unit_size == 1) {
        memset(to, writer->levels[0], count);
        return;
    }
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * writer->unit_size, writer->levels, writer->unit_size);
}

/* Adds `count` samples, or as many of the present levels if `samples` is NULL. */
static bool append(struct sample_writer *writer, const uint8_t *samples, uint64_t count, struct error *error)
{
    writer->sample_count += (int64_t)count;
    for (uint64_t done = 0; done < count;) {
        if (writer->used == writer->capacity && !flush(writer, error))
            return false;
        const size_t step = (size_t)MIN(count - done, writer->capacity - writer->used);
        uint8_t *to = writer->chunk + writer->used * writer->unit_size;
        if (samples != NULL)
            memcpy(to, samples + done * writer->unit_size, step * writer->unit_size);
        else
            repeat_levels(writer, to, step);
        writer->used += step;
        done += step;
    }
    return true;
}

static bool hold_until(struct sample_writer *writer, int64_t tick, struct error *error)
{
    const int64_t end =
        writer->ticks_per_sample > 1 ? llround((double)tick / writer->ticks_per_sample) : tick;
    return end <= writer->sample_count || append(writer, NULL, (uint64_t)(end - writer->sample_count), error);
}

static bool write_changes(struct sample_writer *writer, const struct capture_block *block,
                          struct error *error)
{
    for (size_t i = 0; i < block->count; i++) {
        const struct capture_change *change = &block->changes[i];
        if (!hold_until(writer, change->tick, error))
            return false;
        uint8_t *byte = &writer->levels[change->channel / 8];
        const uint32_t bit = 1U << change->channel % 8;
        *byte = (uint8_t)(change->level ? *byte | bit : *byte & ~bit);
    }
    return hold_until(writer, block->end_tick, error);
}

static bool write_block(struct capture_writer *base, const struct capture_block *block, struct error *error)
{
    struct sample_writer *const writer = (struct sample_writer *)base;
    if (block->kind == CAPTURE_GAP)
        return error_set(error, ERROR_INPUT,
                         "samples were lost after sample %" PRId64 ", and a file of samples would show that "
                         "as a silent bus. Write a stretch that has no gap.",
                         writer->sample_count);
    return block->kind == CAPTURE_SAMPLES ? append(writer, block->samples, block->count, error)
                                          : write_changes(writer, block, error);
}

static bool write_end(struct capture_writer *base, struct error *error)
{
    struct sample_writer *const writer = (struct sample_writer *)base;
    return flush(writer, error) && (writer->zip == NULL || zip_writer_end(writer->zip, error));
}

static void clear(struct capture_writer *base)
{
    zip_writer_free(((struct sample_writer *)base)->zip);
}

struct capture_writer *capture_writer_open(const char *path, const struct capture_info *info,
                                           struct error *error)
{
    struct output *output = output_open(path, error);
    if (output == NULL)
        return NULL;
    struct sample_writer *writer = g_new0(struct sample_writer, 1);
    writer->base = (struct capture_writer){output, write_block, write_end, clear};
    writer->ticks_per_sample = fmax(info->resolution_ticks, 1);
    writer->unit_size = info->unit_size != 0 ? info->unit_size : MAX((info->channel_count + 7) / 8, 1);
    writer->capacity = CHUNK_BYTES / writer->unit_size;
    if (!capture_has_ending(path, ".sr"))
        return &writer->base;
    writer->zip = zip_writer_new(output);
    if (write_metadata(writer, info, error))
        return &writer->base;
    capture_writer_abandon(&writer->base);
    return NULL;
}

bool capture_writer_write(struct capture_writer *writer, const struct capture_block *block,
                          struct error *error)
{
    return block->kind == CAPTURE_WAIT || block->kind == CAPTURE_END || writer->write(writer, block, error);
}

bool capture_writer_finish(struct capture_writer *writer, struct error *error)
{
    const bool written = writer->end(writer, error) && output_finish(g_steal_pointer(&writer->output), error);
    capture_writer_abandon(writer);
    return written;
}

void capture_writer_abandon(struct capture_writer *writer)
{
    if (writer == NULL)
        return;
    writer->clear(writer);
    output_abandon(writer->output);
    g_free(writer);
}
