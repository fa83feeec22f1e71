/*
 * Chooses the SA, status and data together, because each can imitate another: data may hold a copy of the
 * address, or look like a status that never changes. Where the best choices disagree, nothing is claimed.
 */
#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

#include <string.h>

#define STATUS_POINTS (UINT32_C(1) << 18) /* below known data, above any amount of activity */
/* A small field, such as the station's type, can make a wrong choice look this much better. */
#define DOUBT_POINTS (8 * LEARN_ACTIVITY_POINTS)
#define MAX_ENTRIES 2048
#define MAX_UNATTENDED_NUMBERINGS 4

struct entry {
    uint32_t points;
    uint16_t address;
    int16_t status; /* 4 times its offset, plus its order; -1 for none */
};

struct contest {
    const struct learn_traffic *traffic;
    const struct learn_query *query;
    struct learn_address addresses[LEARN_MAX_CANDIDATES];
    uint32_t address_count;
    uint64_t address_bits[LAYOUT_BIT_WORDS]; /* of all that have the numbering in hand */
    bool overflowed;
    uint32_t count;
    struct entry entries[MAX_ENTRIES];
    struct entry winner;
    struct learn_fields best;
};

static bool same_turns(const struct learn_address *a, const struct learn_address *b)
{
    return memcmp(a->turns, b->turns, sizeof a->turns) == 0;
}

static void mark_addresses(struct contest *contest, const struct learn_address *like)
{
    memset(contest->address_bits, 0, sizeof contest->address_bits);
    for (const struct learn_address *other = contest->addresses;
         other < contest->addresses + contest->address_count; other++)
        if (same_turns(like, other))
            bits_put(contest->address_bits, other->field.offset, other->field.width, UINT64_MAX);
}

static void enter(struct contest *contest, uint32_t address, struct learn_fields fields)
{
    const struct layout_field *const status = &fields.status.field;
    const bool has_status = fields.status.outcome == LEARN_FOUND;
    const struct entry entry = {
        learn_data_find(contest->traffic, contest->query, contest->address_bits, &fields) +
            (has_status ? STATUS_POINTS : 0),
        (uint16_t)address, (int16_t)(has_status ? 4 * status->offset + (int32_t)learn_order(status) : -1)};
    if (contest->count == 0 || entry.points > contest->winner.points) {
        contest->winner = entry;
        contest->best = fields;
    }
    contest->overflowed |= contest->count == MAX_ENTRIES;
    if (!contest->overflowed)
        contest->entries[contest->count++] = entry;
}

static void enter_statuses(struct contest *contest, uint32_t address, struct learn_fields fields,
                           const struct layout_field *statuses, uint32_t count)
{
    const struct layout_field *const sa = &contest->addresses[address].field;
    const bool lengths_differ = learn_lengths_differ(contest->traffic);
    fields.sa = (struct learn_field){.outcome = sa->width != 0 ? LEARN_FOUND : LEARN_NOT_FOUND, .field = *sa};
    if (!lengths_differ)
        enter(contest, address, fields);
    for (uint32_t i = 0; i < count && !contest->overflowed; i++) {
        if (learn_hits(&fields.sa, statuses[i].offset, statuses[i].width) ||
            (lengths_differ && sa->width != 0 && sa->after_status != (sa->offset > statuses[i].offset)))
            continue;
        fields.status = (struct learn_field){.outcome = LEARN_FOUND, .field = statuses[i]};
        enter(contest, address, fields);
    }
}

/* The status depends on the numbering alone, so it is sought once for all the addresses that share one. */
static void enter_addresses(struct contest *contest, struct learn_fields fields)
{
    const struct learn_address *const addresses = contest->addresses;
    /* With none, an empty one stands for the frames as they are numbered. */
    const uint32_t count = contest->address_count > 0 ? contest->address_count : 1;
    struct layout_field statuses[LEARN_MAX_CANDIDATES];
    bool entered[LEARN_MAX_CANDIDATES] = {false};
    for (uint32_t i = 0, numberings = 0; i < count && !contest->overflowed; i++) {
        if (entered[i])
            continue;
        contest->overflowed = contest->query->unattended && ++numberings > MAX_UNATTENDED_NUMBERINGS;
        memcpy(fields.turns, addresses[i].turns, sizeof fields.turns);
        mark_addresses(contest, &addresses[i]);
        const uint32_t status_count =
            contest->query->bus.has_status ? learn_status_find(contest->traffic, &fields, statuses) : 0;
        for (uint32_t j = i; j < count; j++) {
            entered[j] |= same_turns(&addresses[i], &addresses[j]);
            if (same_turns(&addresses[i], &addresses[j]))
                enter_statuses(contest, j, fields, statuses, status_count);
        }
    }
}

