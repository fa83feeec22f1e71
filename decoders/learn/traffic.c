#include "decoders/learn/traffic.h"

#include "decoders/base/bits.h"

#include <string.h>

#define MIN_PROFILE_PACKETS 3
#define STRAY_SHARE 32 /* a bit that differs in fewer than one packet in so many may just be damaged */

void learn_traffic_break(struct learn_traffic *traffic)
{
    if (traffic->group_count > 0 && traffic->groups[traffic->group_count - 1].count < LEARN_MIN_PACKETS)
        traffic->packet_count -= traffic->groups[--traffic->group_count].count;
    traffic->broken = true;
}

/* By a hash, because every third packet could be all of one station's, or all with one bit of a counter. */
static bool keeps_back(uint32_t index)
{
    uint32_t hash = index * UINT32_C(0x9e3779b1);
    hash = (hash ^ hash >> 15) * UINT32_C(0x85ebca6b);
    return (hash >> 16) % 3 == 0;
}

bool learn_traffic_add(struct learn_traffic *traffic, const struct learn_grid *grid, uint32_t frame,
                       const struct line_burst *burst, const struct packet *packet)
{
    const uint32_t end_pulse = packet->first_pulse + 2U * packet->bit_count;
    const struct learn_group *const last =
        &traffic->groups[traffic->group_count - (traffic->group_count > 0)];
    if (traffic->group_count == 0 || last->grid.capture != grid->capture || last->grid.fs != grid->fs ||
        last->grid.sender != grid->sender || last->first_pulse != packet->first_pulse ||
        last->end_pulse != end_pulse)
        learn_traffic_break(traffic);
    if (traffic->packet_count == LEARN_MAX_PACKETS ||
        (traffic->broken && traffic->group_count == LEARN_MAX_GROUPS))
        return false;
    struct learn_packet *const slot = &traffic->packets[traffic->packet_count];
    if (traffic->broken)
        traffic->groups[traffic->group_count++] = (struct learn_group){
            .grid = *grid, .packets = slot, .first_pulse = packet->first_pulse, .end_pulse = end_pulse};
    traffic->broken = false;
    *slot = (struct learn_packet){.time_ns = burst->start_ns,
                                  .frame = (uint8_t)frame,
                                  .kept_back = keeps_back(traffic->packet_count++)};
    memcpy(slot->pulses, burst->pulses, sizeof slot->pulses);
    traffic->groups[traffic->group_count - 1].count++;
    return true;
}

void learn_traffic_keep(struct learn_traffic *traffic, uint64_t groups)
{
    uint32_t kept = 0;
    for (uint32_t g = 0; g < traffic->group_count; g++)
        if (bits_has(groups, g))
            traffic->groups[kept++] = traffic->groups[g];
    traffic->group_count = kept;
}

static void profile_frame(struct learn_group *group, uint32_t frame)
{
    uint32_t ones[LAYOUT_MAX_BITS] = {0};
    uint32_t count = 0;
    for (uint32_t i = 0; i < group->count; i++) {
        const struct learn_packet *const packet = &group->packets[i];
        if (packet->frame != frame || !packet->sound || packet->kept_back)
            continue;
        count++;
        for (uint32_t bit = 0; bit < group->bit_count; bit++)
            ones[bit] += bits_test(packet->bits, bit);
    }
    struct learn_profile *const profile = &group->profiles[frame];
    *profile = (struct learn_profile){.count = count >= MIN_PROFILE_PACKETS ? count : 0};
    for (uint32_t bit = 0; bit < group->bit_count; bit++) {
        const bool usual = 2 * ones[bit] > count;
        const uint32_t others = usual ? count - ones[bit] : ones[bit];
        bits_put(profile->usual, bit, 1, usual);
        bits_put(profile->moving, bit, 1, others > 1 && others * STRAY_SHARE >= count);
    }
}

void learn_traffic_profile(struct learn_traffic *traffic)
{
    for (uint32_t g = 0; g < traffic->group_count; g++)
        for (uint32_t frame = 0; frame < traffic->groups[g].grid.frames; frame++)
            profile_frame(&traffic->groups[g], frame);
}

uint32_t learn_traffic_constant_head(const struct learn_traffic *traffic)
{
    const struct learn_profile *first = NULL;
    uint32_t count = traffic->groups[0].bit_count;
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        for (uint32_t frame = 0; frame < traffic->groups[g].grid.frames; frame++) {
            const struct learn_profile *const profile = &traffic->groups[g].profiles[frame];
            if (profile->count == 0)
                continue;
            first = first != NULL ? first : profile;
            for (uint32_t bit = 0; bit < count; bit++)
                if (bits_test(profile->moving, bit) ||
                    bits_test(profile->usual, bit) != bits_test(first->usual, bit))
                    count = bit;
        }
    }
    return first != NULL ? count : 0;
}
