/* The data. Only known data proves where it is; failing that, it is placed where the bits vary. */
#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

/* How a bit behaves, and what explaining it is worth. */
enum activity {
    STILL,
    DIFFERS, /* between stations */
    MOVES
};

/* Scores hold these, from the top: stations with their known data, activity explained, edges of bytes. */
#define KNOWN_POINTS (UINT32_C(1) << 20)
#define ACTIVITY_POINTS 16
#define MIN_SIGMAS 5

struct survey {
    const struct learn_traffic *traffic;
    const struct learn_query *query;
    const struct learn_fields *fields;
    uint8_t activity[LEARN_SENDERS][LAYOUT_MAX_BITS];
    uint8_t worth[LAYOUT_MAX_BITS];
};

static void survey_activity(struct survey *survey)
{
    const struct learn_traffic *const traffic = survey->traffic;
    uint8_t values[LEARN_SENDERS][LAYOUT_MAX_BITS] = {0}; /* a bit for each value seen */
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        uint8_t *const activity = survey->activity[group->grid.sender];
        uint8_t *const seen = values[group->grid.sender];
        for (uint32_t frame = 0; frame < group->grid.frames; frame++) {
            const struct learn_profile *const profile = &group->profiles[frame];
            if (profile->count == 0 || learn_sa(group, survey->fields->turns[g], frame) > group->grid.fs)
                continue;
            for (uint32_t bit = 0; bit < traffic->groups[0].bit_count; bit++) {
                const uint32_t at = learn_place(traffic, group, &survey->fields->status, bit);
                seen[bit] |= bits_test(profile->usual, at) ? 2 : 1;
                if (bits_test(profile->moving, at))
                    activity[bit] = MOVES;
                else if (seen[bit] == 3 && activity[bit] == STILL)
                    activity[bit] = DIFFERS;
            }
        }
    }
}

/*
 * Do and Di share a place and go their own ways. A bit that responses merely repeat is more like the command,
 * and one that tells the two apart is more like the direction, than a bit that never changes.
 */
static void weigh_activity(struct survey *survey)
{
    for (uint32_t bit = 0; bit < survey->traffic->groups[0].bit_count; bit++) {
        const uint32_t traits = survey->traffic->traits[bit];
        const uint32_t sum =
            (uint32_t)survey->activity[LEARN_STATION][bit] + survey->activity[LEARN_CENTER][bit];
        const bool varies = (traits & (TRAIT_COMMANDS_VARY | TRAIT_RESPONSES_VARY)) != 0;
        if (survey->query->bus.command_bits == 0)
            survey->worth[bit] = (uint8_t)sum;
        else if ((traits & TRAIT_ECHO) != 0)
            survey->worth[bit] = !varies;
        else
            survey->worth[bit] = (uint8_t)(2 * sum + varies + ((traits & TRAIT_OPPOSED) == 0));
    }
}

static bool moves(const struct survey *survey, uint32_t bit)
{
    return survey->activity[LEARN_STATION][bit] == MOVES || survey->activity[LEARN_CENTER][bit] == MOVES;
}

static uint32_t activity_in(const struct survey *survey, const struct layout_field *field)
{
    uint32_t sum = 0;
    for (uint32_t bit = 0; bit < field->width; bit++)
        sum += survey->worth[field->offset + bit];
    return sum * ACTIVITY_POINTS;
}

static uint32_t byte_edges(const struct survey *survey, const struct layout_field *field)
{
    uint32_t count = 0;
    for (uint32_t bit = field->offset; bit <= (uint32_t)field->offset + field->width; bit += 8) {
        const bool before = bit > field->offset && moves(survey, bit - 1);
        count += before != (bit < (uint32_t)field->offset + field->width && moves(survey, bit));
    }
    return count;
}

/* The stations that hold their known data there, in any group. */
static uint64_t holders(const struct survey *survey, enum learn_sender sender,
                        const struct layout_field *field)
{
    const struct learn_known *const known = &survey->query->known[sender];
    uint64_t found = 0;
    for (uint32_t g = 0; g < survey->traffic->group_count; g++) {
        const struct learn_group *const group = &survey->traffic->groups[g];
        const uint32_t offset = learn_place(survey->traffic, group, &survey->fields->status, field->offset);
        for (uint64_t rest = known->stations & bits_mask(group->grid.fs + 1);
             rest != 0 && group->grid.sender == sender;) {
            const uint32_t sa = bits_pop(&rest);
            const struct learn_profile *const profile =
                &group->profiles[learn_frame(group, survey->fields->turns[g], sa)];
            if (profile->count > 0 &&
                packet_field(field, profile->usual, offset, field->width) == known->data[sa])
                found |= bits_one(sa);
        }
    }
    return found;
}

