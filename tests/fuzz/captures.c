/* Captures and recordings, from the file to the reports. An input's first byte stands for the options. */
#include "src/frontend/inventory.h"
#include "src/io/zip_writer.h"
#include "src/recording/codec.h"
#include "src/source/source.h"
#include "tests/fuzz/fuzz.h"
#include "ui/report/events.h"
#include "ui/report/inventory_report.h"
#include "ui/report/metrics.h"
#include "ui/report/summary.h"

#include <string.h>
#include <unistd.h>
#include <zlib.h>

#define MEMBER_MARK "\n--member "
#define SALEAE_MAGIC "<SALEAE>"

enum {
    WITH_BUS = 3,
    WITH_RATE = 1 << 2,
    WITH_BAUD = 1 << 3,
    WITH_NO_LAYOUT = 1 << 4,
    WITH_MEMBERS = 1 << 5,
    WITH_HISTORY = 1 << 6,
    AS_INFO = 1 << 7,
};

static void on_notice(void *context G_GNUC_UNUSED, const char *message)
{
    g_assert_true(message[0] != '\0');
}

static void on_event(void *context, const struct event *event)
{
    const struct monitor_state *const state = *(const struct monitor_state **)context;
    struct record record;
    events_describe(event, state != NULL ? state->layout : NULL, &record);
    (void)events_stations(event);
    GString *const text = g_string_sized_new(256);
    record_append_text(text, &record);
    record_append_json(text, &record);
    g_string_free(text, TRUE);
}

void fuzz_survey(struct monitor_options options, uint64_t steps)
{
    const struct monitor_state *state = NULL;
    options.events = (struct event_sink){UINT32_MAX, on_event, (void *)&state};
    options.notice = on_notice;
    options.threads = 1;
    struct error error = {0};
    struct monitor *const monitor = monitor_open(&options, &error);
    if (monitor == NULL) {
        fuzz_check_error(&error);
        return;
    }
    state = monitor_state(monitor);
    enum monitor_status status = MONITOR_MORE;
    while (status == MONITOR_MORE && steps-- > 0)
        status = monitor_step(monitor, INT64_MAX, &error);
    if (status == MONITOR_FAILED)
        fuzz_check_error(&error);
    if (!monitor_finish(monitor, &error))
        fuzz_check_error(&error);
    const struct summary summary = {.state = state, .verbose = true};
    fuzz_check_json(summary_json(&summary));
    fuzz_check_text(summary_text(&summary));
    if (state->bursts > 0 && (state->bus == BUS_CUNET || state->bus == BUS_HLS)) {
        fuzz_check_text(html_report(&summary));
        g_string_free(metrics_text(&summary, &(struct metrics_labels){0}, 0), TRUE);
    }
    monitor_close(monitor);
}

/* What capture.h promises the decoders. */
static void check_block(const struct capture_info *info, const struct capture_block *block, int64_t *tick)
{
    for (size_t i = 0; block->kind == CAPTURE_CHANGES && i < block->count; i++) {
        g_assert_cmpint(block->changes[i].tick, >=, *tick);
        g_assert_cmpuint(block->changes[i].channel, <, info->channel_count);
        g_assert_cmpuint(block->changes[i].level, <=, 1);
        *tick = block->changes[i].tick;
    }
    if (block->kind == CAPTURE_WAIT)
        return;
    g_assert_cmpint(block->end_tick, >=, *tick);
    *tick = block->end_tick;
}

static void list_channels(const char *source, uint64_t rate_hz)
{
    struct error error = {0};
    struct capture *const capture = source_open_capture(
        source, &(struct capture_options){.rate_hz = rate_hz, .notice = on_notice}, &error);
    if (capture == NULL) {
        fuzz_check_error(&error);
        return;
    }
    struct inventory inventory;
    inventory_init(&inventory, &capture->info);
    int64_t tick = 0;
    for (struct capture_block block = {.kind = CAPTURE_WAIT}; block.kind != CAPTURE_END;) {
        if (!capture_read(capture, &block, &error)) {
            fuzz_check_error(&error);
            break;
        }
        check_block(&capture->info, &block, &tick);
        inventory_block(&inventory, &block);
    }
    inventory_finish(&inventory);
    fuzz_check_json(inventory_json(&inventory, true));
    fuzz_check_text(inventory_text(&inventory, true));
    inventory_clear(&inventory);
    capture_close(capture);
}

