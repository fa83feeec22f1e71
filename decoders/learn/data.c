/* The data. Only known data proves where it is; failing that, it is placed where the bits vary. */
#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

#define MANY_STATIONS 7 /* whose data seldom agrees in a bit by chance */
#define DENSE_BITS 5    /* of a byte; no other field has so many that differ between stations */

/* A bit for each bit of the first group's packets. */
struct activity {
    uint64_t moves[LAYOUT_BIT_WORDS];
    uint64_t high[LAYOUT_BIT_WORDS], low[LAYOUT_BIT_WORDS]; /* in some station, usually */
};

struct survey {
    const struct learn_traffic *traffic;
    const struct learn_query *query;
    uint64_t moves[LAYOUT_BIT_WORDS], active[LAYOUT_BIT_WORDS]; /* active bits move, or differ by station */
    uint32_t stations;
    bool has_mail;
    uint32_t worth_before[LAYOUT_MAX_BITS + 1]; /* what explaining all earlier bits is worth */
};

uint64_t learn_data_read(const struct learn_traffic *traffic, const struct learn_group *group,
                         const struct learn_fields *fields, const uint64_t *bits)
{
    uint64_t joined = 0;
    for (uint32_t i = 0, done = 0; i < LAYOUT_MAX_PIECES; i++) {
        const struct learn_field *const piece = i == 0 ? &fields->data : &fields->pieces[i - 1];
        if (piece->outcome != LEARN_FOUND)
            break;
        joined |= bits_get(bits, learn_place(traffic, group, &fields->status, piece->field.offset),
                           piece->field.width)
                  << done;
        done += piece->field.width;
    }
    return joined;
}

static void survey_group(const struct learn_traffic *traffic, const struct learn_group *group, uint32_t turn,
                         const struct learn_field *status, struct activity *all)
{
    struct activity own = {0};
    for (uint32_t frame = 0; frame < group->grid.frames; frame++) {
        const struct learn_profile *const profile = &group->profiles[frame];
        for (uint32_t word = 0, usual = learn_is_usual(group, turn, frame); usual && word < LAYOUT_BIT_WORDS;
             word++) {
            own.moves[word] |= profile->moving[word];
            own.high[word] |= profile->usual[word];
            own.low[word] |= ~profile->usual[word];
        }
    }
    const uint32_t bit_count = traffic->groups[0].bit_count;
    const uint32_t split =
        status->outcome == LEARN_FOUND ? (uint32_t)status->field.offset + status->field.width : 0;
    const uint32_t parts[2][2] = {{0, split}, {split, bit_count - split}};
    for (uint32_t part = 0; part < 2; part++) {
        const uint32_t at = parts[part][0];
        const uint32_t from = learn_place(traffic, group, status, at);
        bits_copy(all->moves, at, own.moves, from, parts[part][1]);
        bits_copy(all->high, at, own.high, from, parts[part][1]);
        bits_copy(all->low, at, own.low, from, parts[part][1]);
    }
}

/* 2 for a bit that moves, and 1 for one that differs between stations. */
static uint32_t level_of(const struct activity *activity, uint32_t bit)
{
    return bits_test(activity->moves, bit) ? 2
                                           : bits_test(activity->high, bit) && bits_test(activity->low, bit);
}

/*
 * Do and Di share a place and go their own ways. A bit that responses merely repeat is more like the command,
 * and one that tells the two apart is more like the direction, than a bit that never changes.
 */
static uint32_t exchange_worth(uint32_t traits, uint32_t level)
{
    const bool varies = (traits & (TRAIT_COMMANDS_VARY | TRAIT_RESPONSES_VARY)) != 0;
    return (traits & TRAIT_ECHO) != 0 ? !varies : 2 * level + varies + ((traits & TRAIT_OPPOSED) == 0);
}

