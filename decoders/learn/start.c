/* The start pattern. Captures may differ in polarity, and in how much of its head merges with idle. */
#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

/*
 * Constant fields look like more start pattern, and need not be constant on another day. So it is taken to be
 * this short until the CRC shows where it ends.
 */
#define CLEAN_PULSES 16
#define MIN_PULSES 8
#define HEAD_PULSES 128

struct head {
    uint64_t usual[HEAD_PULSES / 64];
    uint32_t steady; /* how many of them nearly all packets share */
    bool flip;
    int32_t shift; /* how many more pulses show than in the first group */
};

static struct head head_of(const struct learn_group *group)
{
    struct head head = {.steady = HEAD_PULSES};
    for (uint32_t pulse = HEAD_PULSES; pulse-- > 0;) {
        uint32_t count = 0;
        uint32_t high = 0;
        for (uint32_t i = 0; i < group->count; i++) {
            count += !group->packets[i].kept_back;
            high += !group->packets[i].kept_back && bits_test(group->packets[i].pulses, pulse);
        }
        bits_put(head.usual, pulse, 1, 2 * high > count);
        if (5 * high > count && 5 * high < 4 * count)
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
    const int32_t growth = (int32_t)group->end_pulse - head->shift - (int32_t)first->end_pulse;
    if (growth != 0 && growth != 2 * ((int32_t)group->grid.fs - (int32_t)first->grid.fs))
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
    return most >= MIN_PULSES;
}

/* Where the start pattern ends in a group's bursts: at a bit boundary, after any breach of the line code. */
static uint32_t start_end(const struct learn_group *group, const struct head *head)
{
    const uint32_t wanted = group->first_pulse > 1 ? MIN_PULSES : CLEAN_PULSES;
    uint32_t end = group->first_pulse;
    while (end + 2 <= wanted && end + 2 <= head->steady)
        end += 2;
    return end;
}

static void cut_bits(struct learn_group *group, const struct head *head, uint32_t end,
                     struct learn_evidence *evidence)
{
    const uint32_t count = (group->end_pulse - end) / 2;
    group->bit_count = count < LAYOUT_MAX_BITS ? count : LAYOUT_MAX_BITS;
    for (uint32_t i = 0; i < group->count; i++) {
        struct learn_packet *const packet = &group->packets[i];
        packet->sound = ((packet->pulses[0] ^ head->usual[0]) & bits_mask(end)) == 0;
        if (packet->kept_back)
            learn_count(evidence, packet->sound);
        for (uint32_t bit = 0; bit < group->bit_count; bit++)
            bits_put(packet->bits, bit, 1, bits_test(packet->pulses, end + 2 * bit) == head->flip);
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

bool learn_start(struct learn_traffic *traffic, struct learn_start *start, struct error *error)
{
    struct learn_group *const groups = traffic->groups;
    struct head heads[LEARN_MAX_GROUPS] = {head_of(&groups[0])};
    uint32_t fullest = 0;
    bool head_shows = false;
    for (uint32_t g = 1; g < traffic->group_count; g++) {
        heads[g] = head_of(&groups[g]);
        const bool aligned = align(&groups[0], &heads[0], &groups[g], &heads[g]);
        if (!aligned && groups[g].grid.sender != groups[0].grid.sender)
            return error_set(error, ERROR_CHECK,
                             "the commands and the responses differ in start pattern or length, and a layout "
                             "describes one shape of packet; --layout none still reads their timing");
        if (!aligned)
            return error_set(
                error, ERROR_CHECK,
                "the packets of source %u begin or end unlike those of source %u, so they have no "
                "one layout; learn from each alone",
                groups[g].grid.capture + 1, groups[0].grid.capture + 1);
        fullest = heads[g].shift > heads[fullest].shift ? g : fullest;
        head_shows |= heads[g].shift != 0;
    }
    const uint32_t end = start_end(&groups[fullest], &heads[fullest]);
    if (end < MIN_PULSES - 1 || end >= LAYOUT_MAX_START_PULSES)
        return error_set(error, ERROR_CHECK, "the bursts share no start pattern, so they are not packets");
    write_start(&heads[fullest], end, head_shows, start);
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const int32_t own_end = (int32_t)end - heads[fullest].shift + heads[g].shift;
        if (own_end <= 0)
            return error_set(error, ERROR_CHECK, "the sources share no start pattern; learn from each alone");
        cut_bits(&groups[g], &heads[g], (uint32_t)own_end, &start->evidence);
    }
    return true;
}
