/* The SA field: still within a frame, and the frame number plus a constant from frame to frame. */
#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

#define PUBLIC_FRAMES 2

bool learn_address_at(const struct learn_profile *profile, const struct layout_field *field, int32_t shift,
                      uint32_t sa)
{
    const int32_t offset = field->offset + shift;
    return offset >= 0 && offset + field->width <= LAYOUT_MAX_BITS &&
           bits_get(profile->moving, (uint32_t)offset, field->width) == 0 &&
           packet_field(field, profile->usual, (uint32_t)offset, field->width) == sa;
}

/* How many stations' frames hold their own address. If one does not, none counts. */
static uint32_t followers(const struct learn_group *group, const struct layout_field *field, int32_t shift,
                          uint32_t turn)
{
    uint32_t count = 0;
    for (uint32_t frame = 0; frame < group->grid.frames; frame++) {
        const struct learn_profile *const profile = &group->profiles[frame];
        if (profile->count == 0)
            continue;
        const uint32_t sa = learn_sa(group, turn, frame);
        if (sa > group->grid.fs)
            continue;
        if (!learn_address_at(profile, field, shift, sa) &&
            (profile->extra == 0 || !learn_address_at(profile, field, shift + profile->extra, sa)))
            return 0;
        count++;
    }
    return count;
}

/* The turns that the field suggests. Of any three frames, one is a station's. Returns how many. */
static uint32_t suggest_turns(const struct learn_group *group, const struct layout_field *field,
                              uint32_t offset, uint32_t turns[PUBLIC_FRAMES + 1])
{
    uint32_t count = 0;
    for (uint32_t frame = 0, seen = 0; frame < group->grid.frames && seen <= PUBLIC_FRAMES; frame++) {
        const struct learn_profile *const profile = &group->profiles[frame];
        if (profile->count == 0 || profile->extra != 0)
            continue;
        seen++;
        const uint32_t sa = (uint32_t)packet_field(field, profile->usual, offset, field->width);
        if (sa >= group->grid.first_sa && sa <= group->grid.fs)
            turns[count++] = learn_frame(group, frame, sa);
    }
    return count;
}

/* Stations count first; of equals, the one wins that agrees with a numbering that is no guess. */
static uint32_t score(const struct learn_traffic *traffic, struct learn_address *address)
{
    const struct layout_field *const field = &address->field;
    uint32_t total = 0;
    bool several = false; /* with a free constant, any bits follow one frame */
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        const uint32_t offset = field->offset + (field->after_status ? learn_growth(traffic, group) : 0);
        if (offset > group->bit_count || offset + field->width > group->bit_count)
            return 0;
        uint32_t best = 0;
        uint32_t turns[PUBLIC_FRAMES + 1];
        for (uint32_t left = suggest_turns(group, field, offset, turns); left-- > 0;) {
            const uint32_t turn = turns[left];
            const uint32_t count = followers(group, field, (int32_t)offset - field->offset, turn);
            const uint32_t points =
                2 * LEARN_MAX_GROUPS * count + (count > 0 && turn == 0 && group->grid.numbered);
            several |= count > 1;
            if (points > best) {
                best = points;
                address->turns[g] = turn;
            }
        }
        if (best == 0)
            return 0;
        total += best;
    }
    return several ? total : 0;
}

uint32_t learn_address_find(const struct learn_traffic *traffic, const struct learn_bus *bus,
                            const struct learn_field *crc, struct learn_address found[LEARN_MAX_CANDIDATES])
{
    const uint32_t variants = learn_lengths_differ(traffic) ? 8 : 4;
    uint32_t best = 1;
    uint32_t count = 0;
    for (uint32_t offset = 0; offset + bus->sa_bits <= traffic->groups[0].bit_count; offset++) {
        for (uint32_t variant = 0; variant < variants && !learn_hits(crc, offset, bus->sa_bits); variant++) {
            struct learn_address address = {.field =
                                                learn_candidate(ROLE_SA, offset, bus->sa_bits, variant % 4)};
            address.field.after_status = variant >= 4;
            const uint32_t points = score(traffic, &address);
            if (points > best) {
                best = points;
                count = 0;
            }
            if (points == best && count < LEARN_MAX_CANDIDATES)
                found[count++] = address;
        }
    }
    return count;
}

void learn_address_check(const struct learn_traffic *traffic, struct learn_fields *fields)
{
    const struct layout_field *const field = &fields->sa.field;
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        const uint32_t offset = learn_place(traffic, group, &fields->status, field->offset);
        for (uint32_t i = 0; i < group->count; i++) {
            const struct learn_packet *const packet = &group->packets[i];
            const uint32_t sa = learn_sa(group, fields->turns[g], packet->frame);
            if (packet->sound && packet->kept_back && learn_is_usual(group, fields->turns[g], packet->frame))
                learn_count(&fields->sa.evidence,
                            packet_field(field, packet->bits, offset, field->width) == sa);
        }
    }
}
