#include "src/formats/vcd_levels.h"

void vcd_levels_init(struct vcd_levels *levels, uint32_t channel_count)
{
    levels->channel_count = channel_count;
    levels->held = -1;
    for (uint32_t i = 0; i < channel_count; i++)
        levels->bits[i] =
            (struct vcd_bit){.value = VCD_UNKNOWN, .level = VCD_UNKNOWN, .resting = VCD_UNKNOWN};
}

static void take_value(struct vcd_levels *levels, uint16_t channel, int64_t tick)
{
    struct vcd_bit *bit = &levels->bits[channel];
    if (bit->resting == VCD_UNKNOWN)
        bit->resting = bit->value == VCD_HIGH;
    const uint8_t level = bit->value == VCD_FLOATING ? bit->resting : bit->value;
    levels->lost_count -= bit->lost;
    bit->lost = false;
    if (level == bit->level)
        return;
    if (!bit->moved && bit->level != VCD_UNKNOWN) {
        bit->moved = true;
        levels->moved_count++;
    }
    bit->level = level;
    levels->changes[levels->change_count++] = (struct capture_change){tick, channel, level};
}

static void restate(struct vcd_levels *levels, int64_t tick)
{
    levels->change_count = 0;
    for (uint32_t channel = 0; channel < levels->channel_count; channel++) {
        struct vcd_bit *bit = &levels->bits[channel];
        if (bit->value == VCD_UNKNOWN)
            bit->level = VCD_UNKNOWN;
        else
            levels->changes[levels->change_count++] =
                (struct capture_change){tick, (uint16_t)channel, bit->level};
    }
}

void vcd_levels_settle(struct vcd_levels *levels, int64_t tick)
{
    const uint32_t count_before = levels->change_count;
    int32_t lost = -1;
    for (uint32_t i = 0; i < levels->touched_count; i++) {
        const uint16_t channel = levels->touched[i];
        struct vcd_bit *bit = &levels->bits[channel];
        bit->touched = false;
        if (bit->value != VCD_UNKNOWN) {
            take_value(levels, channel, tick);
        } else if (bit->moved && !bit->lost) {
            bit->lost = true;
            levels->lost_count++;
            lost = channel;
        }
    }
    levels->touched_count = 0;
    const bool blind =
        levels->dump_off || (levels->lost_count != 0 && levels->lost_count == levels->moved_count);
    if (blind)
        levels->change_count = count_before;
    else if (levels->in_gap)
        restate(levels, tick);
    else if (levels->held < 0)
        levels->held = lost;
    if (blind == levels->in_gap)
        return;
    levels->in_gap = levels->gap_began = blind;
    levels->gap_ended = !blind;
    levels->gap_tick = tick;
}

struct capture_block vcd_levels_take_block(struct vcd_levels *levels, int64_t tick,
                                           enum capture_block_kind quiet)
{
    struct capture_block block = {CAPTURE_GAP, levels->in_gap || levels->gap_ended ? levels->gap_tick : tick,
                                  0, NULL, levels->changes};
    if (!levels->gap_ended) {
        block.kind = levels->change_count != 0 ? CAPTURE_CHANGES : quiet;
        block.count = levels->change_count;
        levels->change_count = 0;
    }
    levels->gap_began = levels->gap_ended = false;
    return block;
}
