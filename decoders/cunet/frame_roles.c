#include "decoders/cunet/frame_roles.h"

#include "decoders/base/bits.h"

#include <string.h>

void cunet_frame_roles_start(struct cunet_frame_roles *roles, const struct cunet_network *network,
                             uint64_t senders, bool addressed)
{
    if (addressed || (network->numbering != NUMBERING_GUESS && network->numbering != NUMBERING_TIMING)) {
        memset(roles, 0, sizeof *roles);
        return;
    }
    const uint64_t doubtful = bits_mask(network->fs + 1) & (~network->seen | roles->listed);
    /*
     * A frame that has carried mail before is not listed; otherwise each new grid would turn it into a
     * station.
     */
    uint64_t fresh = senders & doubtful & ~roles->listed & ~roles->mailed;
    roles->doubtful = doubtful;
    roles->listed = (roles->listed & doubtful) | fresh;
    roles->lapsed &= roles->listed;
    while (fresh != 0)
        roles->age[bits_pop(&fresh)] = 0;
}

/* Whether one of these frames, or one of the two that are numbered as public, is next to it. */
static bool is_beside(const struct cunet_network *network, uint32_t frame, uint64_t others)
{
    return frame == 0 || frame == network->fs || (others & (bits_one(frame - 1) | bits_one(frame + 1))) != 0;
}

static void confirm(struct cunet_frame_roles *roles, uint64_t stations)
{
    roles->doubtful &= ~stations;
    roles->listed &= ~stations;
    roles->lapsed &= ~stations;
}

/* Takes a station off every list, as if its packets had been public all along. */
static void withdraw(struct cunet_frame_roles *roles, struct cunet_frames *frames, uint32_t sa)
{
    struct cunet_network *const network = &frames->network;
    const uint64_t bit = bits_one(sa);
    roles->listed &= ~bit;
    roles->lapsed &= ~bit;
    roles->mailed |= bit;
    roles->age[sa] = 0;
    for (uint32_t verdict = 0; verdict < PACKET_VERDICTS; verdict++) {
        network->public_packets[0] += network->stations[sa].packets[verdict];
        roles->packets[sa][verdict] += network->stations[sa].packets[verdict];
    }
    cunet_links_forget(&frames->links, network, bit);
    evidence_excuse(&network->evidence, bit);
    memset(&network->evidence.stations[sa], 0, sizeof network->evidence.stations[sa]);
    memset(&network->stations[sa], 0, sizeof network->stations[sa]);
    memset(&network->signals[sa], 0, sizeof network->signals[sa]);
    memset(&network->raw[sa], 0, sizeof network->raw[sa]);
    for (uint32_t other = 0; other < CUNET_STATIONS; other++) {
        network->stations[other].members &= ~bit;
        network->stations[other].linked &= ~bit;
    }
    network->seen &= ~bit;
    network->members &= ~bit;
    network->heard &= ~bit;
    network->received_known = network->linked_known = network->members_known = network->heard;
    network->numbering = NUMBERING_GUESS;
}

/*
 * One cycle after a frame was empty, it is known whether the others stopped too. Returns whether it is still
 * listed.
 */
static bool review(struct cunet_frame_roles *roles, struct cunet_frames *frames, uint32_t frame,
                   bool readable)
{
    const struct cunet_network *const network = &frames->network;
    const uint64_t stations = network->seen & ~roles->lapsed;
    if (!readable || bits_count(roles->lapsed) > CUNET_PUBLIC_FRAMES || bits_count(stations) < 2) {
        confirm(roles, roles->lapsed);
    } else if (is_beside(network, frame, ~stations)) {
        withdraw(roles, frames, frame);
        return false;
    }
    return true;
}

/* Returns whether the frame is to be closed as a station's. */
static bool follow_listed(struct cunet_frame_roles *roles, uint32_t frame, bool filled, bool readable)
{
    /*
     * A listed frame that has been empty waits for its neighbours: if a mail ends in one of them too, the two
     * are the public frames.
     */
    if (readable && ++roles->age[frame] >= CUNET_FRAME_ROLES_CYCLES + 2U * bits_has(roles->lapsed, frame))
        confirm(roles, bits_one(frame));
    if (filled || !readable || !bits_has(roles->listed, frame))
        return true;
    roles->lapsed |= bits_one(frame);
    return false;
}

/*
 * Returns whether the frame has proved to be a station's. Its earlier packets are then counted for that
 * station.
 */
static bool follow_unlisted(struct cunet_frame_roles *roles, struct cunet_network *network, uint32_t frame,
                            const struct packet *packet, bool readable)
{
    uint64_t *const packets = roles->packets[frame];
    if (packet == NULL) {
        roles->mailed |= roles->age[frame] > 0 ? bits_one(frame) : 0;
        roles->age[frame] = 0;
        memset(packets, 0, sizeof roles->packets[frame]);
        return false;
    }
    roles->age[frame] += readable;
    if (roles->age[frame] < CUNET_FRAME_ROLES_CYCLES && is_beside(network, frame, roles->doubtful)) {
        packets[packet->verdict]++;
        return false;
    }
    for (uint32_t verdict = 0; verdict < PACKET_VERDICTS; verdict++) {
        network->stations[frame].packets[verdict] += packets[verdict];
        network->public_packets[0] -= packets[verdict];
        packets[verdict] = 0;
    }
    confirm(roles, bits_one(frame));
    return true;
}

void cunet_frame_roles_close(struct cunet_frame_roles *roles, struct cunet_frames *frames, uint32_t frame,
                             int64_t time_ns, const struct line_burst *burst, const struct packet *packet,
                             bool readable)
{
    const bool was_listed = bits_has(roles->listed, frame);
    if (was_listed && (!bits_has(roles->lapsed, frame) || review(roles, frames, frame, readable))) {
        if (follow_listed(roles, frame, packet != NULL, readable))
            cunet_frames_close(frames, frame, time_ns, burst, packet);
    } else if (follow_unlisted(roles, &frames->network, frame, packet, readable)) {
        cunet_frames_close(frames, frame, time_ns, burst, packet);
    } else if (packet != NULL) {
        cunet_frames_close(frames, frames->network.fs + 1, time_ns, burst, packet);
    }
}
