/* A DSView session (.dsl): a zip of `header` and `L-CHANNEL/BLOCK`, which holds a bit a sample, lowest first.
 */
#include "src/formats/formats.h"
#include "src/io/zip_reader.h"

#include <inttypes.h>
#include <string.h>

#define MAX_CHANNELS 64
#define MAX_ROW_BYTES (256U << 20) /* one block of every channel. DSView's are 2 MiB each. */
#define STEP_BYTES 4096
#define PADDING_SAMPLES 64
#define SAVE_AGAIN "Save it again from DSView."

struct dsl {
    struct capture capture;
    struct zip_reader *zip;
    uint32_t block_count, next_block;
    uint64_t total_samples, given_samples;
    size_t start, end; /* the bytes of each plane that are yet to be given */
    uint8_t *planes[MAX_CHANNELS];
    char *names[MAX_CHANNELS];
    uint64_t spread[1 << 8]; /* a byte's bits, one to a byte */
    uint64_t lane[STEP_BYTES];
    uint8_t samples[STEP_BYTES * MAX_CHANNELS];
};

static bool find_block(const struct dsl *dsl, uint32_t channel, uint32_t block, uint64_t *index)
{
    char name[32];
    g_snprintf(name, sizeof name, "L-%" PRIu32 "/%" PRIu32, channel, block);
    return zip_reader_find(dsl->zip, name, index);
}

static bool load_block(struct dsl *dsl, struct error *error)
{
    for (uint32_t channel = 0; channel < MAX_CHANNELS; channel++) {
        uint64_t index = 0;
        if (dsl->names[channel] == NULL || !find_block(dsl, channel, dsl->next_block, &index))
            continue;
        const size_t capacity = (size_t)zip_reader_member(dsl->zip, index).size + 1;
        dsl->planes[channel] = g_realloc(dsl->planes[channel], capacity);
        if (!zip_reader_load(dsl->zip, index, dsl->planes[channel], capacity, &dsl->end, error))
            return false;
    }
    dsl->start = 0;
    dsl->next_block++;
    return true;
}

/* Builds one byte of each sample from eight channels, eight samples at a time. */
static void interleave(struct dsl *dsl, uint32_t byte, size_t size)
{
    const uint32_t unit_size = dsl->capture.info.unit_size;
    memset(dsl->lane, 0, size * sizeof *dsl->lane);
    for (uint32_t bit = 0; bit < 8; bit++) {
        const uint8_t *plane = dsl->planes[8 * byte + bit];
        for (size_t i = 0; plane != NULL && i < size; i++)
            dsl->lane[i] |= dsl->spread[plane[dsl->start + i]] << bit;
    }
    const uint8_t *lane = (const uint8_t *)dsl->lane;
    if (unit_size == 1)
        memcpy(dsl->samples, lane, 8 * size);
    else
        for (size_t i = 0; i < 8 * size; i++)
            dsl->samples[i * unit_size + byte] = lane[i];
}

static bool dsl_read(struct capture *capture, struct capture_block *block, struct error *error)
{
    struct dsl *dsl = (struct dsl *)capture;
    while (dsl->start == dsl->end && dsl->next_block < dsl->block_count)
        if (!load_block(dsl, error))
            return false;
    const size_t size = MIN(dsl->end - dsl->start, STEP_BYTES);
    for (uint32_t byte = 0; byte < capture->info.unit_size; byte++)
        interleave(dsl, byte, size);
    dsl->start += size;
    const size_t count = (size_t)MIN(8 * size, dsl->total_samples - dsl->given_samples);
    dsl->given_samples += count;
    capture->progress = (double)dsl->given_samples / (double)dsl->total_samples;
    *block = (struct capture_block){count != 0 ? CAPTURE_SAMPLES : CAPTURE_END, (int64_t)dsl->given_samples,
                                    count, dsl->samples, NULL};
    return true;
}

static void dsl_close(struct capture *capture)
{
    struct dsl *dsl = (struct dsl *)capture;
    for (size_t i = 0; i < MAX_CHANNELS; i++) {
        g_free(dsl->planes[i]);
        g_free(dsl->names[i]);
    }
    zip_reader_close(dsl->zip);
    g_free(dsl);
}

static char *get_value(GKeyFile *keys, const char *key)
{
    char *value = g_key_file_get_value(keys, "header", key, NULL);
    return value == NULL ? NULL : g_strstrip(value);
}

static bool list_channels(struct dsl *dsl, GKeyFile *keys, struct error *error)
{
    struct capture_info *info = &dsl->capture.info;
    for (uint64_t index = 0; index < zip_reader_count(dsl->zip); index++) {
        const char *name = zip_reader_member(dsl->zip, index).name;
        if (!g_str_has_prefix(name, "L-") || g_str_has_suffix(name, "/"))
            continue;
        char *end = NULL;
        const guint64 channel = g_ascii_strtoull(name + strlen("L-"), &end, 10);
        guint64 block = 0;
        if (channel >= MAX_CHANNELS || *end != '/' ||
            !g_ascii_string_to_unsigned(end + 1, 10, 0, INT32_MAX, &block, NULL))
            return error_set(
                error, ERROR_INPUT,
                "%s: its member %.80s is no block of one of %d channels, which is the limit. " SAVE_AGAIN,
                info->name, name, MAX_CHANNELS);
        dsl->block_count = MAX(dsl->block_count, (uint32_t)block + 1);
        if (dsl->names[channel] != NULL)
            continue;
        g_autofree char *key = g_strdup_printf("probe%" G_GUINT64_FORMAT, channel);
        g_autofree char *given = get_value(keys, key);
        dsl->names[channel] = g_strdup(given != NULL && *given != '\0' ? given : key + strlen("probe"));
        info->channel_count = MAX(info->channel_count, (uint32_t)channel + 1);
    }
    info->unit_size = (info->channel_count + 7) / 8;
    return info->channel_count != 0 ||
           error_set(error, ERROR_INPUT,
                     "%s: is a DSView session with no blocks of logic samples. Capture in logic analyser "
                     "mode; if an early DSView saved it, open and save it in a later one.",
                     info->name);
}

