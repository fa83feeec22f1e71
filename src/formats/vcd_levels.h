/*
 * Turns a dump's values into changes of level. Of a bit's values at one time, the last counts. `z` is the
 * level that the bit began with. `x` keeps the level, and is a gap once every bit that has moved is `x`:
 * in a simulation some bit or other always is, and that must not stop the rest from being read.
 */
#ifndef FORMATS_VCD_LEVELS_H
#define FORMATS_VCD_LEVELS_H

#include "src/formats/capture.h"

#define VCD_BLOCK_CHANGES 4096

enum vcd_value {
    VCD_LOW,
    VCD_HIGH,
    VCD_UNKNOWN,
    VCD_FLOATING,
    VCD_NO_VALUE
};

struct vcd_bit {
    uint8_t value;   /* the latest in the file */
    uint8_t level;   /* the latest given; VCD_UNKNOWN before the first */
    uint8_t resting; /* the first level */
    bool touched, moved, lost;
};

struct vcd_levels {
    bool dump_off, in_gap;
    bool gap_began, gap_ended; /* since the last block, at `gap_tick` */
    int64_t gap_tick;
    uint32_t moved_count, lost_count; /* bits that have had an edge, and those of them that are `x` */
    int32_t held;                     /* the first bit whose `x` made no gap, or -1 */
    uint32_t channel_count, touched_count, change_count;
    struct vcd_bit bits[CAPTURE_MAX_CHANNELS];
    uint16_t touched[CAPTURE_MAX_CHANNELS + 1];
    struct capture_change changes[VCD_BLOCK_CHANGES + CAPTURE_MAX_CHANNELS];
};

void vcd_levels_init(struct vcd_levels *levels, uint32_t channel_count);
/*
 * Adds the changes that the values since the last call make at `tick`, and updates `in_gap`. There must be
 * under VCD_BLOCK_CHANGES before, and none in a gap.
 */
void vcd_levels_settle(struct vcd_levels *levels, int64_t tick);

/* Hands over the changes up to `tick`, or the gap that has ended. With neither, the block is of kind `quiet`.
 */
struct capture_block vcd_levels_take_block(struct vcd_levels *levels, int64_t tick,
                                           enum capture_block_kind quiet);

/* Whether a block must be taken before more is settled. */
static inline bool vcd_levels_full(const struct vcd_levels *levels)
{
    return levels->change_count >= VCD_BLOCK_CHANGES || levels->gap_began || levels->gap_ended;
}

static inline void vcd_levels_set(struct vcd_levels *levels, uint32_t channel, uint8_t value)
{
    struct vcd_bit *bit = &levels->bits[channel];
    /* With no branch, since the bits of a bus change at random. */
    const bool fresh = (bit->value != value) & !bit->touched;
    levels->touched[levels->touched_count] = (uint16_t)channel;
    levels->touched_count += fresh;
    bit->touched |= fresh;
    bit->value = value;
}

#endif
