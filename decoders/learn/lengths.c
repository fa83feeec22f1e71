/* Frames whose packets have a length of their own, such as an I/O station's or a public frame's. */
#include "decoders/base/bits.h"
#include "decoders/learn/crc_shape.h"
#include "decoders/learn/steps.h"

#include <stdio.h>

#define TRIED_PACKETS 12 /* of a frame */

static bool passes(const struct learn_packet *packet, struct crc_shape shape,
                   const struct crc_finding *finding, int32_t extra)
{
    shape.place.field += (uint32_t)extra;
    shape.place.end += (uint32_t)extra;
    return (int32_t)shape.place.end > (int32_t)shape.place.begin &&
           shape.place.field + shape.width <= packet->valid_bits &&
           crc_shape_residue(&shape, &finding->crc, packet->bits, finding->inverted) == 0;
}

/* With no final XOR, a 0 after the CRC passes too; a tie goes to the length that is likelier in itself. */
static int32_t find_extra(const struct learn_group *group, uint32_t frame, const struct crc_shape *shape,
                          const struct crc_finding *finding, const struct learn_packet *const *tried,
                          uint32_t count)
{
    const int32_t shown = (int32_t)group->profiles[frame].valid_bits;
    const int32_t most =
        shown - (int32_t)(group->tailed ? shape->place.field + shape->width : group->bit_count);
    int32_t best = 0;
    uint32_t best_points = 0;
    for (int32_t extra = most - (group->tailed ? CRC_SEARCH_TRAILER_BITS : 0); extra <= most; extra++) {
        uint32_t passed = 0;
        for (uint32_t i = 0; i < count && tried[i] != NULL && i < 2 * passed + 4; i++)
            passed += passes(tried[i], *shape, finding, extra);
        bool shared = false;
        for (uint32_t other = 0; other < frame; other++)
            shared |= group->profiles[other].extra == extra;
        const uint32_t points = 8 * passed + 4U * (extra == 0) + 2U * (extra % 8 == 0) + shared;
        if (2 * passed > count && points > best_points) {
            best = extra;
            best_points = points;
        }
    }
    return best;
}

void learn_lengths_find(struct learn_group *group, const struct crc_finding *finding, uint32_t index)
{
    const struct crc_shape shape = crc_shape_of(finding, index);
    const struct learn_packet *tried[LEARN_MAX_FRAMES][TRIED_PACKETS] = {{NULL}};
    uint32_t counts[LEARN_MAX_FRAMES] = {0};
    uint32_t passed[LEARN_MAX_FRAMES] = {0};
    struct learn_packet *const end = group->packets + group->count;
    for (struct learn_packet *packet = group->packets; packet < end; packet++) {
        if (counts[packet->frame] == TRIED_PACKETS)
            continue;
        tried[packet->frame][counts[packet->frame]++] = packet;
        passed[packet->frame] += passes(packet, shape, finding, 0);
    }
    for (uint32_t frame = 0; frame < group->grid.frames && shape.place.end <= shape.place.field; frame++)
        if (counts[frame] > 1 && passed[frame] < counts[frame])
            group->profiles[frame].extra =
                find_extra(group, frame, &shape, finding, tried[frame], counts[frame]);
    for (struct learn_packet *packet = group->packets; packet < end; packet++)
        packet->sound = passes(packet, shape, finding, group->profiles[packet->frame].extra);
}

uint32_t learn_lengths_rebase(struct learn_traffic *traffic, const uint32_t *turns)
{
    int32_t longest = 0;
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        for (uint32_t frame = 0; frame < group->grid.frames; frame++) {
            const struct learn_profile *const profile = &group->profiles[frame];
            if (profile->count > 0 && learn_sa(group, turns[g], frame) <= group->grid.fs &&
                profile->extra > longest)
                longest = profile->extra;
        }
    }
    for (struct learn_group *group = traffic->groups; group < traffic->groups + traffic->group_count;
         group++) {
        group->bit_count += (uint32_t)longest;
        group->bit_count = group->bit_count < LAYOUT_MAX_BITS ? group->bit_count : LAYOUT_MAX_BITS;
        for (uint32_t frame = 0; frame < group->grid.frames; frame++)
            group->profiles[frame].extra -= longest;
    }
    return (uint32_t)longest;
}

