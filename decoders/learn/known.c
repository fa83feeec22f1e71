/* The data's place and order, from bytes that the user or the attached chip knows. */
#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

#include <string.h>

#define MAX_SEEDS 4 /* stations whose data is looked for; the others only confirm it */

struct hunt {
    const struct learn_traffic *traffic;
    const struct learn_query *query;
    const uint32_t *worth_before;
    const struct learn_fields *others;
    struct learn_fields best;
    uint64_t points;
    uint32_t holders;
    bool disputed; /* another place is as good */
};

static const struct learn_profile *profile_of(const struct learn_group *group, uint32_t turn, uint32_t sa)
{
    if (sa < group->grid.first_sa || sa > group->grid.fs ||
        !learn_is_usual(group, turn, learn_frame(group, turn, sa)))
        return NULL;
    return &group->profiles[learn_frame(group, turn, sa)];
}

/* Marks the stations that hold their known data there, in any group. */
static void find_holders(const struct hunt *hunt, uint32_t order, struct learn_fields *fields)
{
    memset(fields->known_found, 0, sizeof fields->known_found);
    for (uint32_t g = 0; g < hunt->traffic->group_count; g++) {
        const struct learn_group *const group = &hunt->traffic->groups[g];
        const struct learn_known *const known = &hunt->query->known[group->grid.sender];
        for (uint64_t rest = known->stations; rest != 0;) {
            const uint32_t sa = bits_pop(&rest);
            const struct learn_profile *const profile = profile_of(group, fields->turns[g], sa);
            if (profile != NULL && learn_data_read(hunt->traffic, group, fields, profile->usual) ==
                                       learn_reorder(&hunt->query->bus, order, known->data[sa]))
                fields->known_found[group->grid.sender] |= bits_one(sa);
        }
    }
}

static bool same_place(const struct learn_fields *a, const struct learn_fields *b)
{
    for (uint32_t number = 0; number < LEARN_FIELDS; number++) {
        const struct learn_field *const ours = learn_field_number(a, number);
        const struct learn_field *const theirs = learn_field_number(b, number);
        if (ours->outcome == LEARN_FOUND &&
            (ours->field.offset != theirs->field.offset || ours->field.width != theirs->field.width))
            return false;
    }
    return true;
}

/* From the top: the stations that confirm it, the fewest pieces, and the activity that it explains. */
static void enter(struct hunt *hunt, struct learn_fields *trial, uint32_t order, uint32_t pieces,
                  uint32_t worth)
{
    find_holders(hunt, order, trial);
    const uint32_t holders =
        bits_count(trial->known_found[LEARN_STATION]) + bits_count(trial->known_found[LEARN_CENTER]);
    const uint64_t points = (uint64_t)(8 * holders + LAYOUT_MAX_PIECES - pieces) << 32 | worth;
    if (points > hunt->points) {
        hunt->best = *trial;
        hunt->best.data_orders = bits_one(order);
        hunt->points = points;
        hunt->holders = holders;
        hunt->disputed = false;
    } else if (points == hunt->points) {
        hunt->best.data_orders |= bits_one(order);
        hunt->disputed |= !same_place(&hunt->best, trial);
    }
}

/* How many bits of whole bytes of `image`, up to `width`, stand at `offset`. */
static uint32_t match(const struct hunt *hunt, const struct learn_group *group, const uint64_t *bits,
                      uint32_t offset, uint64_t image, uint32_t width)
{
    uint32_t count = 0;
    while (count < width && offset + count + 8 <= hunt->traffic->groups[0].bit_count &&
           bits_get(bits, learn_place(hunt->traffic, group, &hunt->others->status, offset + count), 8) ==
               (image >> count & 0xff) &&
           !learn_hits_any(hunt->others, offset + count, 8))
        count += 8;
    return count;
}

/* The first piece is at `offset`, and each of the others is the longest match after the one before. */
static void try_from(struct hunt *hunt, const struct learn_group *group, const uint64_t *bits,
                     uint32_t offset, uint64_t image, uint32_t order)
{
    /* A short value would be found in pieces by chance. */
    const uint32_t total = hunt->query->bus.data_bits;
    const uint32_t most = total == 64 ? LAYOUT_MAX_PIECES : 1;
    uint32_t width = match(hunt, group, bits, offset, image, total);
    if (width == 0)
        return;
    struct learn_fields trial = *hunt->others;
    for (uint32_t pieces = 0, done = 0, worth = 0; width > 0 && pieces < most;) {
        learn_set_piece(&trial, pieces++, offset, width);
        worth += hunt->worth_before[offset + width] - hunt->worth_before[offset];
        done += width;
        if (done == total) {
            enter(hunt, &trial, order, pieces, worth);
            return;
        }
        uint32_t at = offset + width;
        for (width = 0; at < hunt->traffic->groups[0].bit_count; at++) {
            const uint32_t found = match(hunt, group, bits, at, image >> done, total - done);
            offset = found > width ? at : offset;
            width = found > width ? found : width;
        }
    }
}

uint32_t learn_known_find(const struct learn_traffic *traffic, const struct learn_query *query,
                          const uint32_t *worth_before, struct learn_fields *fields)
{
    fields->data_basis = DATA_KNOWN;
    memset(fields->known_found, 0, sizeof fields->known_found);
    struct hunt hunt = {traffic, query, worth_before, fields, .best = *fields};
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        const struct learn_known *const known = &query->known[group->grid.sender];
        uint32_t seeds = 0;
        for (uint64_t rest = known->stations; rest != 0 && (seeds < MAX_SEEDS || hunt.holders == 0);) {
            const uint32_t sa = bits_pop(&rest);
            const struct learn_profile *const profile = profile_of(group, fields->turns[g], sa);
            seeds += profile != NULL;
            for (uint32_t order = 0; profile != NULL && order < learn_order_count(&query->bus); order++) {
                const uint64_t image = learn_reorder(&query->bus, order, known->data[sa]);
                for (uint32_t offset = 0; offset < traffic->groups[0].bit_count; offset++)
                    try_from(&hunt, group, profile->usual, offset, image, order);
            }
        }
    }
    *fields = hunt.best;
    if (hunt.disputed)
        learn_drop_data(fields, LEARN_AMBIGUOUS);
    fields->data_placed = fields->data.outcome == LEARN_FOUND;
    if (fields->data_placed)
        layout_field_set_order(&fields->data.field, query->bus.name, bits_lowest(fields->data_orders));
    return hunt.holders;
}

void learn_known_check(const struct learn_traffic *traffic, const struct learn_query *query,
                       struct learn_fields *fields)
{
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        for (const struct learn_packet *packet = group->packets; packet < group->packets + group->count;
             packet++) {
            const uint32_t sa = learn_sa(group, fields->turns[g], packet->frame);
            if (packet->sound && packet->kept_back && sa <= group->grid.fs &&
                bits_has(fields->known_found[group->grid.sender], sa))
                learn_count(&fields->data.evidence,
                            learn_reorder(&query->bus, bits_lowest(fields->data_orders),
                                          learn_data_read(traffic, group, fields, packet->bits)) ==
                                query->known[group->grid.sender].data[sa]);
        }
    }
}