/* Of orders that fit alike, the SA field's comes first. */
static uint32_t place_data(const struct survey *survey, struct learn_fields *fields)
{
    const uint32_t likely = learn_order(&fields->sa.field);
    const uint32_t width = survey->query->bus.data_bits;
    const bool known =
        (survey->query->known[LEARN_STATION].stations | survey->query->known[LEARN_CENTER].stations) != 0;
    struct learn_field data = {0};
    uint32_t best = 0;
    uint32_t places = 0;
    uint32_t as_active = 0;
    for (uint32_t offset = 0; offset + width <= survey->traffic->groups[0].bit_count; offset++) {
        for (uint32_t order = 0; order < (known ? 8 : 1) && !learn_hits_any(fields, offset, width); order++) {
            const struct layout_field field = learn_candidate(ROLE_DATA, offset, width, order ^ likely);
            const uint64_t senders = holders(survey, LEARN_STATION, &field);
            const uint64_t receivers = holders(survey, LEARN_CENTER, &field);
            const uint32_t found = bits_count(senders) + bits_count(receivers);
            if (known && found == 0)
                continue;
            const uint32_t points =
                found * KNOWN_POINTS + activity_in(survey, &field) + byte_edges(survey, &field) + 1;
            places++;
            if (points / ACTIVITY_POINTS >= best / ACTIVITY_POINTS)
                as_active = points / ACTIVITY_POINTS == best / ACTIVITY_POINTS ? as_active + 1 : 1;
            if (points > best) {
                best = points;
                data = (struct learn_field){.outcome = LEARN_FOUND, .field = field, .order_open = !known};
                fields->known_found[LEARN_STATION] = senders;
                fields->known_found[LEARN_CENTER] = receivers;
            } else if (points == best && offset == data.field.offset) {
                data.order_open = true;
            } else if (points == best) {
                data.outcome = LEARN_AMBIGUOUS;
            }
        }
    }
    fields->data = data;
    fields->data_basis = known            ? DATA_KNOWN
                         : places == 1    ? DATA_ELIMINATION
                         : as_active == 1 ? DATA_VARIATION
                                          : DATA_BYTE_EDGES;
    return best == 0 ? 0 : best - best % ACTIVITY_POINTS + 1;
}

uint32_t learn_data_find(const struct learn_traffic *traffic, const struct learn_query *query,
                         struct learn_fields *fields)
{
    struct survey survey = {.traffic = traffic, .query = query, .fields = fields};
    survey_activity(&survey);
    weigh_activity(&survey);
    return place_data(&survey, fields) + activity_in(&survey, &fields->sa.field) +
           activity_in(&survey, &fields->status.field);
}

/* In counts and measurements the low bits of a byte change more often than the high ones. */
static void guess_bit_order(const struct learn_traffic *traffic, struct learn_fields *fields)
{
    struct layout_field *const field = &fields->data.field;
    int64_t changes[16] = {0}; /* in each half of each byte */
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        const uint32_t offset = learn_place(traffic, group, &fields->status, field->offset);
        const struct learn_packet *latest[LEARN_MAX_FRAMES] = {NULL};
        for (const struct learn_packet *packet = group->packets; packet < group->packets + group->count;
             packet++) {
            if (!packet->sound || learn_sa(group, fields->turns[g], packet->frame) > group->grid.fs)
                continue;
            const struct learn_packet *const before =
                latest[packet->frame] != NULL ? latest[packet->frame] : packet;
            const uint64_t changed =
                bits_get(packet->bits, offset, field->width) ^ bits_get(before->bits, offset, field->width);
            for (uint32_t half = 0; half < 16; half++)
                changes[half] += bits_count(changed >> 4 * half & 15);
            latest[packet->frame] = packet;
        }
    }
    int32_t votes = 0;
    for (uint32_t half = 0; half < 16; half += 2) {
        const int64_t lead = changes[half] - changes[half + 1];
        if (lead * lead > (changes[half] + changes[half + 1]) * MIN_SIGMAS * MIN_SIGMAS)
            votes += lead > 0 ? 1 : -1;
    }
    fields->data_counts = votes != 0;
    field->lsb_first = votes != 0 ? votes > 0 : field->lsb_first;
}

void learn_data_check(const struct learn_traffic *traffic, const struct learn_query *query,
                      struct learn_fields *fields)
{
    const struct layout_field *const field = &fields->data.field;
    if (fields->data_basis != DATA_KNOWN)
        guess_bit_order(traffic, fields);
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        const uint32_t offset = learn_place(traffic, group, &fields->status, field->offset);
        for (const struct learn_packet *packet = group->packets; packet < group->packets + group->count;
             packet++) {
            const uint32_t sa = learn_sa(group, fields->turns[g], packet->frame);
            if (packet->sound && packet->kept_back && sa <= group->grid.fs &&
                bits_has(fields->known_found[group->grid.sender], sa))
                learn_count(&fields->data.evidence, packet_field(field, packet->bits, offset, field->width) ==
                                                        query->known[group->grid.sender].data[sa]);
        }
    }
}
