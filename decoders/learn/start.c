/* The start pattern. Captures may differ in polarity, and in how much of its head merges with idle. */
#include "decoders/base/bits.h"
#include "decoders/layout/shape.h"
#include "decoders/learn/steps.h"

#include <stdlib.h>

#define SHORTEST_PULSES 4 /* the CRC shows how much longer it is */
#define AGREED_PULSES 8   /* between groups */
#define HEAD_PACKETS 96
#define HEAD_PULSES 128

struct head {
    uint64_t usual[HEAD_PULSES / 64];
    uint32_t steady; /* how many of them nearly all packets share */
    uint32_t end;    /* of the commonest packets, with any tail that they all have */
    bool flip;
    int32_t shift; /* how many more pulses show than in the first group */
};

static struct head head_of(struct learn_group *group)
{
    struct head head = {.steady = HEAD_PULSES, .end = group->first_pulse + 2 * learn_group_measure(group)};
    uint32_t highs[HEAD_PULSES] = {0};
    uint32_t count = 0;
    for (uint32_t i = 0; i < group->count; i++) {
        if (group->packets[i].kept_back || !learn_picks(i, group->count, HEAD_PACKETS))
            continue;
        count++;
        for (uint32_t pulse = 0; pulse < HEAD_PULSES; pulse++)
            highs[pulse] += bits_test(group->packets[i].sample->pulses, pulse);
    }
    for (uint32_t pulse = HEAD_PULSES; pulse-- > 0;) {
        const uint32_t high = highs[pulse];
        bits_put(head.usual, pulse, 1, 2 * high > count);
        if (pulse >= 2 && 5 * high > count && 5 * high < 4 * count)
            head.steady = pulse;
    }
    return head;
}

static int32_t first_run(const struct head *head)
{
    const uint64_t word = head->usual[0];
    return (int32_t)bits_lowest(((word & 1) != 0 ? ~word : word) | bits_one(LINE_IDLE_PULSES));
}

/* How many pulses agree with the first group's, or 0 if the lengths would not. */
static uint32_t agreement(const struct learn_group *first, const struct head *first_head,
                          const struct learn_group *group, const struct head *head)
{
    const int32_t growth = (int32_t)head->end - head->shift - (int32_t)first_head->end;
    const int32_t doubt = first->tailed || group->tailed ? 2 * SHAPE_TAIL_BITS : 0;
    if (growth % 2 != 0 || (abs(growth) > doubt &&
                            abs(growth - 2 * ((int32_t)group->grid.fs - (int32_t)first->grid.fs)) > doubt))
        return 0;
    const uint64_t ours = bits_get(head->usual, (uint32_t)(head->shift > 0 ? head->shift : 0), 64);
    const uint64_t theirs = bits_get(first_head->usual, (uint32_t)(head->shift < 0 ? -head->shift : 0), 64);
    return bits_lowest((ours ^ theirs ^ (head->flip ? UINT64_MAX : 0)) | bits_one(63));
}

static bool align(const struct learn_group *first, const struct head *first_head,
                  const struct learn_group *group, struct head *head)
{
    const int32_t shifts[] = {0, first_run(head), -first_run(first_head)};
    uint32_t most = 0;
    struct head trial = *head;
    for (uint32_t i = 0; i < 6; i++) {
        trial.flip = i % 2 != 0;
        trial.shift = shifts[i / 2];
        const uint32_t agreed = agreement(first, first_head, group, &trial);
        if (agreed > most) {
            most = agreed;
            *head = trial;
        }
    }
    return most >= AGREED_PULSES;
}

/* The earliest end of the start pattern: at a bit boundary, after any breach of the line code. */
static uint32_t start_end(const struct learn_group *group)
{
    uint32_t end = group->first_pulse;
    while (end < SHORTEST_PULSES)
        end += 2;
    return end;
}

static void cut_bits(struct learn_group *group, const struct head *head, uint32_t end,
                     struct learn_evidence *evidence)
{
    /* A bit is the inverse of its first pulse. */
    const uint64_t flip = head->flip ? 0 : UINT64_MAX;
    for (struct learn_packet *packet = group->packets; packet < group->packets + group->count; packet++) {
        const uint64_t *const pulses = packet->sample->pulses;
        const uint32_t valid_end = group->first_pulse + 2U * packet->sample->valid_bits;
        const uint32_t valid = valid_end > end ? (valid_end - end) / 2 : 0;
        packet->valid_bits = (uint16_t)(valid < LAYOUT_MAX_BITS ? valid : LAYOUT_MAX_BITS);
        if (packet->kept_back)
            learn_count(evidence, ((pulses[0] ^ head->usual[0]) & bits_mask(end)) == 0);
        for (uint32_t at = 0; at < packet->valid_bits; at += 32)
            bits_put(packet->bits, at, packet->valid_bits - at < 32 ? packet->valid_bits - at : 32,
                     bits_pack_even(bits_get(pulses, end + 2 * at, 64) ^ flip));
    }
    group->bit_count = learn_group_measure(group);
}