static bool check_block(struct dsl *dsl, uint32_t block, struct error *error)
{
    uint64_t size = 0, row_bytes = 0, channels = 0;
    for (uint32_t channel = 0; channel < MAX_CHANNELS; channel++) {
        uint64_t index = 0;
        if (dsl->names[channel] == NULL)
            continue;
        const bool found = find_block(dsl, channel, block, &index);
        if (!found || (channels++ != 0 && zip_reader_member(dsl->zip, index).size != size))
            return error_set(error, ERROR_INPUT,
                             "%s: is damaged: its block L-%" PRIu32 "/%" PRIu32 " is %s. " SAVE_AGAIN,
                             dsl->capture.info.name, channel, block,
                             found ? "not as long as the other channels'" : "missing");
        size = zip_reader_member(dsl->zip, index).size;
        row_bytes += MIN(size, MAX_ROW_BYTES + 1);
    }
    dsl->total_samples += 8 * size;
    return row_bytes <= MAX_ROW_BYTES ||
           error_set(error, ERROR_INPUT,
                     "%s: its channels' block %" PRIu32 " takes over %u MiB, which is the limit. " SAVE_AGAIN,
                     dsl->capture.info.name, block, MAX_ROW_BYTES >> 20);
}

/* The header's count is often the length that was asked for, so it is trusted only to cut off padding. */
static bool measure(struct dsl *dsl, GKeyFile *keys, const struct capture_options *options,
                    struct error *error)
{
    for (uint32_t block = 0; block < dsl->block_count; block++)
        if (!check_block(dsl, block, error))
            return false;
    const uint64_t stated = g_key_file_get_uint64(keys, "header", "total samples", NULL);
    if (stated != 0 && stated < dsl->total_samples && dsl->total_samples - stated < PADDING_SAMPLES)
        dsl->total_samples = stated;
    if (g_key_file_get_uint64(keys, "header", "total blocks", NULL) > dsl->block_count)
        capture_notice(options, "%s: holds fewer blocks than its header says, so it may be truncated.",
                       dsl->capture.info.name);
    return dsl->total_samples != 0 || capture_fail_empty(dsl->capture.info.name, error);
}

static bool read_header(struct dsl *dsl, const struct capture_options *options, struct error *error)
{
    struct capture_info *info = &dsl->capture.info;
    uint64_t index = 0;
    zip_reader_find(dsl->zip, "header", &index);
    g_autofree char *text = zip_reader_text(dsl->zip, index, error);
    if (text == NULL)
        return false;
    g_autoptr(GKeyFile) keys = g_key_file_new();
    g_autoptr(GError) cause = NULL;
    if (!g_key_file_load_from_data(keys, text, strlen(text), G_KEY_FILE_NONE, &cause))
        return error_set(error, ERROR_INPUT, "%s: its header is damaged: %.200s. " SAVE_AGAIN, info->name,
                         cause->message);
    if (!list_channels(dsl, keys, error) || !measure(dsl, keys, options, error))
        return false;
    g_autofree char *rate = get_value(keys, "samplerate");
    info->tick_hz = capture_choose_rate(info->name, capture_parse_rate(rate), options);
    return info->tick_hz != 0 ||
           error_set(error, ERROR_INPUT,
                     "%s: has no sample rate that can be read. Give it with --rate, such as --rate 100M.",
                     info->name);
}

bool capture_dsl_recognise(const struct zip_reader *zip)
{
    uint64_t index = 0;
    return zip_reader_find(zip, "header", &index) && !zip_reader_find(zip, "metadata", &index);
}

struct capture *capture_dsl_open(struct input *input, struct zip_reader *zip,
                                 const struct capture_options *options, struct error *error)
{
    static const struct capture_operations operations = {dsl_read, dsl_close};
    struct dsl *dsl = g_new0(struct dsl, 1);
    dsl->capture.input = input;
    dsl->zip = zip;
    dsl->capture.operations = &operations;
    dsl->capture.info = (struct capture_info){
        .name = input->name,
        .format = "DSView session",
        .resolution_ticks = 1,
        .channel_names = (const char *const *)dsl->names,
    };
    for (uint32_t byte = 0; byte < G_N_ELEMENTS(dsl->spread); byte++)
        for (uint32_t bit = 0; bit < 8; bit++)
            ((uint8_t *)&dsl->spread[byte])[bit] = byte >> bit & 1;
    return capture_opened(&dsl->capture, read_header(dsl, options, error));
}
