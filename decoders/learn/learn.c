#include "decoders/learn/learn.h"

#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

#include <string.h>

/* Constant fields look like more start pattern. It is taken to be this long unless the CRC shows otherwise.
 */
#define USUAL_START_PULSES 16
#define UNCLEAN_START_PULSES 8 /* where it breaks the line code, and so is hard to mistake */
#define DOUBTFUL_HEAD_PULSES 8 /* may be an early driver's, or the idle line's */

static void keep_first_length(struct learn_traffic *traffic)
{
    uint64_t alike = 0;
    for (uint32_t g = 0; g < traffic->group_count; g++)
        alike |= learn_growth(traffic, &traffic->groups[g]) == 0 ? bits_one(g) : 0;
    learn_traffic_keep(traffic, alike);
}

static void find_fields(struct learn_traffic *traffic, const struct learn_query *query,
                        struct learn_fields *fields)
{
    const struct learn_fields crc_alone = *fields;
    learn_fields_find(traffic, query, fields);
    /* Only a status lets one layout hold for several lengths. */
    if (fields->status.outcome != LEARN_FOUND && learn_lengths_differ(traffic)) {
        keep_first_length(traffic);
        *fields = crc_alone;
        learn_fields_find(traffic, query, fields);
    }
}

/* The search may have begun with the shorter of two kinds of station. */
static void rebase_lengths(struct learn_traffic *traffic, const struct learn_bus *bus,
                           struct learn_result *result)
{
    bool longer = false;
    for (const struct learn_group *group = traffic->groups; group < traffic->groups + traffic->group_count;
         group++)
        for (uint32_t frame = 0; frame < group->grid.frames; frame++)
            longer |= group->profiles[frame].extra > 0;
    struct learn_address addresses[LEARN_MAX_CANDIDATES];
    if (!longer || learn_address_find(traffic, bus, &result->fields.crc, addresses) == 0)
        return;
    const uint32_t more = learn_lengths_rebase(traffic, addresses[0].turns);
    result->fields.crc.field.offset = (uint16_t)(result->fields.crc.field.offset + more);
    result->crc.end += more;
}

/* What follows the last field may be a tail, which another packet or another tap need not have. */
static void trim_tails(struct learn_traffic *traffic, const struct learn_result *result)
{
    uint32_t end = result->crc.end;
    for (uint32_t number = 0; number < LEARN_FIELDS; number++) {
        const struct learn_field *const found = learn_field_number(&result->fields, number);
        if (found->outcome == LEARN_FOUND && found->field.offset + found->field.width > end)
            end = (uint32_t)found->field.offset + found->field.width;
    }
    const uint32_t spare = traffic->groups[0].bit_count - end;
    if (spare > (traffic->groups[0].tailed ? CRC_SEARCH_TRAILER_BITS : 1))
        return;
    for (uint32_t g = 0; g < traffic->group_count; g++)
        traffic->groups[g].bit_count -= spare;
}

static const struct learn_field *field_at(const struct learn_fields *fields, uint32_t offset)
{
    for (uint32_t number = 0; number < LEARN_FIELDS; number++) {
        const struct learn_field *const found = learn_field_number(fields, number);
        if (found->outcome == LEARN_FOUND && found->field.offset == offset)
            return found;
    }
    return NULL;
}

/* How many bits from `first` on, short of `limit`, are the same in all packets and in no field. */
static uint32_t constant_from(const struct learn_traffic *traffic, const struct learn_fields *fields,
                              uint32_t first, uint32_t limit)
{
    const uint32_t constant = learn_traffic_constant_head(traffic);
    uint32_t bit = first;
    while (bit < limit && bit < constant && field_at(fields, bit) == NULL)
        bit++;
    return bit - first;
}

/* Such a station may be faulty. But constants that suit only the others may stand in for bits that were
 * missed. */
static bool fails_a_station(const struct learn_traffic *traffic, const struct learn_fields *fields)
{
    const struct learn_group *const group = traffic->groups;
    for (uint32_t frame = 0; frame < group->grid.frames; frame++)
        if (group->profiles[frame].count == 0 && group->profiles[frame].seen >= LEARN_MIN_PACKETS &&
            learn_sa(group, fields->turns[0], frame) <= group->grid.fs)
            return true;
    return false;
}

/*
 * Swapped wires invert every bit, so the true polarity is taken to be the one with plain data or addresses,
 * unless the CRC has conventional constants only in the other. Returns whether it is not the first group's.
 */
