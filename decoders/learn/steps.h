/* The steps of learn_layout(), in their order. */
#ifndef LEARN_STEPS_H
#define LEARN_STEPS_H

#include "decoders/learn/learn.h"

#define LEARN_MAX_CANDIDATES 256

/* start.c: lines the groups up, and cuts each packet's bits from behind the shortest likely start pattern. */
bool learn_start(struct learn_traffic *traffic, struct learn_start *start, struct error *error);

/* check.c: finds the check field and its polynomial, and marks the packets that fail it as unsound. */
void learn_check_find(struct learn_traffic *traffic, const struct learn_bus *bus,
                      struct learn_result *result);

/* exchange.c: gives each response its command, and tells how each bit behaves in the two. */
enum learn_trait {
    TRAIT_ECHO = 1,    /* responses repeat their command's */
    TRAIT_OPPOSED = 2, /* it has one value in commands, and the other in responses */
    TRAIT_COMMANDS_VARY = 4,
    TRAIT_RESPONSES_VARY = 8,
    TRAIT_HIGH = 16, /* in most commands */
};
void learn_exchange_survey(struct learn_traffic *traffic);

/* address.c: the SA fields that follow the frame numbers best. Returns how many. */
struct learn_address {
    struct layout_field field;
    uint32_t turns[LEARN_MAX_GROUPS];
};
uint32_t learn_address_find(const struct learn_traffic *traffic, const struct learn_bus *bus,
                            const struct learn_field *crc, struct learn_address found[LEARN_MAX_CANDIDATES]);
void learn_address_check(const struct learn_traffic *traffic, struct learn_fields *fields);

/* status.c: the status fields that follow best who is heard, given `turns`. Returns how many. */
uint32_t learn_status_find(const struct learn_traffic *traffic, const struct learn_fields *fields,
                           struct layout_field found[LEARN_MAX_CANDIDATES]);
void learn_status_check(const struct learn_traffic *traffic, struct learn_fields *fields);

/* data.c: places the data among the other fields. The more they all explain, the higher the result. */
uint32_t learn_data_find(const struct learn_traffic *traffic, const struct learn_query *query,
                         struct learn_fields *fields);
void learn_data_check(const struct learn_traffic *traffic, const struct learn_query *query,
                      struct learn_fields *fields);

/* fields.c: chooses among those candidates. `fields` comes with its CRC. */
void learn_fields_find(const struct learn_traffic *traffic, const struct learn_query *query,
                       struct learn_fields *fields);

/*
 * check.c: fits the CRC's span and constants to the fields. `flip` says whether all bits are to be inverted,
 * and changes if the constants speak for the other polarity.
 */
bool learn_check_fit(const struct learn_traffic *traffic, struct learn_result *result, bool *flip);

/* exchange.c: finds the direction, the command and DREQ in the bits that the other fields leave. */
void learn_exchange_find(const struct learn_traffic *traffic, const struct learn_bus *bus,
                         struct learn_result *result);

/* How much longer a group's packets are than the first's. Shorter ones wrap round, which adding undoes. */
static inline uint32_t learn_growth(const struct learn_traffic *traffic, const struct learn_group *group)
{
    return group->bit_count - traffic->groups[0].bit_count;
}

static inline bool learn_lengths_differ(const struct learn_traffic *traffic)
{
    for (uint32_t g = 1; g < traffic->group_count; g++)
        if (learn_growth(traffic, &traffic->groups[g]) != 0)
            return true;
    return false;
}

/* Where an offset in the first group's packets is in this group's. */
static inline uint32_t learn_place(const struct learn_traffic *traffic, const struct learn_group *group,
                                   const struct learn_field *status, uint32_t offset)
{
    const bool behind =
        status->outcome == LEARN_FOUND && offset >= (uint32_t)status->field.offset + status->field.width;
    return offset + (behind ? learn_growth(traffic, group) : 0);
}

/* A frame's address; one above the FS is a public frame. */
static inline uint32_t learn_sa(const struct learn_group *group, uint32_t turn, uint32_t frame)
{
    return (frame + turn) % group->grid.frames + group->grid.first_sa;
}

static inline uint32_t learn_frame(const struct learn_group *group, uint32_t turn, uint32_t sa)
{
    return (sa - group->grid.first_sa + group->grid.frames - turn) % group->grid.frames;
}

/* Whether `width` bits from `offset` on run into a field. With a width of 0, whether `offset` is inside it.
 */
static inline bool learn_hits(const struct learn_field *other, uint32_t offset, uint32_t width)
{
    return other->outcome == LEARN_FOUND && offset < (uint32_t)other->field.offset + other->field.width &&
           other->field.offset < offset + width;
}

static inline bool learn_hits_any(const struct learn_fields *fields, uint32_t offset, uint32_t width)
{
    return learn_hits(&fields->sa, offset, width) || learn_hits(&fields->status, offset, width) ||
           learn_hits(&fields->data, offset, width) || learn_hits(&fields->crc, offset, width) ||
           learn_hits(&fields->direction, offset, width) || learn_hits(&fields->command, offset, width) ||
           learn_hits(&fields->dreq, offset, width);
}

/* Orders 0 to 3 are the bit orders and senses; 4 to 7 are those with the last byte first. */
static inline struct layout_field learn_candidate(enum layout_role role, uint32_t offset, uint32_t width,
                                                  uint32_t order)
{
    return (struct layout_field){.role = role,
                                 .offset = (uint16_t)offset,
                                 .width = (uint16_t)width,
                                 .lsb_first = (order & 1) != 0,
                                 .inverted = (order & 2) != 0,
                                 .last_byte_first = (order & 4) != 0};
}

/* A field's bit order and sense, as one of orders 0 to 3. */
static inline uint32_t learn_order(const struct layout_field *field)
{
    return (field->lsb_first ? 1U : 0) | (field->inverted ? 2U : 0);
}

#endif