static void read_source(const char *source, uint8_t choices)
{
    static const enum bus buses[] = {BUS_AUTO, BUS_RAW, BUS_SPI, BUS_HLS};
    const enum bus bus = buses[choices & WITH_BUS];
    const struct monitor_options options = {
        .source = source,
        .bus = bus,
        .rate_hz = choices & WITH_RATE ? (bus == BUS_SPI ? 8000000 : 48000000) : 0,
        .baud = choices & WITH_BAUD ? 12000000 : 0,
        .layout = choices & WITH_NO_LAYOUT ? "none" : NULL,
        .members = choices & WITH_MEMBERS ? 0x6 : 0,
        .history = (choices & WITH_HISTORY) != 0,
    };
    if (choices & AS_INFO)
        list_channels(source, options.rate_hz);
    else
        fuzz_survey(options, UINT64_MAX);
}

void fuzz_capture(const uint8_t *data, size_t size)
{
    if (size > 0)
        read_source(fuzz_file("capture", data + 1, size - 1), data[0]);
}

/* Two exports in a row stand for a folder of them. */
void fuzz_saleae(const uint8_t *data, size_t size)
{
    const uint8_t *const second =
        size > 2 ? memmem(data + 2, size - 2, SALEAE_MAGIC, strlen(SALEAE_MAGIC)) : NULL;
    if (second == NULL) {
        fuzz_capture(data, size);
        return;
    }
    fuzz_file("digital_0.bin", data + 1, (size_t)(second - data) - 1);
    fuzz_file("digital_3.bin", second, size - (size_t)(second - data));
    read_source(".", data[0]);
}

void fuzz_samples(const uint8_t *data, size_t size)
{
    if (size == 0)
        return;
    fuzz_file("capture", data + 1, size - 1);
    read_source("raw:capture", data[0] | WITH_RATE);
}

/* Each member follows MEMBER_MARK and a line with its name. */
static void write_zip(const char *path, const char *at, const char *end)
{
    struct error error;
    struct output *const output = output_open(path, &error);
    g_assert_nonnull(output);
    struct zip_writer *const zip = zip_writer_new(output);
    while (at != NULL) {
        at += strlen(MEMBER_MARK);
        const char *const next = memmem(at, (size_t)(end - at), MEMBER_MARK, strlen(MEMBER_MARK));
        const char *const stop = next != NULL ? next : end;
        const char *const line_end = memchr(at, '\n', (size_t)(stop - at));
        if (line_end != NULL) {
            g_autofree char *name = g_strndup(at, (size_t)MIN(line_end - at, 40));
            g_assert_true(zip_writer_add(zip, name, line_end + 1, (uint32_t)(stop - line_end - 1), &error));
        }
        at = next;
    }
    g_assert_true(zip_writer_end(zip, &error) && output_finish(output, &error));
    zip_writer_free(zip);
}

/* Hardly any change gets past a zip's CRCs, so an input may also hold the members unpacked. */
void fuzz_session(const uint8_t *data, size_t size)
{
    if (size <= strlen(MEMBER_MARK) || memcmp(data + 1, MEMBER_MARK, strlen(MEMBER_MARK)) != 0) {
        fuzz_capture(data, size);
        return;
    }
    unlink("capture");
    write_zip("capture", (const char *)data + 1, (const char *)data + size);
    read_source("capture", data[0]);
}

/* Likewise each record is given its right CRC, unless the CRC is 0. docs/recordings.md has the offsets. */
static void mend_record(uint8_t *block, size_t size)
{
    enum {
        TIME_AT = 12,
        LENGTH_AT = 20,
        RECORD_AT = 28
    };
    const size_t length = size > RECORD_AT ? recording_u32(block + LENGTH_AT) : 0;
    if (recording_u32(block) != PCAPNG_PACKET || length < sizeof(uint32_t) || length > size - RECORD_AT)
        return;
    const size_t crc_at = RECORD_AT + length - sizeof(uint32_t);
    const uint32_t crc = GUINT32_TO_LE((uint32_t)crc32_z(0, block + TIME_AT, crc_at - TIME_AT));
    if (recording_u32(block + crc_at) != 0)
        memcpy(block + crc_at, &crc, sizeof crc);
}

void fuzz_recording(const uint8_t *data, size_t size)
{
    g_autofree uint8_t *copy = g_memdup2(data, size);
    for (size_t at = 1; at + PCAPNG_MIN_BLOCK <= size;) {
        const size_t block_size = recording_u32(copy + at + 4);
        if (block_size < PCAPNG_MIN_BLOCK || block_size > size - at)
            break;
        mend_record(copy + at, block_size);
        at += block_size;
    }
    fuzz_capture(copy, size);
}
