/*
 * The receive status: FS + 1 bits that say whose latest packet the sender got. The tap hears much the same,
 * though not quite. The sender's own bit is not compared, since nothing says what it holds.
 */
#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

#define MAX_PLACES (4 * LAYOUT_MAX_BITS)
#define MIN_FOLLOWED 3

struct tally {
    uint32_t heard;    /* bits that should be set */
    uint32_t wrong;    /* bits that differ from what the tap heard */
    uint32_t followed; /* bits that are clear for a station that is there, and that the tap missed */
    struct learn_evidence packets;
};

static uint64_t present_in(const struct learn_group *group, uint32_t turn)
{
    uint64_t present = 0;
    for (uint32_t frame = 0; frame < group->grid.frames; frame++)
        if (group->profiles[frame].count > 0 && learn_sa(group, turn, frame) <= group->grid.fs)
            present |= bits_one(learn_sa(group, turn, frame));
    return present;
}

/* A quick test on the profiles: few name a station that is not there, and most name those that are. */
static bool plausible(const struct learn_group *group, uint32_t turn, const struct layout_field *field)
{
    const uint64_t present = present_in(group, turn);
    const uint32_t stations = bits_count(present);
    uint32_t phantoms = 0;
    uint32_t missing = 0;
    for (uint32_t frame = 0; frame < group->grid.frames; frame++) {
        const uint32_t sa = learn_sa(group, turn, frame);
        if (group->profiles[frame].count == 0 || sa > group->grid.fs)
            continue;
        const uint64_t *const usual = group->profiles[frame].usual;
        const uint64_t status = packet_field(field, usual, field->offset, group->grid.fs + 1);
        const uint64_t still =
            ~packet_field(&(struct layout_field){.role = ROLE_STATUS, .lsb_first = field->lsb_first},
                          group->profiles[frame].moving, field->offset, group->grid.fs + 1);
        phantoms += bits_count(status & ~present);
        missing += bits_count(present & ~status & still & ~bits_one(sa));
    }
    return 2 * phantoms < stations && 4 * missing < stations * (stations - 1) + (stations == 1);
}

static void tally_group(const struct learn_group *group, uint32_t turn, const struct layout_field *field,
                        bool kept_back, struct tally *tally)
{
    const uint64_t present = present_in(group, turn);
    const int64_t cycle_ns = group->grid.cycle_ns;
    const struct learn_packet *oldest = group->packets;
    uint8_t latest[LEARN_MAX_FRAMES] = {0}; /* by SA: how many sound packets it sent in the last cycle */
    uint64_t heard = 0;
    for (const struct learn_packet *packet = oldest; packet < group->packets + group->count; packet++) {
        for (; oldest->time_ns < packet->time_ns - cycle_ns; oldest++) {
            const uint32_t gone = learn_sa(group, turn, oldest->frame);
            if (oldest->sound && gone <= group->grid.fs && --latest[gone] == 0)
                heard &= ~bits_one(gone);
        }
        const uint32_t sa = learn_sa(group, turn, packet->frame);
        if (!packet->sound || sa > group->grid.fs)
            continue;
        latest[sa]++;
        heard |= bits_one(sa);
        if (packet->kept_back != kept_back || oldest == group->packets)
            continue;
        const uint64_t status =
            packet_field(field, packet->bits, field->offset, group->grid.fs + 1) | bits_one(sa);
        tally->heard += bits_count(heard) - 1;
        tally->wrong += bits_count(status ^ heard);
        tally->followed += bits_count(present & ~status & ~heard);
        learn_count(&tally->packets, status == heard);
    }
}

static struct tally tally_of(const struct learn_traffic *traffic, const uint32_t *turns,
                             const struct layout_field *field, bool kept_back)
{
    struct tally tally = {0};
    for (uint32_t g = 0; g < traffic->group_count; g++)
        tally_group(&traffic->groups[g], turns[g], field, kept_back, &tally);
    return tally;
}

static bool fits(const struct learn_traffic *traffic, const struct learn_fields *fields,
                 const struct layout_field *field)
{
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        if (learn_growth(traffic, group) != group->grid.fs - traffic->groups[0].grid.fs ||
            !plausible(group, fields->turns[g], field))
            return false;
    }
    return !learn_hits(&fields->crc, field->offset, field->width);
}

uint32_t learn_status_find(const struct learn_traffic *traffic, const struct learn_fields *fields,
                           struct layout_field found[LEARN_MAX_CANDIDATES])
{
    const uint32_t width = traffic->groups[0].grid.fs + 1;
    const uint32_t bit_count = traffic->groups[0].bit_count;
    const uint32_t places = bit_count < width ? 0 : 4 * (bit_count - width + 1);
    uint32_t wrong[MAX_PLACES];
    struct tally best = {.wrong = UINT32_MAX};
    for (uint32_t place = 0; place < places; place++) {
        const struct layout_field field = learn_candidate(ROLE_STATUS, place / 4, width, place % 4);
        wrong[place] = UINT32_MAX;
        if (!fits(traffic, fields, &field))
            continue;
        const struct tally tally = tally_of(traffic, fields->turns, &field, false);
        if (3 * tally.wrong >= tally.heard)
            continue;
        wrong[place] = tally.wrong;
        best = tally.wrong < best.wrong ? tally : best;
    }
    /* Bits that never move can beat the true status, where a receiver misses what the tap gets. */
    const uint64_t limit = (uint64_t)best.wrong + (best.followed >= MIN_FOLLOWED ? 1 : best.heard / 8);
    uint32_t count = 0;
    for (uint32_t place = 0; place < places && count < LEARN_MAX_CANDIDATES; place++)
        if (wrong[place] != UINT32_MAX && wrong[place] <= limit)
            found[count++] = learn_candidate(ROLE_STATUS, place / 4, width, place % 4);
    return count;
}

void learn_status_check(const struct learn_traffic *traffic, struct learn_fields *fields)
{
    const struct tally tally = tally_of(traffic, fields->turns, &fields->status.field, true);
    fields->status.evidence = tally.packets;
    fields->losses_followed = tally.followed;
}
