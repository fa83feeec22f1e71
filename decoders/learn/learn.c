#include "decoders/learn/learn.h"

#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

#include <stdio.h>
#include <string.h>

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

/* Swapped wires invert every bit, so the true polarity is taken to be the one with plain data or addresses.
 */
static bool seems_inverted(const struct learn_fields *fields)
{
    if (fields->data.outcome == LEARN_FOUND)
        return fields->data.field.inverted;
    return fields->sa.outcome == LEARN_FOUND && fields->sa.field.inverted;
}

static const struct learn_field *field_at(const struct learn_fields *fields, uint32_t offset)
{
    const struct learn_field *const all[] = {&fields->sa,  &fields->status,    &fields->data,
                                             &fields->crc, &fields->direction, &fields->command,
                                             &fields->dreq};
    for (size_t i = 0; i < sizeof all / sizeof all[0]; i++)
        if (all[i]->outcome == LEARN_FOUND && all[i]->field.offset == offset)
            return all[i];
    return NULL;
}

/* Constant bits that the CRC leaves out are start pattern too. Returns how many. */
static uint32_t assemble_start(const struct learn_traffic *traffic, bool flip, struct learn_result *result)
{
    struct layout *const layout = &result->layout;
    const struct learn_start *const start = &result->start;
    const uint32_t constant = learn_traffic_constant_head(traffic);
    const struct learn_profile *profile = traffic->groups[0].profiles;
    while (profile->count == 0 && profile + 1 < traffic->groups[0].profiles + LEARN_MAX_FRAMES)
        profile++;
    for (uint32_t pulse = 0; pulse < start->pulse_count; pulse++)
        bits_put(layout->start, layout->start_pulses++, 1, bits_test(start->pulses, pulse) != flip);
    if (start->idle != LINE_IDLE_AUTO)
        layout->start_idle = (start->idle == LINE_IDLE_HIGH) != flip ? LINE_IDLE_HIGH : LINE_IDLE_LOW;
    uint32_t bit = 0;
    for (; bit < result->crc.begin && bit < constant && field_at(&result->fields, bit) == NULL &&
           layout->start_pulses + 2 <= LAYOUT_MAX_START_PULSES;
         bit++) {
        bits_put(layout->start, layout->start_pulses, 2, bits_test(profile->usual, bit) != flip ? 2 : 1);
        layout->start_pulses += 2;
    }
    while (bit + result->constant_bits < constant &&
           field_at(&result->fields, bit + result->constant_bits) == NULL)
        result->constant_bits++;
    return bit;
}

/* The fields found, with unknown ones between them, which are cut where the CRC's span begins and ends. */
static void assemble_fields(uint32_t bit, uint32_t bit_count, bool flip, struct learn_result *result)
{
    struct layout *const layout = &result->layout;
    const struct learn_crc *const crc = &result->crc;
    uint32_t unknowns = 0;
    memset(layout->by_role, -1, sizeof layout->by_role);
    while (bit < bit_count) {
        const struct learn_field *const found = field_at(&result->fields, bit);
        struct layout_field *const field = &layout->fields[layout->field_count];
        if (found != NULL) {
            *field = found->field;
            field->inverted ^= flip && field->role != ROLE_CRC;
            snprintf(field->name, sizeof field->name, "%s", layout_role_name(field->role));
            layout->by_role[field->role] = (int8_t)layout->field_count;
        } else {
            uint32_t end = bit + 1;
            while (end < bit_count && end != crc->begin && end != crc->end &&
                   field_at(&result->fields, end) == NULL)
                end++;
            *field = learn_candidate(ROLE_UNKNOWN, bit, end - bit, 0);
            snprintf(field->name, sizeof field->name, "%s%u", layout_role_name(ROLE_UNKNOWN), ++unknowns);
        }
        layout->crc_first = bit == crc->begin ? layout->field_count : layout->crc_first;
        bit += field->width;
        layout->crc_last = bit == crc->end ? layout->field_count : layout->crc_last;
        layout->field_count++;
    }
}

