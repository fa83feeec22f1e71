#include "decoders/cunet/numbering.h"

#include "decoders/base/bits.h"

#include <string.h>

#define ADDRESS_BITS 6
#define MOST_TELLING_BITS 8 /* more than an address has */

/* The value of one bit position in a frame's packets. */
enum {
    FIELD_EMPTY = -1,
    FIELD_VARIES = -2
};

/* How the bits of a field may be sent. */
enum {
    FORM_REVERSED = 1,
    FORM_INVERTED = 2,
    FORMS = 4
};

static int32_t read_field(const struct packet *packet, uint32_t first, uint32_t form)
{
    const uint64_t bits = bits_get(packet->bits, first, ADDRESS_BITS);
    const uint32_t value = (uint32_t)(form & FORM_REVERSED ? bits : bits_mirror(bits, ADDRESS_BITS));
    return (int32_t)(form & FORM_INVERTED ? CUNET_MAX_FS - value : value);
}

/* With no CRC a packet may have a wrong bit, so it is enough that nearly all of a frame's packets agree. */
static void read_fields(const struct packet *const *packets, const uint8_t *frames, uint32_t count,
                        uint32_t place, int32_t fields[CUNET_MAX_FRAMES])
{
    uint16_t leads[CUNET_MAX_FRAMES] = {0};
    uint16_t totals[CUNET_MAX_FRAMES] = {0};
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t frame = frames[i];
        if (place / FORMS + ADDRESS_BITS > packets[i]->bit_count)
            continue;
        const int32_t field = read_field(packets[i], place / FORMS, place % FORMS);
        fields[frame] = leads[frame] == 0 ? field : fields[frame];
        leads[frame] = (uint16_t)(leads[frame] + (fields[frame] == field ? 1 : -1));
        totals[frame]++;
    }
    for (uint32_t frame = 0; frame < CUNET_MAX_FRAMES; frame++)
        if (totals[frame] == 0 || 2 * leads[frame] <= totals[frame])
            fields[frame] = totals[frame] == 0 ? FIELD_EMPTY : FIELD_VARIES;
}

/* How many stations' frames hold their own number under that rotation, or 0 if any does not. */
static uint32_t count_addressed(const int32_t *fields, uint32_t frames, uint32_t rotation)
{
    uint32_t count = 0;
    for (uint32_t sa = 0; sa + CUNET_PUBLIC_FRAMES < frames; sa++) {
        const int32_t field = fields[(sa + frames - rotation) % frames];
        if (field != FIELD_EMPTY && field != (int32_t)sa)
            return 0;
        count += field != FIELD_EMPTY;
    }
    return count;
}

uint32_t cunet_numbering_find_addresses(struct cunet_occupancy *occupancy,
                                        const struct packet *const *packets, const uint8_t *frames,
                                        uint32_t count)
{
    uint32_t most = 0;
    uint32_t longest = 0;
    for (uint32_t i = 0; i < count; i++)
        longest = packets[i]->bit_count > longest ? packets[i]->bit_count : longest;
    for (uint32_t place = 0; place < longest * FORMS; place++) {
        int32_t fields[CUNET_MAX_FRAMES];
        read_fields(packets, frames, count, place, fields);
        for (uint32_t rotation = 0; rotation < occupancy->frames; rotation++) {
            const uint32_t addressed = count_addressed(fields, occupancy->frames, rotation);
            if (addressed < 2)
                continue;
            if (addressed > most)
                memset(occupancy->addressed, 0, sizeof occupancy->addressed);
            most = addressed > most ? addressed : most;
            occupancy->addressed[rotation] |= addressed == most;
        }
    }
    return most;
}

bool cunet_numbering_is_addressed(const struct cunet_occupancy *occupancy, uint32_t rotation)
{
    for (uint32_t other = 0; other < occupancy->frames; other++)
        if (occupancy->addressed[other] != (other == rotation))
            return false;
    return true;
}

/* Packets where none was expected, and frames empty where one was. */
struct mismatch {
    uint32_t stations, public_frames;
};

static struct mismatch mismatch_of(const struct cunet_occupancy *occupancy, uint32_t rotation,
                                   uint64_t expected)
{
    struct mismatch mismatch = {0, 0};
    for (uint32_t i = 0; i < occupancy->frames; i++) {
        const uint32_t frame = (i + rotation) % occupancy->frames;
        if (frame >= occupancy->frames - CUNET_PUBLIC_FRAMES)
            mismatch.public_frames += occupancy->hits[i];
        else if (bits_has(expected, frame))
            mismatch.stations += (uint32_t)(occupancy->passes[i] - occupancy->hits[i]);
        else
            mismatch.stations += occupancy->hits[i];
    }
    return mismatch;
}

struct cunet_rotation cunet_numbering_match(const struct cunet_occupancy *occupancy, uint64_t expected)
{
    struct cunet_rotation best = {0, true};
    uint32_t least = UINT32_MAX;
    for (uint32_t rotation = 0; rotation < occupancy->frames; rotation++) {
        const struct mismatch mismatch = mismatch_of(occupancy, rotation, expected);
        /* Unexpected mail is more likely than an unexpected station. */
        const uint32_t cost = 2 * mismatch.stations + mismatch.public_frames;
        if (cost < least)
            best = (struct cunet_rotation){rotation, true};
        else if (cost == least)
            best = (struct cunet_rotation){
                occupancy->addressed[rotation] && !occupancy->addressed[best.frames] ? rotation : best.frames,
                false};
        least = cost < least ? cost : least;
    }
    return best;
}

