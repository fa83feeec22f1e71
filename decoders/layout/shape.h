/*
 * The shape of a line's packets: how they start, how long they are, and what follows them. With no layout,
 * all of it is inferred from what the senders have in common.
 */
#ifndef LAYOUT_SHAPE_H
#define LAYOUT_SHAPE_H

#include "decoders/layout/start.h"

#define SHAPE_TAIL_BITS 20 /* the most of a tail that passes for code */
/* With few different packets, the length can be overestimated by this much, as each has some tail. */
#define SHAPE_DOUBT_BITS 12
#define SHAPE_SAMPLE 96 /* bursts */

struct packet_length {
    uint16_t bits;
    uint16_t slack; /* how many fewer a whole packet may have, since tails and rests hide the true end */
    uint16_t tail;  /* how many more: 0 on a line that rests after a packet */
};

struct packet_shape {
    struct start_pattern start;
    uint16_t hidden;      /* of its pulses, those that merge with the rest before it */
    uint16_t first_pulse; /* of the first bit, from the pattern's beginning */
    bool quiet_before;    /* the line rests up to the pattern, so even its head can be judged */
    struct packet_length length;
};

/* The first bursts of a queue that hold a long stretch of code. */
struct shape_sample {
    uint32_t count;
    const struct line_burst *bursts[SHAPE_SAMPLE];
};

static inline bool packet_length_fits(struct packet_length length, uint32_t bits)
{
    return bits + length.slack >= length.bits &&
           bits <= (uint32_t)length.bits + (length.tail != 0 ? length.tail : length.slack);
}

/* Takes the burst if it may be a packet of at least `min_pulses`, and there is room. */
void shape_sample_add(struct shape_sample *sample, const struct line_burst *burst, uint32_t min_pulses);

/* Sets the start pattern and `first_pulse`. Fails if the bursts share no start. */
bool shape_agree_start(struct packet_shape *shape, const struct shape_sample *sample);

/* How many bursts have the start pattern, and how many of those the length. */
struct shape_support {
    uint32_t started, whole;
};

/* Sets the rest of the shape. */
struct shape_support shape_measure(struct packet_shape *shape, const struct shape_sample *sample);

/* How many bits of valid code follow pulse `from`. The last may end in the rest after the burst. */
uint32_t shape_valid_bits(const struct line_burst *burst, int32_t from);

#endif
