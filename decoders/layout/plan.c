/* Where the fields stand in a packet of a given length and FS. */
#include "decoders/layout/layout.h"

#include "decoders/base/bits.h"

#define MAX_FS 63
/* With fewer bits before it, a CRC says too little: a run of zeros can pass. */
#define MIN_UNLISTED_BITS 16

static uint16_t role_bit(enum layout_role role)
{
    return role == ROLE_UNKNOWN ? 0 : (uint16_t)bits_one(role);
}

static int32_t extra_of(const struct layout_length *length, uint32_t index)
{
    return length != NULL ? length->extra[index] : 0;
}

/*
 * With `seen_fs`: the unknown fields that have room for a status, as a bit for each. One before the address
 * counts only if there is no other, as the frame grid would show a wrong address.
 */
static uint64_t status_places(const struct layout *layout, const struct layout_length *length)
{
    uint64_t places = 0;
    for (uint32_t i = 0; layout->seen_fs != 0 && i < layout->field_count; i++)
        if (layout->fields[i].role == ROLE_UNKNOWN &&
            layout->fields[i].width + extra_of(length, i) > (int32_t)layout->seen_fs)
            places |= bits_one(i);
    const uint64_t after_sa = places & ~bits_mask((uint32_t)(layout->by_role[ROLE_SA] + 1));
    return after_sa != 0 ? after_sa : places;
}

static bool has_status_bits(const struct layout *layout, const struct layout_length *length)
{
    return layout_follows_fs(layout) && (length == NULL || !length->no_status);
}

static uint32_t fixed_bits_of(const struct layout *layout, const struct layout_length *length)
{
    int32_t bits = (int32_t)layout->fixed_bits;
    for (uint32_t i = 0; length != NULL && i < layout->field_count; i++)
        bits += length->extra[i];
    return (uint32_t)bits;
}

uint32_t layout_length_bits(const struct layout *layout, const struct layout_length *length, uint32_t fs)
{
    const uint32_t fixed = fixed_bits_of(layout, length);
    if (has_status_bits(layout, length))
        return fixed + fs + 1;
    return fs != 0 && status_places(layout, length) != 0 ? fixed + fs - layout->seen_fs : fixed;
}

int32_t layout_length_fs(const struct layout *layout, const struct layout_length *length, uint32_t bits)
{
    const int32_t more = (int32_t)bits - (int32_t)fixed_bits_of(layout, length);
    const bool status = has_status_bits(layout, length);
    if (!status && (more == 0 || status_places(layout, length) == 0))
        return more == 0 ? (int32_t)layout->only_fs : -1;
    const int32_t fs = status ? more - 1 : more + (int32_t)layout->seen_fs;
    return fs >= 1 && fs <= MAX_FS && (layout->only_fs == 0 || fs == (int32_t)layout->only_fs) ? fs : -1;
}

/* Widens the first place that may hold the status. What stands between it and the last could be anywhere. */
static void stretch(const struct layout *layout, uint64_t places, int32_t more, struct layout_plan *plan)
{
    for (uint32_t i = bits_lowest(places) + 1; i <= layout->field_count; i++) {
        plan->at[i] = (uint16_t)(plan->at[i] + more);
        if (i < bits_highest(places) && layout->fields[i].role != ROLE_CRC)
            plan->absent |= role_bit(layout->fields[i].role);
    }
}

void layout_plan(const struct layout *layout, const struct layout_length *length, uint32_t fs,
                 struct layout_plan *plan)
{
    uint32_t at = 0;
    plan->absent = 0;
    for (uint32_t i = 0; i < layout->field_count; i++) {
        plan->at[i] = (uint16_t)at;
        at += layout_field_width(&layout->fields[i], fs);
    }
    plan->at[layout->field_count] = (uint16_t)at;
    if (length == NULL && layout->seen_fs == 0)
        return;
    int32_t moved = 0;
    for (uint32_t i = 0; length != NULL && i < layout->field_count; i++) {
        const struct layout_field *const field = &layout->fields[i];
        moved += field->width == 0 && length->no_status ? -(int32_t)(fs + 1) : length->extra[i];
        plan->at[i + 1] = (uint16_t)(plan->at[i + 1] + moved);
        if (plan->at[i + 1] == plan->at[i] && field->role != ROLE_UNKNOWN &&
            layout->by_role[field->role] == (int32_t)i)
            plan->absent |= role_bit(field->role);
    }
    const uint64_t places = fs != 0 && fs != layout->seen_fs ? status_places(layout, length) : 0;
    if (places != 0)
        stretch(layout, places, (int32_t)fs - (int32_t)layout->seen_fs, plan);
}

/* How many fields lead up to the address and its copy, with no data or status before them. */
static uint32_t head_fields(const struct layout *layout)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < layout->field_count; i++) {
        const enum layout_role role = layout->fields[i].role;
        if (role == ROLE_DATA || role == ROLE_STATUS || role == ROLE_CRC)
            break;
        count =
            role == ROLE_SA || (i == count && (role == ROLE_KIND || role == ROLE_DIRECTION)) ? i + 1 : count;
    }
    return count;
}

bool layout_plan_unlisted(const struct layout *layout, uint32_t bits, struct layout_plan *plan)
{
    if (!layout_has(layout, ROLE_CRC))
        return false;
    const uint32_t crc = (uint32_t)layout->by_role[ROLE_CRC];
    const uint32_t head = head_fields(layout);
    layout_plan(layout, NULL, 0, plan);
    const int32_t more = (int32_t)bits - plan->at[layout->field_count];
    /* The difference must lie in what the CRC covers, or any length would pass. */
    const uint32_t first = head > layout->crc_first ? head : layout->crc_first;
    const uint32_t end = crc <= layout->crc_last ? crc : layout->crc_last + 1;
    if (first >= end || plan->at[end] + more < plan->at[first] ||
        plan->at[end] + more < plan->at[layout->crc_first] + MIN_UNLISTED_BITS)
        return false;
    for (uint32_t i = head; i <= layout->field_count; i++) {
        plan->at[i] = i >= end ? (uint16_t)(plan->at[i] + more) : plan->at[i < first ? i : first];
        if (i < layout->field_count && i != crc && layout->fields[i].role != ROLE_UNKNOWN &&
            layout->by_role[layout->fields[i].role] == (int32_t)i)
            plan->absent |= role_bit(layout->fields[i].role);
    }
    return true;
}