/* How many bits at the start agree with the station's, or are bits that change. */
static uint32_t common_head(const struct packet_raw *station, const uint64_t *bits, uint32_t bit_count)
{
    const uint32_t most = bit_count < station->bit_count ? bit_count : station->bit_count;
    uint32_t count = 0;
    while (count < most &&
           (bits_test(station->changing, count) || bits_test(station->bits, count) == bits_test(bits, count)))
        count++;
    return count;
}

/* The most that any other station's packet has in common with its own. */
static uint32_t shared_head(const struct packet_raw before[CUNET_STATIONS], uint32_t sa)
{
    uint32_t most = 0;
    for (uint32_t other = 0; other < CUNET_STATIONS; other++) {
        const uint32_t count =
            other == sa ? 0 : common_head(&before[sa], before[other].bits, before[other].bit_count);
        most = count > most ? count : most;
    }
    return most;
}

struct cunet_rotation cunet_numbering_recognise(const struct packet *const *packets, uint32_t frames,
                                                const struct packet_raw before[CUNET_STATIONS])
{
    uint32_t votes[CUNET_MAX_FRAMES] = {0};
    for (uint32_t sa = 0; sa + CUNET_PUBLIC_FRAMES < frames; sa++) {
        const uint32_t shared = shared_head(before, sa);
        for (uint32_t i = 0; i < frames; i++) {
            const uint32_t count =
                packets[i] != NULL ? common_head(&before[sa], packets[i]->bits, packets[i]->bit_count) : 0;
            if (count > shared)
                votes[(sa + frames - i) % frames] +=
                    count - shared < MOST_TELLING_BITS ? count - shared : MOST_TELLING_BITS;
        }
    }
    uint32_t best = 0;
    for (uint32_t rotation = 0; rotation < frames; rotation++)
        best = votes[rotation] > votes[best] ? rotation : best;
    bool unique = votes[best] >= MOST_TELLING_BITS;
    for (uint32_t rotation = 0; rotation < frames; rotation++)
        unique &= rotation == best || votes[rotation] * 3 <= votes[best] * 2;
    return (struct cunet_rotation){best, unique};
}

/* Sites usually have a host at SA 0, set FS to their last station, and assign addresses from 0 upward. */
static uint32_t implausibility(const struct cunet_occupancy *occupancy, uint32_t rotation)
{
    const uint32_t fs = occupancy->frames - CUNET_PUBLIC_FRAMES - 1;
    const uint32_t heavy = CUNET_STATIONS * CUNET_STATIONS;
    uint32_t sum = 0;
    for (uint32_t i = 0; i < occupancy->frames; i++) {
        const uint32_t frame = (i + rotation) % occupancy->frames;
        if (occupancy->hits[i] > 0)
            sum += frame;
        else if (frame == 0 || (frame == fs && fs < CUNET_MAX_FS && !occupancy->addressed[rotation]))
            sum += frame == 0 ? 2 * heavy : heavy;
    }
    return sum;
}

struct cunet_rotation cunet_numbering_guess(const struct cunet_occupancy *occupancy)
{
    struct cunet_rotation best = {0, false};
    uint64_t least = UINT64_MAX;
    uint32_t idle_pairs = 0;
    for (uint32_t rotation = 0; rotation < occupancy->frames; rotation++) {
        const uint32_t busy = mismatch_of(occupancy, rotation, 0).public_frames;
        /* A lone mail takes the first public frame. */
        const bool second = occupancy->hits[occupancy->frames - 1 - rotation] > 0;
        const uint64_t cost = (uint64_t)!occupancy->addressed[rotation] << 48 |
                              (uint64_t)(2 * busy + second) << 32 | implausibility(occupancy, rotation);
        idle_pairs += busy == 0;
        if (cost < least) {
            least = cost;
            best.frames = rotation;
        }
    }
    uint32_t idle_frames = 0;
    for (uint32_t i = 0; i < occupancy->frames; i++)
        idle_frames += occupancy->hits[i] == 0;
    /* With a third idle frame, a long mail could be mistaken for a station. */
    best.unique = idle_pairs == 1 && idle_frames == CUNET_PUBLIC_FRAMES &&
                  mismatch_of(occupancy, best.frames, 0).public_frames == 0;
    return best;
}

bool cunet_numbering_slipped(const struct cunet_occupancy *occupancy, uint64_t members, bool disturbed)
{
    const struct mismatch here = mismatch_of(occupancy, 0, members);
    /* A station that comes or goes makes one frame wrong; a slip empties one and fills another. */
    uint32_t emptied = 0;
    uint32_t filled = 0;
    for (uint32_t i = 0; i < occupancy->frames; i++) {
        const bool member = i < CUNET_STATIONS && bits_has(members, i);
        emptied += member && occupancy->hits[i] < occupancy->passes[i];
        filled += !member && occupancy->hits[i] > 0;
    }
    if (emptied == 1 && here.public_frames > 0 && !disturbed)
        return false;
    for (uint32_t rotation = 1; rotation < occupancy->frames && emptied > 0 && filled > 0; rotation++) {
        const struct mismatch there = mismatch_of(occupancy, rotation, members);
        if (there.stations * 2 < here.stations &&
            there.stations + there.public_frames + 2 <= here.stations + here.public_frames)
            return true;
    }
    return false;
}
