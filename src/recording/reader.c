#include "src/recording/reader.h"

#include "decoders/base/units.h"
#include "src/formats/formats.h"
#include "src/recording/codec.h"

#include <glib.h>
#include <inttypes.h>
#include <string.h>

#define BUFFER_BYTES (256U << 10) /* and so the longest block */

enum outcome {
    OUTCOME_BLOCK,
    OUTCOME_SILENT,
    OUTCOME_OVER, /* the input has ended, or the rest of it is no whole block */
    OUTCOME_FAILED,
};

struct recording_reader {
    struct input *input;
    struct capture_options options;
    struct item_header header;
    struct recording_place place;
    bool closed; /* the latest record ends a file */
    bool over;
    struct item_store store;
    size_t at, end;
    uint8_t buffer[BUFFER_BYTES];
};

bool recording_recognise(const struct input *input)
{
    return input->head_size >= 4 && recording_u32(input->head) == PCAPNG_SECTION;
}

static enum outcome fill(struct recording_reader *reader, size_t size, struct error *error)
{
    while (reader->end - reader->at < size) {
        memmove(reader->buffer, reader->buffer + reader->at, reader->end - reader->at);
        reader->end -= reader->at;
        reader->at = 0;
        size_t count = 0;
        if (!input_read(reader->input, reader->buffer + reader->end, BUFFER_BYTES - reader->end,
                        CAPTURE_WAIT_MS, &count, error))
            return OUTCOME_FAILED;
        if (count == 0)
            return reader->input->ended ? OUTCOME_OVER : OUTCOME_SILENT;
        reader->end += count;
    }
    return OUTCOME_BLOCK;
}

static bool fail_foreign(const struct recording_reader *reader, struct error *error)
{
    return error_set(error, ERROR_INPUT,
                     "%s: is a pcapng file, but it does not begin with a cunetmon header record, so it is no "
                     "recording. Give a file made by 'cunetmon record', or a logic analyser's capture.",
                     reader->input->name);
}

/* A power cut leaves zeros after the last data. Anything else after a bad block means damage. */
static enum outcome judge_bad_block(struct recording_reader *reader, size_t size, struct error *error)
{
    enum outcome outcome = OUTCOME_BLOCK;
    bool zeros = true;
    for (reader->at += size; zeros && outcome != OUTCOME_OVER;) {
        for (; zeros && reader->at < reader->end; reader->at++)
            zeros = reader->buffer[reader->at] == 0;
        outcome = fill(reader, 1, error);
        if (outcome == OUTCOME_FAILED)
            return outcome;
    }
    if (zeros)
        return OUTCOME_OVER;
    if (reader->header.version == 0)
        fail_foreign(reader, error);
    else
        error_set(error, ERROR_INPUT,
                  "%s: is damaged at byte %" PRId64 ", %s into the recording. Copy it again if you can.",
                  reader->input->name, reader->place.position,
                  units_duration((double)reader->place.now_ns).text);
    return OUTCOME_FAILED;
}

/* Passes over blocks that are no packets, such as the comments and statistics that Wireshark adds. */
static enum outcome read_record(struct recording_reader *reader, struct item *item, struct error *error)
{
    for (;;) {
        enum outcome outcome = fill(reader, PCAPNG_MIN_BLOCK, error);
        if (outcome != OUTCOME_BLOCK)
            return outcome;
        const bool packet = recording_u32(reader->buffer + reader->at) == PCAPNG_PACKET;
        const uint32_t size = recording_u32(reader->buffer + reader->at + 4);
        if (size < PCAPNG_MIN_BLOCK || size % 4 != 0 || size > BUFFER_BYTES)
            return judge_bad_block(reader, PCAPNG_MIN_BLOCK, error);
        outcome = fill(reader, size, error);
        if (outcome != OUTCOME_BLOCK)
            return outcome;
        const uint8_t *const block = reader->buffer + reader->at;
        struct item hidden;
        /* A record behind another type of block has had that type damaged. */
        if (recording_u32(block + size - 4) != size ||
            recording_decode(block, size, packet ? item : &hidden, &reader->store) != packet)
            return judge_bad_block(reader, size, error);
        reader->at += size;
        reader->place.position += size;
        if (packet && item->kind != ITEM_KINDS)
            return OUTCOME_BLOCK;
    }
}

static bool check_version(const struct recording_reader *reader, const struct item_header *header,
                          struct error *error)
{
    return item_header_is_readable(header) ||
           error_set(error, ERROR_INPUT,
                     "%s: is a recording of format version %u, and this cunetmon reads up to version %d. Use "
                     "a newer one.",
                     reader->input->name, header->version, RECORDING_VERSION);
}

