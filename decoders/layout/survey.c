/* Sets a reader up from some bursts. */
#include "decoders/layout/reader.h"

#include "decoders/base/bits.h"

#define MIN_PACKETS 3
/* One in so many must pass; a 16-bit CRC passes far fewer packets of another layout. */
#define MIN_PASS_SHARE 20
#define LEADING_PACKETS 16 /* only the first few choose the FS, because a resize changes it */
#define FS_VALUES 64

/* Returns the values of FS with which the packet passes. A layout of one length has only FS 0. */
static uint64_t passing_fs(const struct packet_reader *reader, const struct line_burst *burst)
{
    const struct layout *const layout = reader->layout;
    const struct packet_length length = reader->shape.length;
    struct start_match match = {0};
    uint64_t passing = 0;
    while (passing == 0 && start_find_next(&reader->shape.start, burst, &match)) {
        const int32_t from = match.at + reader->shape.first_pulse;
        const uint32_t valid = shape_valid_bits(burst, from);
        for (uint32_t fewer = 0; fewer <= length.tail && fewer < valid; fewer++) {
            struct packet packet;
            if (layout_fs_of(layout, valid - fewer) < 0 ||
                (!layout_has(layout, ROLE_CRC) && layout_has(layout, ROLE_STATUS) &&
                 valid - fewer != length.bits))
                continue;
            packet_read_bits(burst, from, valid - fewer, reader->polarity == LINE_POLARITY_INVERTED, &packet);
            passing |= packet_check(layout, &packet) == PACKET_GOOD ? bits_one(packet.fs) : 0;
        }
    }
    return passing;
}

void packet_reader_set_fs(struct packet_reader *reader, uint32_t fs)
{
    reader->fs_choices = bits_one(fs);
    reader->shape.length.bits = (uint16_t)layout_bits(reader->layout, fs);
    reader->shape.length.slack = 0;
}

/* Returns how many packets pass. */
static uint32_t vote_fs(struct packet_reader *reader, const struct shape_sample *sample)
{
    uint32_t votes[FS_VALUES] = {0};
    uint32_t passed = 0;
    uint32_t best = 0;
    for (uint32_t i = 0; i < sample->count; i++) {
        uint64_t passing = passing_fs(reader, sample->bursts[i]);
        passed += passing != 0;
        while (passing != 0 && passed <= LEADING_PACKETS) {
            const uint32_t fs = bits_pop(&passing);
            best = ++votes[fs] > votes[best] ? fs : best;
        }
    }
    if (reader->fs_choices != 0 && votes[bits_lowest(reader->fs_choices)] == votes[best])
        best = bits_lowest(reader->fs_choices); /* the one in use */
    packet_reader_set_fs(reader, best);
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