/* What parsing its file would add. */
static void finish_layout(struct learn_result *result)
{
    struct layout *const layout = &result->layout;
    const struct crc *const crc = &result->crc.crc;
    const uint32_t status_bits = layout_has(layout, ROLE_STATUS) ? result->fields.status.field.width : 0;
    bool after_status = false;
    snprintf(layout->name, sizeof layout->name, "learnt");
    for (struct layout_field *field = layout->fields; field < layout->fields + layout->field_count; field++) {
        field->after_status = after_status;
        field->offset = (uint16_t)(field->offset - (after_status ? status_bits : 0));
        after_status |= field->role == ROLE_STATUS;
        field->width = field->role == ROLE_STATUS ? 0 : field->width;
        layout->fixed_bits += field->width;
        if (field->role == ROLE_DIRECTION) {
            field->code_count = DIRECTIONS;
            field->codes[DIRECTION_RESPONSE] = 1;
        }
    }
    layout->start_is_clean = true;
    for (uint32_t pulse = layout->start_pulses % 2; pulse + 1 < layout->start_pulses; pulse += 2)
        layout->start_is_clean &= bits_test(layout->start, pulse) != bits_test(layout->start, pulse + 1);
    if (layout_has(layout, ROLE_CRC))
        crc_init(&layout->crc, crc->width, crc->polynomial, crc->initial, crc->final_xor);
    layout->crc_input = result->crc.input;
    result->order_count = !layout_has(layout, ROLE_DATA) ? 0 : result->fields.data.order_open ? 4 : 1;
}

bool learn_layout(struct learn_traffic *traffic, const struct learn_query *query, struct learn_result *result,
                  struct error *error)
{
    struct learn_fields *const fields = &result->fields;
    const bool centered = query->bus.command_bits != 0;
    memset(result, 0, sizeof *result);
    result->layout.bus = query->bus.name;
    learn_traffic_break(traffic);
    if (traffic->group_count == 0)
        return error_set(error, ERROR_CHECK,
                         "fewer than %d packets in a row have one shape, which is too few to learn from; "
                         "capture 200 %s or more",
                         LEARN_MIN_PACKETS, centered ? "scans" : "cycles");
    if (!learn_start(traffic, &result->start, error))
        return false;
    learn_check_find(traffic, &query->bus, result);
    learn_traffic_profile(traffic);
    if (centered)
        learn_exchange_survey(traffic);
    find_fields(traffic, query, fields);
    bool flip = seems_inverted(fields);
    if (fields->crc.outcome == LEARN_FOUND && !learn_check_fit(traffic, result, &flip)) {
        fields->crc.outcome = LEARN_NOT_FOUND;
        result->crc = (struct learn_crc){.outcome = CRC_NOTHING_FOUND};
    }
    /* A status alone is too easily imitated by bits that never change. */
    if (fields->crc.outcome != LEARN_FOUND && fields->sa.outcome != LEARN_FOUND &&
        fields->data.outcome != LEARN_FOUND)
        return error_set(error, ERROR_CHECK,
                         "no CRC, address or data was found in the packets, so there is no layout to write; "
                         "capture three or more %s while their data changes",
                         centered ? "satellites" : "stations");
    if (centered)
        learn_exchange_find(traffic, &query->bus, result);
    assemble_fields(assemble_start(traffic, flip, result), traffic->groups[0].bit_count, flip, result);
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        result->packet_count += traffic->groups[g].count;
        result->senders[traffic->groups[g].grid.sender] = true;
        result->fs_seen |= bits_one(traffic->groups[g].grid.fs);
        result->captures_used |= bits_one(traffic->groups[g].grid.capture);
    }
    if (query->bus.has_status && fields->status.outcome != LEARN_FOUND && bits_count(result->fs_seen) == 1)
        result->layout.only_fs = bits_lowest(result->fs_seen);
    finish_layout(result);
    return true;
}

void learn_layout_in_order(const struct learn_result *result, uint32_t order, struct layout *layout)
{
    *layout = result->layout;
    if (!layout_has(layout, ROLE_DATA))
        return;
    struct layout_field *const data = &layout->fields[layout->by_role[ROLE_DATA]];
    data->last_byte_first ^= (order & 1) != 0;
    data->lsb_first ^= (order & 2) != 0;
}
