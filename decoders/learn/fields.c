/*
 * Chooses the SA, status and data together, because each can imitate another: data may hold a copy of the
 * address, or look like a status that never changes. Where the best choices disagree, nothing is claimed.
 */
#include "decoders/learn/steps.h"

#include <string.h>

#define STATUS_POINTS (UINT32_C(1) << 18) /* below known data, above any amount of activity */

struct contest {
    const struct learn_traffic *traffic;
    const struct learn_query *query;
    bool entered;
    uint32_t points;
    struct learn_fields best;
};

static void merge(struct learn_field *best, const struct learn_field *rival)
{
    const struct layout_field *const ours = &best->field;
    const struct layout_field *const theirs = &rival->field;
    if (best->outcome != rival->outcome || ours->offset != theirs->offset)
        best->outcome = LEARN_AMBIGUOUS;
    best->order_open |= ours->lsb_first != theirs->lsb_first || ours->inverted != theirs->inverted ||
                        ours->last_byte_first != theirs->last_byte_first;
}

static void enter(struct contest *contest, struct learn_fields fields)
{
    const uint32_t points = learn_data_find(contest->traffic, contest->query, &fields) +
                            (fields.status.outcome == LEARN_FOUND ? STATUS_POINTS : 0);
    if (!contest->entered || points > contest->points) {
        contest->entered = true;
        contest->points = points;
        contest->best = fields;
    } else if (points == contest->points) {
        merge(&contest->best.sa, &fields.sa);
        merge(&contest->best.status, &fields.status);
        merge(&contest->best.data, &fields.data);
    }
}

static void enter_statuses(struct contest *contest, struct learn_fields fields,
                           const struct layout_field *statuses, uint32_t count)
{
    const struct layout_field *const sa = &fields.sa.field;
    const bool lengths_differ = learn_lengths_differ(contest->traffic);
    if (!lengths_differ)
        enter(contest, fields);
    for (uint32_t i = 0; i < count; i++) {
        if (learn_hits(&fields.sa, statuses[i].offset, statuses[i].width) ||
            (lengths_differ && sa->after_status != (sa->offset > statuses[i].offset)))
            continue;
        fields.status = (struct learn_field){.outcome = LEARN_FOUND, .field = statuses[i]};
        enter(contest, fields);
    }
}

static bool same_turns(const struct learn_address *a, const struct learn_address *b)
{
    return memcmp(a->turns, b->turns, sizeof a->turns) == 0;
}

/* The status depends on the numbering alone, so it is sought once for all the addresses that share one. */
static void enter_addresses(struct contest *contest, struct learn_fields fields,
                            const struct learn_address *addresses, uint32_t count)
{
    struct layout_field statuses[LEARN_MAX_CANDIDATES];
    bool entered[LEARN_MAX_CANDIDATES] = {false};
    for (uint32_t i = 0; i < count; i++) {
        if (entered[i])
            continue;
        memcpy(fields.turns, addresses[i].turns, sizeof fields.turns);
        const uint32_t status_count =
            contest->query->bus.has_status ? learn_status_find(contest->traffic, &fields, statuses) : 0;
        for (uint32_t j = i; j < count; j++) {
            if (!same_turns(&addresses[i], &addresses[j]))
                continue;
            entered[j] = true;
            fields.sa =
                (struct learn_field){.outcome = addresses[j].field.width != 0 ? LEARN_FOUND : LEARN_NOT_FOUND,
                                     .field = addresses[j].field};
            enter_statuses(contest, fields, statuses, status_count);
        }
    }
}

void learn_fields_find(const struct learn_traffic *traffic, const struct learn_query *query,
                       struct learn_fields *fields)
{
    struct learn_address addresses[LEARN_MAX_CANDIDATES] = {0};
    struct contest contest = {.traffic = traffic, .query = query, .best = *fields};
    const uint32_t count = learn_address_find(traffic, &query->bus, &fields->crc, addresses);
    /* With none, an empty one stands for the frames as they are numbered. */
    enter_addresses(&contest, *fields, addresses, count > 0 ? count : 1);
    *fields = contest.best;
    if (fields->sa.order_open)
        fields->sa.outcome = LEARN_AMBIGUOUS;
    /* Bits of a CRC that was not found vary as data does. */
    if (fields->data_basis != DATA_KNOWN && fields->crc.outcome != LEARN_FOUND)
        fields->data.outcome = LEARN_NOT_FOUND;
    if (fields->status.outcome != LEARN_FOUND && learn_lengths_differ(traffic))
        return;
    if (fields->sa.outcome == LEARN_FOUND)
        learn_address_check(traffic, fields);
    if (fields->status.outcome == LEARN_FOUND)
        learn_status_check(traffic, fields);
    if (fields->data.outcome == LEARN_FOUND)
        learn_data_check(traffic, query, fields);
    /* The packets kept back have the last word. */
    if (fields->sa.outcome == LEARN_FOUND &&
        10 * fields->sa.evidence.agreed <= 9 * fields->sa.evidence.checked)
        fields->sa.outcome = LEARN_NOT_FOUND;
}