static bool settle_crc(const struct learn_traffic *traffic, struct learn_result *result)
{
    struct learn_fields *const fields = &result->fields;
    const uint32_t pulses = result->start.pulse_count;
    const uint32_t usual = traffic->groups[0].first_pulse > 1 ? UNCLEAN_START_PULSES : USUAL_START_PULSES;
    const uint32_t usual_begin = constant_from(traffic, fields, 0, pulses < usual ? (usual - pulses) / 2 : 0);
    /* A narrow CRC often has conventional constants by chance, and a receiver must see a long run end. */
    const uint32_t run = LINE_IDLE_PULSES - 1;
    const bool in_run =
        pulses >= run && bits_count(bits_get(result->start.pulses, pulses - run, run)) % run == 0;
    const uint32_t narrow =
        fields->crc.field.width < 16 && pulses < USUAL_START_PULSES ? (USUAL_START_PULSES - pulses) / 2 : 0;
    const uint32_t likely_begin = constant_from(traffic, fields, 0, narrow > 0 ? narrow : in_run);
    bool flip = fields->data.outcome == LEARN_FOUND && fields->data_basis == DATA_KNOWN
                    ? fields->data.field.inverted
                    : fields->sa.outcome == LEARN_FOUND && fields->sa.field.inverted;
    if (fields->crc.outcome == LEARN_FOUND &&
        learn_check_fit(traffic, likely_begin, usual_begin, result, &flip) &&
        (result->crc.constants == CRC_CONSTANTS_CONVENTIONAL || !fails_a_station(traffic, fields)))
        return flip;
    const enum crc_outcome outcome =
        fields->crc.outcome == LEARN_FOUND ? CRC_NOTHING_FOUND : result->crc.outcome;
    result->crc = (struct learn_crc){.outcome = outcome, .begin = usual_begin};
    fields->crc.outcome = LEARN_NOT_FOUND;
    return flip;
}

/*
 * On a line that does not rest, what all packets have in common may begin before they do. Returns how many
 * pulses to leave out: as many as can be spared, so that the rest begins with a change of level.
 */
static uint32_t doubtful_head(const uint64_t *pulses, uint32_t count)
{
    for (uint32_t head = DOUBTFUL_HEAD_PULSES; head > 0; head -= 2)
        if (head + USUAL_START_PULSES <= count && bits_test(pulses, head) != bits_test(pulses, head + 1))
            return head;
    return 0;
}

/* Constant bits that the CRC leaves out are start pattern too. Returns how many. */
static uint32_t assemble_start(const struct learn_traffic *traffic, bool flip, struct learn_result *result)
{
    const struct learn_start *const start = &result->start;
    const struct learn_profile *profile = traffic->groups[0].profiles;
    while (profile->count == 0 && profile + 1 < traffic->groups[0].profiles + LEARN_MAX_FRAMES)
        profile++;
    const uint32_t room = (LAYOUT_MAX_START_PULSES - start->pulse_count) / 2;
    const uint32_t bits =
        constant_from(traffic, &result->fields, 0, result->crc.begin < room ? result->crc.begin : room);
    uint64_t pulses[LAYOUT_MAX_START_PULSES / 64] = {0};
    for (uint32_t pulse = 0; pulse < start->pulse_count; pulse++)
        bits_put(pulses, pulse, 1, bits_test(start->pulses, pulse) != flip);
    for (uint32_t bit = 0; bit < bits; bit++)
        bits_put(pulses, start->pulse_count + 2 * bit, 2, bits_test(profile->usual, bit) != flip ? 2 : 1);
    const uint32_t count = start->pulse_count + 2 * bits;
    const uint32_t head = traffic->groups[0].tailed ? doubtful_head(pulses, count) : 0;
    uint64_t kept[LAYOUT_MAX_START_PULSES / 64] = {0};
    bits_copy(kept, 0, pulses, head, count - head);
    layout_set_start(&result->layout, kept, count - head);
    if (start->idle != LINE_IDLE_AUTO && head == 0)
        result->layout.start_idle = (start->idle == LINE_IDLE_HIGH) != flip ? LINE_IDLE_HIGH : LINE_IDLE_LOW;
    result->constant_bits = constant_from(traffic, &result->fields, bits, LAYOUT_MAX_BITS);
    return bits;
}

static struct layout_field finish_field(const struct learn_fields *fields, const struct learn_field *found,
                                        bool flip)
{
    struct layout_field field = found->field;
    const bool is_piece = field.role == ROLE_DATA && found != &fields->data;
    field.inverted ^= flip && field.role != ROLE_CRC && !is_piece;
    field.width = field.role == ROLE_STATUS ? 0 : field.width;
    if (field.role == ROLE_DIRECTION) {
        field.code_count = DIRECTIONS;
        field.codes[DIRECTION_RESPONSE] = 1;
    }
    return field;
}

