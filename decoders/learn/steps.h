/* The steps of learn_layout(), in their order. */
#ifndef LEARN_STEPS_H
#define LEARN_STEPS_H

#include "decoders/learn/learn.h"

#define LEARN_MAX_CANDIDATES 512

/* start.c: lines the groups up, and cuts each packet's bits from behind the shortest possible start pattern.
 */
bool learn_start(struct learn_traffic *traffic, const struct learn_bus *bus, struct learn_start *start,
                 struct error *error);

/* check.c: finds the check field, its polynomial and each frame's length, and marks the packets that fail. */
void learn_check_find(struct learn_traffic *traffic, const struct learn_query *query,
                      struct learn_result *result);

/* lengths.c: finds the length of each frame in a group whose packets fail at the usual one. */
void learn_lengths_find(struct learn_group *group, const struct crc_finding *finding, uint32_t index);
/* Where there is a CRC: makes the longest stations' packets the usual ones. Returns by how many bits they
 * grew. */
uint32_t learn_lengths_rebase(struct learn_traffic *traffic, const uint32_t *turns);
/* Adds the stations' other lengths to the finished layout, where it is clear which field is shorter. */
void learn_lengths_list(const struct learn_traffic *traffic, struct learn_result *result);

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

/* Whether the frame's address stands so many bits after the field's place. */
bool learn_address_at(const struct learn_profile *profile, const struct layout_field *field, int32_t shift,
                      uint32_t sa);

/* status.c: the status fields that follow best who is heard, given `turns`. Returns how many. */
uint32_t learn_status_find(const struct learn_traffic *traffic, const struct learn_fields *fields,
                           struct layout_field found[LEARN_MAX_CANDIDATES]);
void learn_status_check(const struct learn_traffic *traffic, struct learn_fields *fields);
/* Where it stands in a frame of another length, from its usual place: 0, or the frame's `extra`. */
int32_t learn_status_shift(const struct learn_group *group, uint32_t turn, uint32_t frame,
                           const struct layout_field *field);

/*
 * data.c: places the data among the other fields. The more they all explain, the higher the result.
 * `addresses` marks the bits that follow the frame number, which are no sign of data.
 */
#define LEARN_KNOWN_POINTS (UINT32_C(1) << 20) /* for each station with its known data */
#define LEARN_ACTIVITY_POINTS 16 /* for a bit that differs between stations; twice if it moves */
uint32_t learn_data_find(const struct learn_traffic *traffic, const struct learn_query *query,
                         const uint64_t *addresses, struct learn_fields *fields);
/* The data's pieces in a packet of that group, joined as they were sent. */
uint64_t learn_data_read(const struct learn_traffic *traffic, const struct learn_group *group,
                         const struct learn_fields *fields, const uint64_t *bits);

/* known.c: places the data by the bytes that the user knows. Returns how many stations have theirs. */
uint32_t learn_known_find(const struct learn_traffic *traffic, const struct learn_query *query,
                          const uint32_t *worth_before, struct learn_fields *fields);
void learn_known_check(const struct learn_traffic *traffic, const struct learn_query *query,
                       struct learn_fields *fields);

/* order.c: ranks the orders that the data may have in the first group's polarity, and gives it the likeliest.
 */
void learn_order_rank(const struct learn_traffic *traffic, const struct learn_bus *bus, bool inverted,
                      struct learn_result *result);

/* fields.c: chooses among those candidates. `fields` comes with its CRC. */
void learn_fields_find(const struct learn_traffic *traffic, const struct learn_query *query,
                       struct learn_fields *fields);

/*
 * check.c: fits the CRC's span and constants to the fields. `flip` says whether all bits are to be inverted,
 * and changes if the constants speak for the other polarity. Conventional constants are sought from
 * `likely_begin` on, and then before it; with any others the span begins at `usual_begin`.
 */
bool learn_check_fit(const struct learn_traffic *traffic, uint32_t likely_begin, uint32_t usual_begin,
                     struct learn_result *result, bool *flip);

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

#define LEARN_FIELDS (7 + LAYOUT_MAX_PIECES)

static inline const struct learn_field *learn_field_number(const struct learn_fields *fields, uint32_t number)
{
    const struct learn_field *const all[] = {&fields->sa,      &fields->status, &fields->data,
                                             &fields->crc,     &fields->dreq,   &fields->direction,
                                             &fields->command, &fields->sa_copy};
    const uint32_t count = sizeof all / sizeof all[0];
    return number < count ? all[number] : &fields->pieces[number - count];
}

static inline bool learn_hits_any(const struct learn_fields *fields, uint32_t offset, uint32_t width)
{
    for (uint32_t number = 0; number < LEARN_FIELDS; number++)
        if (learn_hits(learn_field_number(fields, number), offset, width))
            return true;
    return false;
}

static inline void learn_set_piece(struct learn_fields *fields, uint32_t index, uint32_t offset,
                                   uint32_t width)
{
    *(index == 0 ? &fields->data : &fields->pieces[index - 1]) = (struct learn_field){
        .outcome = LEARN_FOUND,
        .field = {.role = ROLE_DATA, .offset = (uint16_t)offset, .width = (uint16_t)width}};
}

static inline void learn_drop_data(struct learn_fields *fields, enum learn_outcome outcome)
{
    fields->data.outcome = outcome;
    for (uint32_t i = 0; i + 1 < LAYOUT_MAX_PIECES; i++)
        fields->pieces[i].outcome = LEARN_NOT_FOUND;
}

/* Whether a frame is a station's, with packets of the usual length. */
static inline bool learn_is_usual(const struct learn_group *group, uint32_t turn, uint32_t frame)
{
    return group->profiles[frame].count > 0 && group->profiles[frame].extra == 0 &&
           learn_sa(group, turn, frame) <= group->grid.fs;
}

/* From the data as it was sent to its value, in one of the layout's orders, or back. */
static inline uint64_t learn_reorder(const struct learn_bus *bus, uint32_t order, uint64_t bits)
{
    struct layout_field field = {.role = ROLE_DATA};
    layout_field_set_order(&field, bus->name, order);
    return packet_field(&field, &bits, 0, bus->data_bits);
}

static inline uint32_t learn_order_count(const struct learn_bus *bus)
{
    return bus->data_bits == 64 ? LAYOUT_MAX_ORDERS : 8;
}

/* Orders 0 to 3 are the bit orders and senses. */
static inline struct layout_field learn_candidate(enum layout_role role, uint32_t offset, uint32_t width,
                                                  uint32_t order)
{
    return (struct layout_field){.role = role,
                                 .offset = (uint16_t)offset,
                                 .width = (uint16_t)width,
                                 .lsb_first = (order & 1) != 0,
                                 .inverted = (order & 2) != 0};
}

/* A field's bit order and sense, as one of orders 0 to 3. */
static inline uint32_t learn_order(const struct layout_field *field)
{
    return (field->lsb_first ? 1U : 0) | (field->inverted ? 2U : 0);
}

#endif
