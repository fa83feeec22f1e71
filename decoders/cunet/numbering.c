#include "decoders/cunet/numbering.h"

#include "decoders/base/bits.h"

/* Packets where none was expected, and frames empty where one was. */
struct mismatch {
    uint32_t stations, public_frames;
};

static struct mismatch mismatch_of(const struct cunet_occupancy *occupancy, uint32_t turn, uint64_t expected)
{
    struct mismatch mismatch = {0, 0};
    for (uint32_t i = 0; i < occupancy->frames; i++) {
        const uint32_t frame = (i + turn) % occupancy->frames;
        if (frame >= occupancy->frames - CUNET_PUBLIC_FRAMES)
            mismatch.public_frames += occupancy->hits[i];
        else if (bits_has(expected, frame))
            mismatch.stations += (uint32_t)(occupancy->passes[i] - occupancy->hits[i]);
        else
            mismatch.stations += occupancy->hits[i];
    }
    return mismatch;
}

struct cunet_turn cunet_numbering_match(const struct cunet_occupancy *occupancy, uint64_t expected)
{
    struct cunet_turn best = {0, true};
    uint32_t least = UINT32_MAX;
    for (uint32_t turn = 0; turn < occupancy->frames; turn++) {
        const struct mismatch mismatch = mismatch_of(occupancy, turn, expected);
        /* Mail is less of a surprise than a wrong station. */
        const uint32_t cost = 2 * mismatch.stations + mismatch.public_frames;
        if (cost < least)
            best = (struct cunet_turn){turn, true};
        else if (cost == least)
            best.unique = false;
        least = cost < least ? cost : least;
    }
    return best;
}

/* Sites tend to put a host at SA 0, to resize down to their last station, and to fill from the bottom. */
static uint32_t oddness(const struct cunet_occupancy *occupancy, uint32_t turn)
{
    const uint32_t fs = occupancy->frames - CUNET_PUBLIC_FRAMES - 1;
    const uint32_t heavy = CUNET_STATIONS * CUNET_STATIONS;
    uint32_t sum = 0;
    for (uint32_t i = 0; i < occupancy->frames; i++) {
        const uint32_t frame = (i + turn) % occupancy->frames;
        if (occupancy->hits[i] > 0)
            sum += frame;
        else if (frame == 0 || (frame == fs && fs < CUNET_MAX_FS))
            sum += frame == 0 ? 2 * heavy : heavy;
    }
    return sum;
}

struct cunet_turn cunet_numbering_guess(const struct cunet_occupancy *occupancy)
{
    struct cunet_turn best = {0, false};
    uint64_t least = UINT64_MAX;
    uint32_t idle_pairs = 0;
    for (uint32_t turn = 0; turn < occupancy->frames; turn++) {
        const uint32_t busy = mismatch_of(occupancy, turn, 0).public_frames;
        const uint64_t cost = (uint64_t)busy << 32 | oddness(occupancy, turn);
        idle_pairs += busy == 0;
        if (cost < least) {
            least = cost;
            best.frames = turn;
        }
    }
    uint32_t idle_frames = 0;
    for (uint32_t i = 0; i < occupancy->frames; i++)
        idle_frames += occupancy->hits[i] == 0;
    /* With a third idle frame, a long mail could be passing for a station. */
    best.unique = idle_pairs == 1 && idle_frames == CUNET_PUBLIC_FRAMES;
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
    for (uint32_t turn = 1; turn < occupancy->frames && emptied > 0 && filled > 0; turn++) {
        const struct mismatch there = mismatch_of(occupancy, turn, members);
        if (there.stations * 2 < here.stations &&
            there.stations + there.public_frames + 2 <= here.stations + here.public_frames)
            return true;
    }
    return false;
}
