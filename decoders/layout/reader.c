#include "decoders/layout/reader.h"

#include "decoders/base/bits.h"

#define MAX_HEAD_PULSES 64
#define SURVEYED_SHAPES 16 /* only the first few, because a resize changes the length */
#define MIN_SHAPES 3
#define MIN_PASS_SHARE 20 /* one in so many: a 16-bit CRC lets far fewer strangers through */

void packet_reader_init(struct packet_reader *reader, const struct packet_reader_options *options)
{
    *reader = (struct packet_reader){.options = *options, .polarity = options->polarity};
}

/* Fails for a burst that is no clean packet after a start pattern. */
static bool shape_of(const struct line_burst *burst, uint32_t min_pulses, struct packet_shape *shape)
{
    if ((burst->flags & ~LINE_DISTURBED) != 0 || burst->bad_pulse != LINE_NO_PULSE ||
        burst->pulse_count < min_pulses)
        return false;
    const uint16_t head = line_burst_unclean_head(burst);
    const int32_t pairing = line_burst_pairing(burst, head);
    if (head > MAX_HEAD_PULSES || head > burst->pulse_count / 3 || pairing < 0)
        return false;
    shape->head_pulses = head;
    shape->head = burst->pulses[0] & bits_mask(head == 0 ? 0 : head + 1U);
    shape->first_pulse = (uint16_t)(head + (head + (uint32_t)pairing) % 2);
    shape->bit_count = (uint16_t)((burst->pulse_count - shape->first_pulse + 1) / 2);
    return true;
}

static bool same_shape(const struct packet_shape *a, const struct packet_shape *b)
{
    return a->head_pulses == b->head_pulses && a->head == b->head && a->first_pulse == b->first_pulse &&
           a->bit_count == b->bit_count;
}

/* Returns how many of the first clean bursts have it. */
static uint32_t commonest_shape(const struct packet_queue *queue, uint32_t min_pulses,
                                struct packet_shape *commonest)
{
    struct packet_shape shapes[PACKET_QUEUE_SIZE];
    uint32_t count = 0;
    uint32_t most = 0;
    for (uint32_t i = 0; i < queue->count && (count < SURVEYED_SHAPES || most < MIN_SHAPES); i++) {
        if (!shape_of(&packet_queue_at(queue, i)->burst, min_pulses, &shapes[count]))
            continue;
        uint32_t alike = 1;
        for (uint32_t j = 0; j < count; j++)
            alike += same_shape(&shapes[j], &shapes[count]);
        if (alike > most) {
            most = alike;
            *commonest = shapes[count];
        }
        count++;
    }
    return most;
}

static bool survey_layout(struct packet_reader *reader, const struct packet_queue *queue)
{
    const struct packet_reader_options *const options = &reader->options;
    uint32_t passed[2] = {0, 0}; /* as captured, and inverted */
    uint32_t clean = 0;
    for (uint32_t i = 0; i < queue->count; i++) {
        const struct line_burst *const burst = &packet_queue_at(queue, i)->burst;
        struct packet_shape shape;
        clean += shape_of(burst, options->min_pulses, &shape);
        for (uint32_t inverted = 0; inverted < 2; inverted++) {
            if (options->polarity == (inverted ? LINE_POLARITY_NORMAL : LINE_POLARITY_INVERTED))
                continue;
            struct packet packet;
            packet_decode(options->layout, burst, inverted, &packet);
            passed[inverted] += packet.verdict == PACKET_GOOD;
        }
    }
    const bool inverted = passed[1] > passed[0];
    if (passed[inverted] == 0 || passed[inverted] * MIN_PASS_SHARE < clean)
        return false;
    reader->layout = options->layout;
    reader->polarity = inverted ? LINE_POLARITY_INVERTED : LINE_POLARITY_NORMAL;
    return true;
}

bool packet_reader_survey(struct packet_reader *reader, const struct packet_queue *queue, bool last)
{
    const struct packet_reader_options *const options = &reader->options;
    if (options->layout == NULL || !survey_layout(reader, queue)) {
        /* A layout that has passed once stays: it is the line that has gone bad. */
        if (reader->layout != NULL || (options->layout != NULL && !options->optional))
            return false;
        struct packet_shape shape;
        if (commonest_shape(queue, options->min_pulses, &shape) < (last ? 1 : MIN_SHAPES))
            return false;
        reader->shape = shape;
    }
    reader->ready = true;
    return true;
}

static enum packet_verdict judge_by_shape(const struct packet_reader *reader, const struct line_burst *burst,
                                          struct packet *packet)
{
    const struct packet_shape *const shape = &reader->shape;
    if (burst->pulse_count <= shape->first_pulse)
        return PACKET_FORMAT;
    const uint16_t unpaired =
        packet_read_bits(burst, shape->first_pulse, reader->polarity == LINE_POLARITY_INVERTED, packet);
    const uint64_t wrong_head =
        (burst->pulses[0] ^ shape->head) & bits_mask(shape->head_pulses == 0 ? 0 : shape->head_pulses + 1U);
    if (packet->bad_pulse == LINE_NO_PULSE && wrong_head != 0)
        packet->bad_pulse = (uint16_t)bits_lowest(wrong_head);
    /* A burst that has lost its head pairs the other way, and breaks no rule by that. */
    if (packet->bad_pulse == LINE_NO_PULSE && unpaired != LINE_NO_PULSE)
        packet->bad_pulse = line_burst_violation(burst, shape->head_pulses);
    if (packet->bad_pulse != LINE_NO_PULSE)
        return PACKET_RZ;
    return unpaired == LINE_NO_PULSE && packet->bit_count == shape->bit_count ? PACKET_GOOD : PACKET_FORMAT;
}

void packet_reader_read(const struct packet_reader *reader, const struct line_burst *burst,
                        struct packet *packet)
{
    if (reader->layout != NULL) {
        packet_decode(reader->layout, burst, reader->polarity == LINE_POLARITY_INVERTED, packet);
        return;
    }
    *packet = (struct packet){.verdict = PACKET_FORMAT, .bad_pulse = burst->bad_pulse};
    if (reader->ready)
        packet->verdict = judge_by_shape(reader, burst, packet);
}

void packet_reader_read_queue(const struct packet_reader *reader, struct packet_queue *queue)
{
    for (uint32_t i = 0; i < queue->count; i++) {
        struct packet_entry *const entry = &queue->entries[(queue->head + i) % PACKET_QUEUE_SIZE];
        packet_reader_read(reader, &entry->burst, &entry->packet);
    }
}
