/* The fields of a bus with a center, from how its commands and their responses compare. */
#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

#define STRAYS 1 /* so many packets may be damaged in a bit, and still have passed the CRC */

static void pair(struct learn_group *responses, const struct learn_group *commands)
{
    const struct learn_packet *latest[LEARN_MAX_FRAMES] = {NULL};
    for (uint32_t r = 0, c = 0; r < responses->count; r++) {
        struct learn_packet *const response = &responses->packets[r];
        for (; c < commands->count && commands->packets[c].sample->time_ns < response->sample->time_ns; c++)
            latest[commands->packets[c].frame] = &commands->packets[c];
        const struct learn_packet *const command = latest[response->frame];
        if (command != NULL && command->sound &&
            response->sample->time_ns - command->sample->time_ns < responses->grid.cycle_ns)
            response->command = command;
    }
}

/* Of one bit. */
struct tally {
    uint32_t ones[LEARN_SENDERS];
    uint32_t unlike; /* the response's and its command's */
};

static void tally_packet(const struct learn_packet *packet, enum learn_sender sender, uint32_t bit_count,
                         struct tally *tallies)
{
    for (uint32_t word = 0; 64 * word < bit_count; word++) {
        const uint64_t mask = bits_mask(bit_count - 64 * word);
        for (uint64_t rest = packet->bits[word] & mask; rest != 0;)
            tallies[64 * word + bits_pop(&rest)].ones[sender]++;
        if (packet->command == NULL)
            continue;
        for (uint64_t rest = (packet->bits[word] ^ packet->command->bits[word]) & mask; rest != 0;)
            tallies[64 * word + bits_pop(&rest)].unlike++;
    }
}

static uint8_t traits_of(const struct tally *tally, const uint32_t packets[LEARN_SENDERS], bool paired)
{
    bool varies[LEARN_SENDERS];
    bool high[LEARN_SENDERS];
    for (enum learn_sender sender = 0; sender < LEARN_SENDERS; sender++) {
        varies[sender] = tally->ones[sender] > STRAYS && packets[sender] - tally->ones[sender] > STRAYS;
        high[sender] = 2 * tally->ones[sender] > packets[sender];
    }
    const bool still = !varies[LEARN_CENTER] && !varies[LEARN_STATION];
    return (uint8_t)((paired && tally->unlike <= STRAYS ? TRAIT_ECHO : 0) |
                     (paired && still && high[LEARN_CENTER] != high[LEARN_STATION] ? TRAIT_OPPOSED : 0) |
                     (varies[LEARN_CENTER] ? TRAIT_COMMANDS_VARY : 0) |
                     (varies[LEARN_STATION] ? TRAIT_RESPONSES_VARY : 0) |
                     (high[LEARN_CENTER] ? TRAIT_HIGH : 0));
}

void learn_exchange_survey(struct learn_traffic *traffic)
{
    struct learn_group *const groups = traffic->groups;
    for (uint32_t r = 0; r < traffic->group_count; r++)
        for (uint32_t c = 0; c < traffic->group_count; c++)
            if (groups[r].grid.sender == LEARN_STATION && groups[c].grid.sender == LEARN_CENTER &&
                groups[r].grid.capture == groups[c].grid.capture)
                pair(&groups[r], &groups[c]);
    struct tally tallies[LAYOUT_MAX_BITS] = {0};
    uint32_t packets[LEARN_SENDERS] = {0};
    bool paired = false;
    for (const struct learn_group *group = groups; group < groups + traffic->group_count; group++) {
        for (const struct learn_packet *packet = group->packets; packet < group->packets + group->count;
             packet++) {
            if (!packet->sound || packet->kept_back)
                continue;
            packets[group->grid.sender]++;
            paired |= packet->command != NULL;
            tally_packet(packet, group->grid.sender, groups[0].bit_count, tallies);
        }
    }
    for (uint32_t bit = 0; bit < groups[0].bit_count; bit++)
        traffic->traits[bit] = traits_of(&tallies[bit], packets, paired);
}

/* The bits that no field has taken, and that have just the traits `wanted` of those in `mask`. */
struct spare {
    uint32_t count, first, last;
};

static struct spare spare_bits(const struct learn_traffic *traffic, const struct learn_fields *fields,
                               uint32_t mask, uint32_t wanted)
{
    struct spare spare = {0};
    for (uint32_t bit = 0; bit < traffic->groups[0].bit_count; bit++) {
        if ((traffic->traits[bit] & mask) != wanted || learn_hits_any(fields, bit, 1))
            continue;
        spare.first = spare.count++ == 0 ? bit : spare.first;
        spare.last = bit;
    }
    return spare;
}

