/*
 * The receive status: FS + 1 bits that say whose latest packet the sender got. The tap hears much the same,
 * though not quite. The sender's own bit is not compared, since nothing says what it holds.
 */
#include "decoders/base/bits.h"
#include "decoders/learn/steps.h"

#define MIN_FOLLOWED 2
#define WITNESSES 256 /* packets of each kind that are compared: after a loss, and others */

struct tally {
    uint32_t heard;    /* bits that should be set */
    uint32_t wrong;    /* bits that differ from what the tap heard */
    uint32_t followed; /* bits that are clear for a station that is there, and that the tap missed */
    struct learn_evidence packets;
};

/* A packet, and whom the tap heard in the cycle before it. */
struct witness {
    const struct learn_packet *packet;
    uint64_t heard;
    uint32_t group, sa;
};

struct hearing {
    const struct learn_traffic *traffic;
    const uint32_t *turns;
    uint64_t present[LEARN_MAX_GROUPS];
    uint32_t count, after_loss;
    struct witness witnesses[3 * WITNESSES];
};

static uint64_t present_in(const struct learn_group *group, uint32_t turn)
{
    uint64_t present = 0;
    for (uint32_t frame = 0; frame < group->grid.frames; frame++)
        if (group->profiles[frame].count > 0 && learn_sa(group, turn, frame) <= group->grid.fs)
            present |= bits_one(learn_sa(group, turn, frame));
    return present;
}

/* Losses are few and decide the most, so none of the packets that follow them is kept back. */
static void hear_group(struct hearing *hearing, uint32_t g, bool kept_back)
{
    const struct learn_group *const group = &hearing->traffic->groups[g];
    const struct learn_packet *oldest = group->packets;
    uint8_t addresses[LEARN_MAX_FRAMES] = {0};
    uint8_t latest[LEARN_MAX_FRAMES] = {0}; /* by SA: how many sound packets it sent in the last cycle */
    uint64_t heard = 0;
    for (uint32_t frame = 0; frame < group->grid.frames; frame++)
        addresses[frame] = (uint8_t)learn_sa(group, hearing->turns[g], frame);
    for (uint32_t i = 0; i < group->count && hearing->count < 3 * WITNESSES; i++) {
        const struct learn_packet *const packet = &group->packets[i];
        for (; oldest->sample->time_ns < packet->sample->time_ns - group->grid.cycle_ns; oldest++) {
            const uint32_t gone = addresses[oldest->frame];
            if (oldest->sound && gone <= group->grid.fs && --latest[gone] == 0)
                heard &= ~bits_one(gone);
        }
        const uint32_t sa = addresses[packet->frame];
        if (!packet->sound || sa > group->grid.fs)
            continue;
        latest[sa]++;
        heard |= bits_one(sa);
        const bool after_loss = (hearing->present[g] & ~heard) != 0 && hearing->after_loss < WITNESSES;
        if (oldest == group->packets || group->profiles[packet->frame].extra != 0)
            continue;
        hearing->after_loss += after_loss;
        if (after_loss ? !kept_back
                       : packet->kept_back == kept_back &&
                             learn_picks(i, group->count, 2 * WITNESSES / hearing->traffic->group_count))
            hearing->witnesses[hearing->count++] = (struct witness){packet, heard, g, sa};
    }
}

static void hear(const struct learn_traffic *traffic, const uint32_t *turns, bool kept_back,
                 struct hearing *hearing)
{
    *hearing = (struct hearing){.traffic = traffic, .turns = turns};
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        hearing->present[g] = present_in(&traffic->groups[g], turns[g]);
        hear_group(hearing, g, kept_back);
    }
}

static uint32_t mismatches(const struct learn_group *group, const struct learn_profile *profile,
                           const struct layout_field *field, int32_t shift, uint64_t present)
{
    const int32_t offset = field->offset + shift;
    return offset < 0 || (uint32_t)offset + group->grid.fs >= LAYOUT_MAX_BITS
               ? UINT32_MAX
               : bits_count(present ^
                            packet_field(field, profile->usual, (uint32_t)offset, group->grid.fs + 1));
}

int32_t learn_status_shift(const struct learn_group *group, uint32_t turn, uint32_t frame,
                           const struct layout_field *field)
{
    const struct learn_profile *const profile = &group->profiles[frame];
    const uint64_t present = present_in(group, turn);
    return mismatches(group, profile, field, profile->extra, present) <
                   mismatches(group, profile, field, 0, present)
               ? profile->extra
               : 0;
}