static void survey_activity(struct survey *survey, const struct learn_fields *fields,
                            const uint64_t *addresses)
{
    const struct learn_traffic *const traffic = survey->traffic;
    const bool centered = survey->query->bus.command_bits != 0;
    struct activity senders[LEARN_SENDERS] = {0};
    for (uint32_t g = 0; g < traffic->group_count; g++)
        survey_group(traffic, &traffic->groups[g], fields->turns[g], &fields->status,
                     &senders[traffic->groups[g].grid.sender]);
    for (uint32_t frame = 0; frame < traffic->groups[0].grid.frames; frame++) {
        const struct learn_group *const first = traffic->groups;
        survey->stations += learn_is_usual(first, fields->turns[0], frame);
        survey->has_mail |= learn_sa(first, fields->turns[0], frame) > first->grid.fs &&
                            first->profiles[frame].valid_bits > 0;
    }
    for (uint32_t word = 0; word < LAYOUT_BIT_WORDS; word++) {
        for (const struct activity *sender = senders; sender < senders + LEARN_SENDERS; sender++) {
            survey->moves[word] |= sender->moves[word];
            survey->active[word] |=
                (sender->moves[word] | (sender->high[word] & sender->low[word])) & ~addresses[word];
        }
    }
    for (uint32_t bit = 0; bit < traffic->groups[0].bit_count; bit++) {
        uint32_t worth = bits_test(addresses, bit) ? 0 : level_of(&senders[LEARN_STATION], bit);
        if (centered && !bits_test(addresses, bit))
            worth = exchange_worth(traffic->traits[bit], worth + level_of(&senders[LEARN_CENTER], bit));
        survey->worth_before[bit + 1] = survey->worth_before[bit] + worth * LEARN_ACTIVITY_POINTS;
    }
}

static uint32_t worth_of(const struct survey *survey, uint32_t offset, uint32_t width)
{
    return survey->worth_before[offset + width] - survey->worth_before[offset];
}

static uint32_t byte_edges(const struct survey *survey, uint32_t offset, uint32_t width)
{
    const uint64_t moves = bits_get(survey->moves, offset, width);
    return bits_count((moves ^ moves << 1) & UINT64_C(0x0101010101010101)) +
           (width == 64 ? moves >> 63 != 0 : 0);
}

/* Pieces show as runs of whole bytes in which every bit is in `marked`, and which add up to the data. */
static bool place_pieces(const struct survey *survey, const uint64_t *marked, struct learn_fields *fields)
{
    const uint32_t bit_count = survey->traffic->groups[0].bit_count;
    struct learn_fields trial = *fields;
    uint32_t count = 0;
    uint32_t total = 0;
    for (uint32_t first = 0, end = 0; first < bit_count; first = ++end) {
        while (end < bit_count && bits_test(marked, end) && !learn_hits_any(fields, end, 1))
            end++;
        if (end - first < 8)
            continue;
        if ((end - first) % 8 != 0 || count == LAYOUT_MAX_PIECES)
            return false;
        learn_set_piece(&trial, count++, first, end - first);
        total += end - first;
    }
    if (count < 2 || total != survey->query->bus.data_bits)
        return false;
    *fields = trial;
    fields->data_basis = DATA_VARIATION;
    fields->data_placed = true;
    return true;
}

/* Whether the bytes at both ends have `least` bits in `marked`, with the outermost. */
static bool fills(const uint64_t *marked, uint32_t offset, uint32_t width, uint32_t least)
{
    const uint64_t bits = bits_get(marked, offset, width);
    return bits_has(bits, 0) && bits_has(bits, width - 1) && bits_count(bits & 0xff) >= least &&
           bits_count(bits >> (width - 8)) >= least;
}

/*
 * Beside the data, a station's type differs as the data does, and the answers to mail move as it does.
 * `hemmed` says that no other place takes in all that moves.
 */
