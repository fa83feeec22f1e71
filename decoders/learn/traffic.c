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
static uint32_t hash_of(uint32_t index)
{
    const uint32_t hash = index * UINT32_C(0x9e3779b1);
    return (hash ^ hash >> 15) * UINT32_C(0x85ebca6b) >> 16;
}

bool learn_picks(uint32_t index, uint32_t count, uint32_t wanted)
{
    return hash_of(index) * count >> 16 < wanted;
}

void learn_sample_take(struct learn_sample *sample, uint32_t frame, const struct line_burst *burst,
                       const struct packet *packet)
{
    *sample = (struct learn_sample){.time_ns = burst->start_ns,
                                    .frame = (uint8_t)frame,
                                    .tailed = burst->tail_pulses != 0,
                                    .first_pulse = packet->first_pulse};
    memcpy(sample->pulses, burst->pulses, sizeof sample->pulses);
    bits_put(sample->pulses, burst->pulse_count, 64, packet->beyond);
    /* The first pulses of a start pattern are often out of shape. */
    uint32_t at = packet->first_pulse + 16U;
    uint64_t equal = 0;
    for (; equal == 0 && at < LINE_MAX_PULSES; at += equal == 0 ? 64 : bits_lowest(equal)) {
        const uint64_t levels = bits_get(sample->pulses, at, 64);
        equal = ~(levels ^ levels >> 1) & BITS_EVEN;
    }
    sample->valid_bits = (uint16_t)((at - packet->first_pulse) / 2);
}

bool learn_traffic_add(struct learn_traffic *traffic, const struct learn_grid *grid,
                       const struct learn_sample *sample)
{
    const struct learn_group *const last =
        &traffic->groups[traffic->group_count - (traffic->group_count > 0)];
    if (traffic->group_count == 0 || last->grid.capture != grid->capture || last->grid.fs != grid->fs ||
        last->grid.sender != grid->sender || last->first_pulse != sample->first_pulse)
        learn_traffic_break(traffic);
    if (traffic->packet_count == LEARN_MAX_PACKETS ||
        (traffic->broken && traffic->group_count == LEARN_MAX_GROUPS))
        return false;
    struct learn_packet *const slot = &traffic->packets[traffic->packet_count];
    if (traffic->broken)
        traffic->groups[traffic->group_count++] =
            (struct learn_group){.grid = *grid, .packets = slot, .first_pulse = sample->first_pulse};
    traffic->broken = false;
    *slot = (struct learn_packet){.sample = sample,
                                  .frame = sample->frame,
                                  .kept_back = hash_of(traffic->packet_count++) % 3 == 0,
                                  .sound = true,
                                  .valid_bits = sample->valid_bits};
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

/* The least length that more than one packet in `share` keeps within. */
static uint32_t low_length(const uint16_t *counts, uint32_t total, uint32_t share)
{
    uint32_t bits = 0;
    for (uint32_t seen = counts[0]; bits < LAYOUT_MAX_BITS && seen * share <= total;)
        seen += counts[++bits];
    return total > 0 ? bits : 0;
}

/* A tail only adds to a packet, and only the few that are damaged near their end fall short. */
uint32_t learn_group_measure(struct learn_group *group)
{
    uint16_t counts[LEARN_MAX_FRAMES][LAYOUT_MAX_BITS + 1] = {0};
    uint16_t lengths[LAYOUT_MAX_BITS + 1] = {0};
    uint32_t totals[LEARN_MAX_FRAMES] = {0};
    uint32_t tailed = 0;
    for (const struct learn_packet *packet = group->packets; packet < group->packets + group->count;
         packet++) {
        counts[packet->frame][packet->valid_bits < LAYOUT_MAX_BITS ? packet->valid_bits : LAYOUT_MAX_BITS]++;
        totals[packet->frame]++;
    }
    for (uint32_t frame = 0; frame < group->grid.frames; frame++) {
        const uint32_t bits = low_length(counts[frame], totals[frame], 8);
        group->profiles[frame].valid_bits = bits;
        group->profiles[frame].seen = totals[frame];
        lengths[bits] = (uint16_t)(lengths[bits] + totals[frame]);
    }
    for (const struct learn_packet *packet = group->packets; packet < group->packets + group->count; packet++)
        tailed += packet->sample->tailed || packet->valid_bits > group->profiles[packet->frame].valid_bits;
    group->tailed = 32 * tailed > group->count;
    return low_length(lengths, group->count, 2);
}

/* Counts, for each bit, the packets that differ from their frame's first. */
static void profile_group(struct learn_group *group)
{
    uint16_t unlike[LEARN_MAX_FRAMES][LAYOUT_MAX_BITS] = {0};
    for (struct learn_profile *profile = group->profiles; profile < group->profiles + group->grid.frames;
         profile++)
        *profile = (struct learn_profile){
            .seen = profile->seen, .valid_bits = profile->valid_bits, .extra = profile->extra};
    for (const struct learn_packet *packet = group->packets; packet < group->packets + group->count;
         packet++) {
        struct learn_profile *const profile = &group->profiles[packet->frame];
        if (!packet->sound || packet->kept_back)
            continue;
        if (profile->count++ == 0)
            memcpy(profile->usual, packet->bits, sizeof profile->usual);
        for (uint32_t word = 0; word < LAYOUT_MAX_BITS / 64; word++)
            for (uint64_t rest = packet->bits[word] ^ profile->usual[word]; rest != 0;)
                unlike[packet->frame][64 * word + bits_pop(&rest)]++;
    }
    for (uint32_t frame = 0; frame < group->grid.frames; frame++) {
        struct learn_profile *const profile = &group->profiles[frame];
        for (uint32_t bit = 0; bit < LAYOUT_MAX_BITS && profile->count > 0; bit++) {
            uint32_t others = unlike[frame][bit];
            if (2 * others > profile->count) {
                bits_flip(profile->usual, bit);
                others = profile->count - others;
            }
            if (others > 1 && others * STRAY_SHARE >= profile->count)
                bits_flip(profile->moving, bit);
        }
        profile->count = profile->count >= MIN_PROFILE_PACKETS ? profile->count : 0;
    }
}

void learn_traffic_profile(struct learn_traffic *traffic)
{
    for (uint32_t g = 0; g < traffic->group_count; g++)
        profile_group(&traffic->groups[g]);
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