static bool read_header(struct recording_reader *reader, struct error *error)
{
    struct item item = {.kind = ITEM_KINDS};
    enum outcome outcome = OUTCOME_SILENT;
    while (outcome == OUTCOME_SILENT)
        outcome = read_record(reader, &item, error);
    if (outcome == OUTCOME_FAILED)
        return false;
    if (outcome != OUTCOME_BLOCK || item.kind != ITEM_HEADER)
        return fail_foreign(reader, error);
    reader->header = *item.header;
    reader->place.run_ns = item.header->origin_ns;
    reader->place.number = item.header->number;
    reader->header.origin_ns = item.time_ns;
    return check_version(reader, item.header, error);
}

struct recording_reader *recording_open(struct input *input, const struct capture_options *options,
                                        struct error *error)
{
    struct recording_reader *const reader = g_new0(struct recording_reader, 1);
    reader->input = input;
    reader->options = *options;
    if (read_header(reader, error))
        return reader;
    recording_close(reader);
    return NULL;
}

void recording_close(struct recording_reader *reader)
{
    input_close(reader->input);
    g_free(reader);
}

const struct item_header *recording_header(const struct recording_reader *reader)
{
    return &reader->header;
}

const struct input *recording_input(const struct recording_reader *reader)
{
    return reader->input;
}

static bool fail_joined(const struct recording_reader *reader, const char *cause, struct error *error)
{
    return error_set(error, ERROR_INPUT,
                     "%s: %s at byte %" PRId64 ". Join only the files of one ring, oldest first.",
                     reader->input->name, cause, reader->place.position);
}

/* The next file of the ring follows on. After any other there is a gap. */
static bool take_header(struct recording_reader *reader, struct item *item, struct error *error)
{
    const struct item_header *const header = item->header;
    if (!check_version(reader, header, error))
        return false;
    if (header->bus != reader->header.bus || header->tapped != reader->header.tapped)
        return fail_joined(reader, "a recording of another kind begins", error);
    const bool follows =
        header->origin_ns == reader->place.run_ns && header->number == reader->place.number + 1;
    reader->place.run_ns = header->origin_ns;
    reader->place.number = header->number;
    *item = (struct item){.kind = follows ? ITEM_TIME : ITEM_GAP, .time_ns = reader->place.now_ns};
    return true;
}

static bool take_line(struct recording_reader *reader, struct item *item, struct error *error)
{
    struct line_config *const known = &reader->place.lines[item->channel];
    const struct line_config *const config = &item->line->config;
    if (known->baud != 0 &&
        (known->tick_hz != config->tick_hz || known->resolution_ticks != config->resolution_ticks))
        return fail_joined(reader, "the sample rate changes", error);
    if (known->baud != config->baud)
        *known = *config;
    else
        *item = (struct item){.kind = ITEM_TIME, .time_ns = item->time_ns};
    return true;
}

static bool take(struct recording_reader *reader, struct item *item, struct error *error)
{
    item->time_ns -= reader->header.origin_ns;
    if (item->time_ns < reader->place.now_ns)
        return fail_joined(reader, "time goes back", error);
    reader->closed = item->kind == ITEM_END;
    if ((item->kind == ITEM_HEADER && !take_header(reader, item, error)) ||
        (item->kind == ITEM_LINE && !take_line(reader, item, error)))
        return false;
    if (item->kind == ITEM_BURST && reader->place.lines[item->channel].baud == 0)
        return error_set(
            error, ERROR_INPUT,
            "%s: has lost the line record that comes before its bursts. Use the whole recording.",
            reader->input->name);
    item->kind = item->kind == ITEM_END ? ITEM_TIME : item->kind;
    reader->place.now_ns = item->time_ns;
    reader->store.burst.start_ns = item->time_ns;
    reader->store.burst.bin_count = (uint8_t)reader->place.lines[item->channel].bin_count;
    return true;
}

bool recording_next(struct recording_reader *reader, struct item *item, struct error *error)
{
    const enum outcome outcome = reader->over ? OUTCOME_OVER : read_record(reader, item, error);
    if (outcome == OUTCOME_BLOCK)
        return take(reader, item, error);
    if (outcome == OUTCOME_OVER && !reader->over && (!reader->closed || reader->at < reader->end))
        capture_notice(&reader->options,
                       "%s: is cut short, or still being written. It is read up to the cut, at %s.",
                       reader->input->name, units_duration((double)reader->place.now_ns).text);
    reader->over = outcome == OUTCOME_OVER;
    *item = (struct item){.kind = reader->over ? ITEM_END : ITEM_TIME, .time_ns = reader->place.now_ns};
    return outcome != OUTCOME_FAILED;
}

struct recording_reader *recording_reopen(const struct recording_reader *reader)
{
    struct error error;
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", reader->input->fd);
    struct input *const input = reader->input->size >= 0 ? input_open(path, &error) : NULL;
    return input != NULL ? recording_open(input, &(struct capture_options){0}, &error) : NULL;
}

struct recording_place recording_place(const struct recording_reader *reader)
{
    return reader->place;
}

bool recording_seek(struct recording_reader *reader, const struct recording_place *place)
{
    reader->place = *place;
    reader->at = 0;
    reader->end = 0;
    reader->over = false;
    return input_seek(reader->input, place->position);
}