/* A field of one bit, which is 0 in commands. */
static struct learn_field lone_bit(const struct learn_traffic *traffic, enum layout_role role,
                                   struct spare spare)
{
    struct learn_field found = {.outcome = spare.count == 1   ? LEARN_FOUND
                                           : spare.count == 0 ? LEARN_NOT_FOUND
                                                              : LEARN_AMBIGUOUS,
                                .field = learn_candidate(role, spare.first, 1, 0)};
    found.field.inverted = (traffic->traits[spare.first] & TRAIT_HIGH) != 0;
    return found;
}

static void check_direction(const struct learn_traffic *traffic, struct learn_field *direction)
{
    for (const struct learn_group *group = traffic->groups; group < traffic->groups + traffic->group_count;
         group++)
        for (const struct learn_packet *packet = group->packets; packet < group->packets + group->count;
             packet++)
            if (packet->sound && packet->kept_back)
                learn_count(&direction->evidence,
                            (packet_field(&direction->field, packet->bits, direction->field.offset, 1) ==
                             0) == (group->grid.sender == LEARN_CENTER));
}

/* How a reading of the command bears out what is usual: mostly 0, which asks for Di, or counting upwards. */
struct usage {
    uint32_t commands, zeros, changes, steps;
    uint64_t sum;
};

static struct usage usage_of(const struct learn_traffic *traffic, const struct layout_field *field)
{
    struct usage usage = {0};
    for (const struct learn_group *group = traffic->groups; group < traffic->groups + traffic->group_count;
         group++) {
        uint64_t latest[LEARN_MAX_FRAMES] = {0};
        for (const struct learn_packet *packet = group->packets; packet < group->packets + group->count;
             packet++) {
            if (!packet->sound || group->grid.sender != LEARN_CENTER)
                continue;
            const uint64_t value = packet_field(field, packet->bits, field->offset, field->width);
            usage.commands++;
            usage.zeros += value == 0;
            usage.sum += value;
            usage.changes += value != latest[packet->frame] && value > 1;
            usage.steps += value == latest[packet->frame] + 1 && value > 1;
            latest[packet->frame] = value;
        }
    }
    return usage;
}

static bool counts_upwards(const struct usage *usage)
{
    return usage->steps >= 4 && 3 * usage->steps > 2 * usage->changes;
}

/* From the top: counting, zeros, the address's order and sense, and low values. */
static uint64_t command_points(const struct usage *usage, uint32_t order_unlike)
{
    const uint32_t zeros = 2 * usage->zeros > usage->commands ? 2 : usage->zeros > 0;
    const uint64_t rank = 32U * counts_upwards(usage) + 4 * zeros + 3 - order_unlike;
    return (rank + 1) * UINT32_MAX - usage->sum;
}

static bool splits(uint32_t edge, uint32_t offset, uint32_t width)
{
    return edge > offset && edge < offset + width;
}

static void find_command(const struct learn_traffic *traffic, uint32_t width, struct spare varying,
                         struct learn_result *result)
{
    struct learn_fields *const fields = &result->fields;
    const uint32_t likely = learn_order(&fields->sa.field);
    struct learn_field command = {.outcome = LEARN_AMBIGUOUS};
    uint64_t best = 0;
    for (uint32_t offset = 0; offset <= varying.first && offset + width <= traffic->groups[0].bit_count;
         offset++) {
        if (offset + width <= varying.last || learn_hits_any(fields, offset, width) ||
            splits(result->crc.begin, offset, width) || splits(result->crc.end, offset, width))
            continue;
        for (uint32_t order = 0; order < 4; order++) {
            const struct layout_field field = learn_candidate(ROLE_COMMAND, offset, width, order ^ likely);
            const struct usage usage = usage_of(traffic, &field);
            if (command_points(&usage, order) > best) {
                best = command_points(&usage, order);
                command = (struct learn_field){.outcome = LEARN_FOUND, .field = field, .order_open = true};
                fields->command_counts = counts_upwards(&usage);
            }
        }
    }
    fields->command = command;
}

void learn_exchange_find(const struct learn_traffic *traffic, const struct learn_bus *bus,
                         struct learn_result *result)
{
    struct learn_fields *const fields = &result->fields;
    /* Until these are placed, their bits would pass for any of the others. */
    if (fields->data.outcome != LEARN_FOUND || fields->sa.outcome != LEARN_FOUND ||
        fields->crc.outcome != LEARN_FOUND)
        return;
    fields->direction =
        lone_bit(traffic, ROLE_DIRECTION, spare_bits(traffic, fields, TRAIT_OPPOSED, TRAIT_OPPOSED));
    if (fields->direction.outcome == LEARN_FOUND)
        check_direction(traffic, &fields->direction);
    fields->dreq = lone_bit(
        traffic, ROLE_DREQ,
        spare_bits(traffic, fields, TRAIT_COMMANDS_VARY | TRAIT_RESPONSES_VARY, TRAIT_RESPONSES_VARY));
    const struct spare varying = spare_bits(traffic, fields, TRAIT_COMMANDS_VARY, TRAIT_COMMANDS_VARY);
    if (varying.count > 0)
        find_command(traffic, bus->command_bits, varying, result);
}