/* Takes back whatever a choice that is nearly as good disputes. Two copies of the address are no dispute. */
static void hear_rivals(const struct contest *contest, struct learn_fields *fields)
{
    const struct learn_address *const ours = &contest->addresses[contest->winner.address];
    const struct layout_field *const sa = &ours->field;
    for (const struct entry *rival = contest->entries; rival < contest->entries + contest->count; rival++) {
        const struct learn_address *const theirs = &contest->addresses[rival->address];
        if (rival->points + DOUBT_POINTS < contest->winner.points)
            continue;
        if (!same_turns(ours, theirs) ||
            (theirs != ours && learn_hits(&contest->best.sa, theirs->field.offset, sa->width)))
            fields->sa.outcome = LEARN_AMBIGUOUS;
        if (!same_turns(ours, theirs) || rival->status >> 2 != contest->winner.status >> 2)
            fields->status.outcome = LEARN_AMBIGUOUS;
        fields->status.order_open |= rival->status != contest->winner.status;
    }
    if (contest->overflowed)
        fields->sa.outcome = LEARN_AMBIGUOUS;
    if (contest->overflowed || (fields->status.order_open && contest->query->unattended))
        fields->status.outcome = LEARN_AMBIGUOUS;
}

/* A copy that may be part of the data is left alone, as the data may change. */
static void find_copy(const struct contest *contest, struct learn_fields *fields)
{
    const struct learn_address *const ours = &contest->addresses[contest->winner.address];
    for (uint32_t i = 0; i < contest->address_count && fields->data_placed; i++) {
        const struct learn_address *const other = &contest->addresses[i];
        if (fields->sa_copy.outcome != LEARN_FOUND && same_turns(ours, other) &&
            !learn_hits_any(fields, other->field.offset, other->field.width))
            fields->sa_copy = (struct learn_field){.outcome = LEARN_FOUND, .field = other->field};
    }
}

void learn_fields_find(const struct learn_traffic *traffic, const struct learn_query *query,
                       struct learn_fields *fields)
{
    struct contest contest = {.traffic = traffic, .query = query, .best = *fields};
    contest.address_count = learn_address_find(traffic, &query->bus, &fields->crc, contest.addresses);
    enter_addresses(&contest, *fields);
    *fields = contest.best;
    hear_rivals(&contest, fields);
    if (fields->status.outcome != LEARN_FOUND && learn_lengths_differ(traffic))
        return;
    /* The data may not lean on a field that was taken back. */
    mark_addresses(&contest, &contest.addresses[contest.winner.address]);
    learn_data_find(traffic, query, contest.address_bits, fields);
    /* Bits of a CRC that was not found vary as data does. */
    if (fields->data_basis != DATA_KNOWN && fields->crc.outcome != LEARN_FOUND)
        learn_drop_data(fields, LEARN_NOT_FOUND);
    if (fields->data.outcome == LEARN_FOUND && !fields->data_placed && query->unattended)
        learn_drop_data(fields, LEARN_AMBIGUOUS);
    fields->data_placed &= fields->data.outcome == LEARN_FOUND;
    if (fields->sa.outcome == LEARN_FOUND)
        learn_address_check(traffic, fields);
    if (fields->status.outcome == LEARN_FOUND)
        learn_status_check(traffic, fields);
    if (fields->data.outcome == LEARN_FOUND && fields->data_basis == DATA_KNOWN)
        learn_known_check(traffic, query, fields);
    /* The packets kept back have the last word. */
    if (fields->sa.outcome == LEARN_FOUND &&
        10 * fields->sa.evidence.agreed <= 9 * fields->sa.evidence.checked)
        fields->sa.outcome = LEARN_NOT_FOUND;
    if (fields->sa.outcome == LEARN_FOUND)
        find_copy(&contest, fields);
}