/* The fields found, with unknown ones between them, which are cut where the CRC's span begins and ends. */
static void assemble_fields(uint32_t bit, uint32_t bit_count, bool flip, struct learn_result *result)
{
    struct layout *const layout = &result->layout;
    const struct learn_crc *const crc = &result->crc;
    while (bit < bit_count) {
        const struct learn_field *const found = field_at(&result->fields, bit);
        uint32_t end = bit + (found != NULL ? found->field.width : 1);
        while (found == NULL && end < bit_count && end != crc->begin && end != crc->end &&
               field_at(&result->fields, end) == NULL)
            end++;
        const struct layout_field field = found != NULL ? finish_field(&result->fields, found, flip)
                                                        : learn_candidate(ROLE_UNKNOWN, bit, end - bit, 0);
        layout->crc_first = bit == crc->begin ? layout->field_count : layout->crc_first;
        layout->crc_last = end == crc->end ? layout->field_count : layout->crc_last;
        layout->guessed |= found != NULL && found->order_open ? 1U << field.role : 0;
        layout_add_field(layout, &field);
        bit = end;
    }
    layout->crc = crc->crc;
    layout->crc_input = crc->input;
}

static void assemble(const struct learn_traffic *traffic, const struct learn_bus *bus, bool flip,
                     struct learn_result *result)
{
    assemble_fields(assemble_start(traffic, flip, result), traffic->groups[0].bit_count, flip, result);
    for (uint32_t i = 0; i < result->order_count && flip; i++)
        result->orders[i] ^= (uint8_t)(learn_order_count(bus) / 2);
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        result->packet_count += traffic->groups[g].count;
        result->senders[traffic->groups[g].grid.sender] = true;
        result->fs_seen |= bits_one(traffic->groups[g].grid.fs);
        result->captures_used |= bits_one(traffic->groups[g].grid.capture);
    }
    /* With no CRC, nothing would tell a packet of another FS from a damaged one. */
    if (bus->has_status && !layout_has(&result->layout, ROLE_STATUS) && bits_count(result->fs_seen) == 1)
        *(layout_has(&result->layout, ROLE_CRC) ? &result->layout.seen_fs : &result->layout.only_fs) =
            bits_lowest(result->fs_seen);
    learn_lengths_list(traffic, result);
}

static bool check_found(const struct learn_fields *fields, bool centered, struct error *error)
{
    /* A status alone is too easily imitated by bits that never change. */
    return fields->crc.outcome == LEARN_FOUND || fields->sa.outcome == LEARN_FOUND ||
           fields->data.outcome == LEARN_FOUND ||
           error_set(error, ERROR_CHECK,
                     "no CRC, address or data was found in the packets, so there is no layout to write; "
                     "capture three or more %s while their data changes",
                     centered ? "satellites" : "stations");
}

enum learn_verdict learn_layout(struct learn_traffic *traffic, const struct learn_query *query,
                                struct learn_result *result, struct error *error)
{
    struct learn_fields *const fields = &result->fields;
    const bool centered = query->bus.command_bits != 0;
    memset(result, 0, sizeof *result);
    layout_init(&result->layout, query->bus.name, "learnt");
    learn_traffic_break(traffic);
    if (traffic->group_count == 0) {
        error_set(error, ERROR_CHECK,
                  "fewer than %d packets in a row have one shape, which is too few to learn from; "
                  "capture 200 %s or more",
                  LEARN_MIN_PACKETS, centered ? "scans" : "cycles");
        return LEARN_TOO_LITTLE;
    }
    if (!learn_start(traffic, &query->bus, &result->start, error))
        return LEARN_NOTHING;
    learn_check_find(traffic, query, result);
    learn_traffic_profile(traffic);
    rebase_lengths(traffic, &query->bus, result);
    if (centered)
        learn_exchange_survey(traffic);
    find_fields(traffic, query, fields);
    if (fields->crc.outcome == LEARN_FOUND)
        trim_tails(traffic, result);
    const bool flip = settle_crc(traffic, result);
    if (!check_found(fields, centered, error))
        return result->crc.outcome == CRC_TOO_LITTLE_VARIATION ? LEARN_TOO_LITTLE : LEARN_NOTHING;
    /* An address with its complement does not show which sense is the plain one. */
    const bool senses_differ =
        fields->sa_copy.outcome == LEARN_FOUND && fields->sa_copy.field.inverted != fields->sa.field.inverted;
    if (fields->data.outcome == LEARN_FOUND)
        learn_order_rank(traffic, &query->bus, senses_differ ? flip : fields->sa.field.inverted, result);
    if (centered)
        learn_exchange_find(traffic, &query->bus, result);
    assemble(traffic, &query->bus, flip, result);
    return fields->sa.outcome == LEARN_FOUND && fields->crc.outcome == LEARN_FOUND && result->unread == 0
               ? LEARN_LEARNT
               : LEARN_PARTLY;
}

void learn_layout_in_order(const struct learn_result *result, uint32_t order, struct layout *layout)
{
    *layout = result->layout;
    if (order < result->order_count)
        layout_set_order(layout, result->orders[order]);
}
