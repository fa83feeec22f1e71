/* Sets a reader up from some bursts. */
#include "decoders/layout/reader.h"

#include "decoders/base/bits.h"

#define MIN_PACKETS 3
/* One in so many must pass; a 16-bit CRC passes far fewer packets of another layout. */
#define MIN_PASS_SHARE 20
#define LEADING_PACKETS 16 /* only the first few choose the FS, because a resize changes it */
#define FS_VALUES 64

/* The values of FS with which a packet passes. A layout of one length has only FS 0. */
struct passing {
    bool any;
    uint64_t usual, other; /* as a packet of the usual length, and of another that the layout lists */
};

static void try_lengths(const struct packet_reader *reader, const struct line_burst *burst, int32_t from,
                        uint32_t bits, struct passing *passing)
{
    const struct layout *const layout = reader->layout;
    for (uint32_t number = 0; number <= layout->length_count; number++) {
        const int32_t fs = layout_length_fs(layout, number != 0 ? &layout->lengths[number - 1] : NULL, bits);
        /* With no CRC, any length would pass for some FS. */
        if (fs < 0 || (!layout_has(layout, ROLE_CRC) && fs != 0 && layout->only_fs == 0 &&
                       bits != reader->shape.length.bits))
            continue;
        struct packet packet;
        packet_read_bits(burst, from, bits, reader->polarity == LINE_POLARITY_INVERTED, &packet);
        if (packet_check_at(layout, (uint32_t)fs, &packet) != PACKET_GOOD)
            continue;
        passing->any = true;
        if (fs != 0 || !layout_follows_fs(layout))
            *(number == 0 ? &passing->usual : &passing->other) |= bits_one((uint32_t)fs);
    }
}

static struct passing passing_fs(const struct packet_reader *reader, const struct line_burst *burst)
{
    struct start_match match = {0};
    struct passing passing = {0};
    while (!passing.any && start_find_next(&reader->shape.start, burst, &match)) {
        const int32_t from = match.at + reader->shape.first_pulse;
        const uint32_t valid = shape_valid_bits(burst, from);
        for (uint32_t fewer = 0; fewer <= reader->shape.length.tail && fewer < valid; fewer++)
            try_lengths(reader, burst, from, valid - fewer, &passing);
    }
    return passing;
}

static void use_fs(struct packet_reader *reader, uint32_t fs)
{
    reader->fs = fs;
    reader->fs_choices = bits_one(fs);
    reader->shape.length.bits = (uint16_t)layout_bits(reader->layout, fs);
    reader->shape.length.slack = 0;
}

void packet_reader_set_fs(struct packet_reader *reader, uint32_t fs)
{
    /* The length need not follow FS. */
    use_fs(reader, !bits_has(reader->fs_choices, fs) && bits_has(reader->fs_choices, 0) ? 0 : fs);
}

/* Returns how many packets pass. Where as many fit two values of FS, the usual length decides. */
static uint32_t vote_fs(struct packet_reader *reader, const struct shape_sample *sample)
{
    uint32_t votes[FS_VALUES] = {0};
    uint32_t passed = 0;
    uint32_t best = 0;
    for (uint32_t i = 0; i < sample->count; i++) {
        const struct passing passing = passing_fs(reader, sample->bursts[i]);
        passed += passing.any;
        for (uint64_t left = passing.usual | passing.other; left != 0 && passed <= LEADING_PACKETS;) {
            const uint32_t fs = bits_pop(&left);
            votes[fs] += LEADING_PACKETS + bits_has(passing.usual, fs);
            best = votes[fs] > votes[best] ? fs : best;
        }
    }
    if (reader->fs_choices != 0 && votes[bits_lowest(reader->fs_choices)] == votes[best])
        best = bits_lowest(reader->fs_choices); /* the one in use */
    use_fs(reader, best);
    for (uint32_t fs = 0; fs < FS_VALUES && reader->shape.length.tail != 0; fs++)
        reader->fs_choices |= votes[fs] == votes[best] ? bits_one(fs) : 0;
    return passed;
}

/* Returns how many packets pass. */
static uint32_t try_layout(struct packet_reader *reader, const struct shape_sample *sample, bool inverted)
{
    reader->layout = reader->options.layout;
    reader->polarity = inverted ? LINE_POLARITY_INVERTED : LINE_POLARITY_NORMAL;
    reader->shape = (struct packet_shape){.first_pulse = (uint16_t)reader->layout->start_pulses};
    start_from_layout(&reader->shape.start, reader->layout, inverted);
    if (reader->options.polarity == (inverted ? LINE_POLARITY_NORMAL : LINE_POLARITY_INVERTED) ||
        shape_measure(&reader->shape, sample).whole == 0)
        return 0;
    struct packet_reader with_tail = *reader;
    const uint32_t passed = vote_fs(reader, sample);
    if (reader->shape.length.tail != 0 || !layout_has(reader->layout, ROLE_CRC))
        return passed;
    /* A stop pattern may begin like a bit, and then rest. */
    with_tail.shape.length.tail = SHAPE_TAIL_BITS;
    const uint32_t passed_with_tail = vote_fs(&with_tail, sample);
    if (passed_with_tail <= passed + passed / 8 && bits_count(with_tail.fs_choices) == 1)
        return passed;
    *reader = with_tail;
    return passed_with_tail;
}

static bool survey_layout(struct packet_reader *reader, const struct shape_sample *sample)
{
    struct packet_reader trials[2] = {*reader, *reader};
    const uint32_t passed[2] = {try_layout(&trials[0], sample, false), try_layout(&trials[1], sample, true)};
    const bool inverted = passed[1] > passed[0];
    if (passed[inverted] == 0 || passed[inverted] * MIN_PASS_SHARE < sample->count)
        return false;
    *reader = trials[inverted];
    return true;
}

/*
 * A start pattern that still fits is kept, so that bit positions do not change. If most packets are damaged,
 * the length is kept too, since damage near their ends looks like tails.
 */
static bool survey_shape(struct packet_reader *reader, const struct shape_sample *sample, uint32_t least)
{
    struct packet_shape shape = reader->shape;
    struct shape_support support = reader->ready ? shape_measure(&shape, sample) : (struct shape_support){0};
    if (2 * support.started > sample->count) {
        shape.hidden = reader->shape.hidden;
        if (2 * support.whole < support.started && shape.length.tail != 0)
            return true;
    } else if (shape_agree_start(&shape, sample)) {
        support = shape_measure(&shape, sample);
    }
    if (support.whole < least || 4 * support.started < sample->count)
        return false;
    reader->shape = shape;
    return true;
}

bool packet_reader_survey(struct packet_reader *reader, const struct packet_queue *queue, bool last)
{
    const struct packet_reader_options *const options = &reader->options;
    struct shape_sample sample = {0};
    for (uint32_t i = 0; i < queue->count; i++)
        shape_sample_add(&sample, packet_queue_received(queue, i), options->min_pulses);
    if (options->layout == NULL || !survey_layout(reader, &sample)) {
        /* A layout that has passed once is kept: later failures are the line's fault. */
        if (reader->layout != NULL || (options->layout != NULL && !options->optional) ||
            !survey_shape(reader, &sample, last ? 1 : MIN_PACKETS))
            return false;
    }
    reader->ready = true;
    return true;
}