/* Tails hide how the lengths differ, so they are taken to follow FS, as is published. */
static void relate_lengths(struct learn_traffic *traffic, bool follow_fs)
{
    struct learn_group *const first = traffic->groups;
    for (const struct learn_group *group = first; group < first + traffic->group_count; group++)
        first->tailed |= group->tailed;
    for (struct learn_group *group = first + 1; group < first + traffic->group_count && first->tailed;
         group++) {
        const uint32_t bits = first->bit_count + (follow_fs ? group->grid.fs - first->grid.fs : 0);
        group->bit_count = bits <= LAYOUT_MAX_BITS ? bits : group->bit_count;
    }
}

static void write_start(const struct head *head, uint32_t end, bool head_shows, struct learn_start *start)
{
    const bool idle_high = bits_test(head->usual, 0) == head->flip;
    if (!head_shows) {
        start->idle = idle_high ? LINE_IDLE_HIGH : LINE_IDLE_LOW;
        if (end % 2 != 0)
            bits_put(start->pulses, start->pulse_count++, 1, idle_high);
    }
    for (uint32_t pulse = 0; pulse < end; pulse++)
        bits_put(start->pulses, start->pulse_count++, 1, bits_test(head->usual, pulse) != head->flip);
}

/* Lines the groups up with the first. One that will not is dropped, unless its whole source or sender would
 * be. */
static bool align_groups(struct learn_traffic *traffic, struct head *heads, struct error *error)
{
    struct learn_group *const groups = traffic->groups;
    uint64_t kept = 1;
    uint64_t captures = bits_one(groups[0].grid.capture);
    uint64_t senders = bits_one(groups[0].grid.sender);
    heads[0] = head_of(&groups[0]);
    for (uint32_t g = 1; g < traffic->group_count; g++) {
        struct head *const head = &heads[bits_count(kept)];
        *head = head_of(&groups[g]);
        if (align(&groups[0], &heads[0], &groups[g], head)) {
            kept |= bits_one(g);
            captures |= bits_one(groups[g].grid.capture);
            senders |= bits_one(groups[g].grid.sender);
        } else if (!bits_has(senders, groups[g].grid.sender)) {
            return error_set(error, ERROR_CHECK,
                             "the commands and the responses differ in start pattern or length, and they are "
                             "learnt as one shape of packet; --layout none still reads their timing");
        } else if (!bits_has(captures, groups[g].grid.capture)) {
            return error_set(
                error, ERROR_CHECK,
                "the packets of source %u begin or end unlike those of source %u, so they have no "
                "one layout; learn from each alone",
                groups[g].grid.capture + 1, groups[0].grid.capture + 1);
        }
    }
    learn_traffic_keep(traffic, kept);
    return true;
}

bool learn_start(struct learn_traffic *traffic, const struct learn_bus *bus, struct learn_start *start,
                 struct error *error)
{
    struct learn_group *const groups = traffic->groups;
    struct head heads[LEARN_MAX_GROUPS] = {0};
    if (!align_groups(traffic, heads, error))
        return false;
    uint32_t fullest = 0;
    bool head_shows = false;
    for (uint32_t g = 1; g < traffic->group_count; g++) {
        fullest = heads[g].shift > heads[fullest].shift ? g : fullest;
        head_shows |= heads[g].shift != 0;
    }
    uint32_t end = start_end(&groups[fullest]);
    for (uint32_t g = 0; g < traffic->group_count; g++)
        while ((int32_t)end - heads[fullest].shift + heads[g].shift < (int32_t)start_end(&groups[g]))
            end += 2;
    if (end > heads[fullest].steady || end >= LAYOUT_MAX_START_PULSES)
        return error_set(error, ERROR_CHECK, "the bursts share no start pattern, so they are not packets");
    write_start(&heads[fullest], end, head_shows, start);
    for (uint32_t g = 0; g < traffic->group_count; g++)
        cut_bits(&groups[g], &heads[g], (uint32_t)((int32_t)end - heads[fullest].shift + heads[g].shift),
                 &start->evidence);
    relate_lengths(traffic, bus->has_status);
    return true;
}