static bool is_beyond_doubt(const struct survey *survey, uint32_t offset, bool hemmed)
{
    const uint32_t width = survey->query->bus.data_bits;
    if (survey->query->bus.command_bits != 0)
        return hemmed || fills(survey->active, offset, width, DENSE_BITS);
    return (hemmed && !survey->has_mail) ||
           fills(survey->moves, offset, width, survey->has_mail ? 8 : DENSE_BITS) ||
           (survey->stations >= MANY_STATIONS && fills(survey->active, offset, width, 8));
}

/* The highest of some scores, and how many have it. */
struct lead {
    uint32_t score, count, offset;
};

static void compete(struct lead *lead, uint32_t score, uint32_t offset)
{
    if (lead->count == 0 || score > lead->score)
        *lead = (struct lead){score, 1, offset};
    else
        lead->count += score == lead->score;
}

static void place_whole(const struct survey *survey, struct learn_fields *fields)
{
    const uint32_t width = survey->query->bus.data_bits;
    struct lead best = {0};
    struct lead active = {0};
    struct lead moving = {0};
    uint32_t places = 0;
    for (uint32_t offset = 0; offset + width <= survey->traffic->groups[0].bit_count; offset++) {
        if (learn_hits_any(fields, offset, width))
            continue;
        places++;
        compete(&best, worth_of(survey, offset, width) + byte_edges(survey, offset, width), offset);
        compete(&active, worth_of(survey, offset, width), offset);
        compete(&moving, bits_count(bits_get(survey->moves, offset, width)), offset);
    }
    fields->data_basis = places == 1         ? DATA_ELIMINATION
                         : active.count == 1 ? DATA_VARIATION
                                             : DATA_BYTE_EDGES;
    if (places == 0)
        return;
    learn_set_piece(fields, 0, best.offset, width);
    fields->data.outcome = best.count == 1 ? LEARN_FOUND : LEARN_AMBIGUOUS;
    const bool hemmed = moving.count == 1 && moving.offset == best.offset;
    fields->data_placed = places == 1 || (active.count == 1 && is_beyond_doubt(survey, best.offset, hemmed));
}

/* Bytes that are busy outside the data suggest that it has another piece. */
static bool leaves_activity(const struct survey *survey, const struct learn_fields *fields)
{
    uint32_t count = 0;
    for (uint32_t bit = 0; bit < survey->traffic->groups[0].bit_count; bit++)
        count += bits_test(survey->moves, bit) && !learn_hits_any(fields, bit, 1);
    return count >= 8 && survey->query->bus.command_bits == 0 && fields->status.outcome == LEARN_FOUND;
}

uint32_t learn_data_find(const struct learn_traffic *traffic, const struct learn_query *query,
                         const uint64_t *addresses, struct learn_fields *fields)
{
    struct survey survey = {.traffic = traffic, .query = query};
    survey_activity(&survey, fields, addresses);
    learn_drop_data(fields, LEARN_NOT_FOUND);
    fields->data_placed = false;
    uint32_t points = 0;
    if ((query->known[LEARN_STATION].stations | query->known[LEARN_CENTER].stations) != 0) {
        points = LEARN_KNOWN_POINTS * learn_known_find(traffic, query, survey.worth_before, fields);
    } else if (!place_pieces(&survey, survey.moves, fields) &&
               !place_pieces(&survey, survey.active, fields)) {
        place_whole(&survey, fields);
        const uint64_t busy = bits_get(survey.moves, fields->data.field.offset, query->bus.data_bits);
        fields->data_placed &= busy == bits_mask(query->bus.data_bits) || !leaves_activity(&survey, fields);
    }
    if (fields->data.outcome == LEARN_AMBIGUOUS)
        points += worth_of(&survey, fields->data.field.offset, fields->data.field.width);
    for (uint32_t number = 0; number < LEARN_FIELDS; number++) {
        const struct learn_field *const field = learn_field_number(fields, number);
        points +=
            field->outcome == LEARN_FOUND ? worth_of(&survey, field->field.offset, field->field.width) : 0;
    }
    return points;
}