/* The layout's fields from `first` up to `end` hold the missing bits. */
struct gap {
    uint32_t first, end;
};

static void narrow(struct gap *gap, const struct layout *layout, enum layout_role role, bool moved)
{
    const uint32_t index = (uint32_t)layout->by_role[role];
    if (moved && index < gap->end)
        gap->end = index;
    else if (!moved && index >= gap->first)
        gap->first = index + 1;
}

/* Fails if the bits could be missing from several fields, and the data would be read differently. */
static bool shorten(const struct layout *layout, struct gap gap, uint32_t missing,
                    struct layout_length *length)
{
    uint32_t spare[2] = {0}; /* unknown bits before the data, and after */
    uint32_t pieces = 0;
    uint32_t data = 0;
    for (uint32_t i = gap.first; i < gap.end; i++) {
        const struct layout_field *const field = &layout->fields[i];
        pieces += field->role == ROLE_DATA;
        data = field->role == ROLE_DATA ? i : data;
        spare[pieces > 0] += field->role == ROLE_UNKNOWN ? field->width : 0;
    }
    const bool data_may = pieces > 0 && missing % 8 == 0 && missing < layout->fields[data].width;
    if (pieces == 1 && data_may && spare[0] + spare[1] < missing) {
        length->extra[data] = (int16_t) - (int32_t)missing;
        return true;
    }
    if (pieces > 1 || data_may || (spare[0] > 0 && spare[1] > 0))
        return false;
    for (uint32_t i = gap.end; i-- > gap.first;) {
        const uint32_t width = layout->fields[i].role == ROLE_UNKNOWN ? layout->fields[i].width : 0;
        const uint32_t cut = width < missing ? width : missing;
        length->extra[i] = (int16_t) - (int32_t)cut;
        missing -= cut;
    }
    return missing == 0;
}

static bool list_length(const struct learn_group *group, uint32_t frame, struct learn_result *result)
{
    struct layout *const layout = &result->layout;
    const struct learn_fields *const fields = &result->fields;
    const struct learn_profile *const profile = &group->profiles[frame];
    struct layout_length length = {0};
    snprintf(length.name, sizeof length.name, "shorter-by-%d", -profile->extra);
    if (layout_find_length(layout, length.name) != NULL)
        return true;
    struct gap gap = {layout->crc_first, (uint32_t)layout->by_role[ROLE_CRC]};
    narrow(&gap, layout, ROLE_SA,
           !learn_address_at(profile, &fields->sa.field, 0, learn_sa(group, fields->turns[0], frame)));
    if (layout_has(layout, ROLE_STATUS))
        narrow(&gap, layout, ROLE_STATUS,
               learn_status_shift(group, fields->turns[0], frame, &fields->status.field) != 0);
    if (layout->length_count == LAYOUT_MAX_LENGTHS ||
        !shorten(layout, gap, (uint32_t)-profile->extra, &length))
        return false;
    layout->lengths[layout->length_count++] = length;
    return true;
}

void learn_lengths_list(const struct learn_traffic *traffic, struct learn_result *result)
{
    const struct learn_group *const group = traffic->groups;
    const struct layout *const layout = &result->layout;
    for (uint32_t frame = 0;
         frame < group->grid.frames && layout_has(layout, ROLE_SA) && layout_has(layout, ROLE_CRC); frame++) {
        const struct learn_profile *const profile = &group->profiles[frame];
        const uint32_t sa = learn_sa(group, result->fields.turns[0], frame);
        if (sa > group->grid.fs || profile->seen < LEARN_MIN_PACKETS)
            continue;
        /* One that is not listed is still read up to its address, if that comes early. */
        const bool listed = profile->count > 0 && (profile->extra == 0 || list_length(group, frame, result));
        if (!listed && (profile->count > 0 ? !learn_address_at(profile, &result->fields.sa.field, 0, sa)
                                           : profile->valid_bits < group->bit_count))
            result->unread |= bits_one(sa);
    }
}