/* A quick test on the profiles: few name a station that is not there, and most name those that are. */
static bool plausible(const struct learn_group *group, uint32_t turn, uint64_t present,
                      const struct layout_field *field)
{
    const struct layout_field plain = {.role = ROLE_STATUS, .lsb_first = field->lsb_first};
    const uint32_t stations = bits_count(present);
    uint32_t senders = 0;
    uint32_t phantoms = 0;
    uint32_t missing = 0;
    for (uint64_t rest = present; rest != 0 && 2 * phantoms < stations;) {
        const uint32_t sa = bits_pop(&rest);
        const struct learn_profile *const profile = &group->profiles[learn_frame(group, turn, sa)];
        if (profile->extra != 0)
            continue;
        const uint64_t status = packet_field(field, profile->usual, field->offset, group->grid.fs + 1);
        const uint64_t still = ~packet_field(&plain, profile->moving, field->offset, group->grid.fs + 1);
        senders++;
        phantoms += bits_count(status & ~present);
        missing += bits_count(present & ~status & still & ~bits_one(sa));
        if (4 * missing > stations * stations)
            return false;
    }
    return 2 * phantoms < senders && 4 * missing < senders * (stations - 1) + (stations == 1);
}

static struct tally tally_of(const struct hearing *hearing, const struct layout_field *field)
{
    struct tally tally = {0};
    for (const struct witness *witness = hearing->witnesses; witness < hearing->witnesses + hearing->count;
         witness++) {
        const uint32_t width = hearing->traffic->groups[witness->group].grid.fs + 1;
        const uint64_t status =
            packet_field(field, witness->packet->bits, field->offset, width) | bits_one(witness->sa);
        tally.heard += bits_count(witness->heard) - 1;
        tally.wrong += bits_count(status ^ witness->heard);
        tally.followed += bits_count(hearing->present[witness->group] & ~status & ~witness->heard);
        learn_count(&tally.packets, status == witness->heard);
    }
    return tally;
}

static bool fits(const struct hearing *hearing, const struct learn_fields *fields,
                 const struct layout_field *field)
{
    const struct learn_traffic *const traffic = hearing->traffic;
    for (uint32_t g = 0; g < traffic->group_count; g++) {
        const struct learn_group *const group = &traffic->groups[g];
        if (learn_growth(traffic, group) != group->grid.fs - traffic->groups[0].grid.fs ||
            !plausible(group, fields->turns[g], hearing->present[g], field))
            return false;
    }
    return !learn_hits(&fields->crc, field->offset, field->width);
}

/*
 * Bits that never move can beat the true status, where a receiver misses what the tap gets, so all that come
 * near the best stay in. Of those, any that follow the losses put the others out.
 */
static uint32_t shortlist(const struct tally *tallies, uint32_t count, struct layout_field *found)
{
    struct tally best = {.wrong = UINT32_MAX};
    for (uint32_t i = 0; i < count; i++)
        best = tallies[i].wrong < best.wrong ? tallies[i] : best;
    const uint32_t doubt =
        best.heard / 8 < best.packets.checked / 2 ? best.heard / 8 : best.packets.checked / 2;
    uint64_t limit = (uint64_t)best.wrong + doubt;
    uint32_t followed = 0;
    for (uint32_t i = 0; i < count; i++)
        followed =
            tallies[i].wrong <= limit && tallies[i].followed > followed ? tallies[i].followed : followed;
    const uint32_t least = followed >= MIN_FOLLOWED ? followed / 2 + 1 : 0;
    for (uint32_t i = 0; i < count && least > 0; i++)
        limit = tallies[i].followed >= least && tallies[i].wrong + 1 < limit ? tallies[i].wrong + 1 : limit;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++)
        if (tallies[i].wrong <= limit && tallies[i].followed >= least)
            found[kept++] = found[i];
    return kept;
}

uint32_t learn_status_find(const struct learn_traffic *traffic, const struct learn_fields *fields,
                           struct layout_field found[LEARN_MAX_CANDIDATES])
{
    const uint32_t width = traffic->groups[0].grid.fs + 1;
    struct hearing hearing;
    hear(traffic, fields->turns, false, &hearing);
    struct tally tallies[LEARN_MAX_CANDIDATES];
    uint32_t count = 0;
    for (uint32_t place = 0;
         place / 4 + width <= traffic->groups[0].bit_count && count < LEARN_MAX_CANDIDATES; place++) {
        found[count] = learn_candidate(ROLE_STATUS, place / 4, width, place % 4);
        if (!fits(&hearing, fields, &found[count]))
            continue;
        tallies[count] = tally_of(&hearing, &found[count]);
        count += 3 * tallies[count].wrong < tallies[count].heard;
    }
    return shortlist(tallies, count, found);
}

void learn_status_check(const struct learn_traffic *traffic, struct learn_fields *fields)
{
    struct hearing hearing;
    hear(traffic, fields->turns, true, &hearing);
    fields->status.evidence = tally_of(&hearing, &fields->status.field).packets;
    hear(traffic, fields->turns, false, &hearing);
    fields->losses_followed = tally_of(&hearing, &fields->status.field).followed;
}
