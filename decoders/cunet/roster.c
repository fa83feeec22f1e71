#include "decoders/cunet/roster.h"

#include "decoders/base/bits.h"

#include <string.h>

void cunet_roster_start(struct cunet_roster *roster, const struct cunet_network *network, uint64_t senders,
                        bool addressed)
{
    if (addressed || (network->numbering != NUMBERING_GUESS && network->numbering != NUMBERING_TIMING)) {
        memset(roster, 0, sizeof *roster);
        return;
    }
    const uint64_t doubtful = bits_mask(network->fs + 1) & (~network->seen | roster->listed);
    /* A frame that has carried mail before is not listed, or each new grid would make it a station. */
    uint64_t fresh = senders & doubtful & ~roster->listed & ~roster->mailed;
    roster->doubtful = doubtful;
    roster->listed = (roster->listed & doubtful) | fresh;
    roster->lapsed &= roster->listed;
    while (fresh != 0)
        roster->age[bits_pop(&fresh)] = 0;
}

/* Whether one of these frames, or one of the two that are numbered as public, is next to it. */
static bool is_beside(const struct cunet_network *network, uint32_t frame, uint64_t others)
{
    return frame == 0 || frame == network->fs || (others & (bits_one(frame - 1) | bits_one(frame + 1))) != 0;
}

static void confirm(struct cunet_roster *roster, uint64_t stations)
{
    roster->doubtful &= ~stations;
    roster->listed &= ~stations;
    roster->lapsed &= ~stations;
}

/* Takes a station off every list, as if its packets had been public all along. */
static void withdraw(struct cunet_roster *roster, struct cunet_frames *frames, uint32_t sa)
{
    struct cunet_network *const network = &frames->network;
    const uint64_t bit = bits_one(sa);
    roster->listed &= ~bit;
    roster->lapsed &= ~bit;
    roster->mailed |= bit;
    roster->age[sa] = 0;
    for (uint32_t verdict = 0; verdict < PACKET_VERDICTS; verdict++) {
        network->public_packets[0] += network->stations[sa].packets[verdict];
        roster->packets[sa][verdict] += network->stations[sa].packets[verdict];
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

/* A cycle after it was empty, it is plain whether the others stopped too. Returns whether it is still listed.
 */
static bool review(struct cunet_roster *roster, struct cunet_frames *frames, uint32_t frame, bool readable)
{
    const struct cunet_network *const network = &frames->network;
    const uint64_t stations = network->seen & ~roster->lapsed;
    if (!readable || bits_count(roster->lapsed) > CUNET_PUBLIC_FRAMES || bits_count(stations) < 2) {
        confirm(roster, roster->lapsed);
    } else if (is_beside(network, frame, ~stations)) {
        withdraw(roster, frames, frame);
        return false;
    }
    return true;
}

/* Returns whether the frame is to be closed as a station's. */
static bool follow_listed(struct cunet_roster *roster, uint32_t frame, bool filled, bool readable)
{
    /* One that has lapsed waits for its neighbours: if a mail ends there too, they are the public pair. */
    if (readable && ++roster->age[frame] >= CUNET_ROSTER_CYCLES + 2U * bits_has(roster->lapsed, frame))
        confirm(roster, bits_one(frame));
    if (filled || !readable || !bits_has(roster->listed, frame))
        return true;
    roster->lapsed |= bits_one(frame);
    return false;
}

/* Returns whether the frame has proved to be a station's, which then gets the packets that it has sent. */
static bool follow_unlisted(struct cunet_roster *roster, struct cunet_network *network, uint32_t frame,
                            const struct packet *packet, bool readable)
{
    uint64_t *const packets = roster->packets[frame];
    if (packet == NULL) {
        roster->mailed |= roster->age[frame] > 0 ? bits_one(frame) : 0;
        roster->age[frame] = 0;
        memset(packets, 0, sizeof roster->packets[frame]);
        return false;
    }
    roster->age[frame] += readable;
    if (roster->age[frame] < CUNET_ROSTER_CYCLES && is_beside(network, frame, roster->doubtful)) {
        packets[packet->verdict]++;
        return false;
    }
    for (uint32_t verdict = 0; verdict < PACKET_VERDICTS; verdict++) {
        network->stations[frame].packets[verdict] += packets[verdict];
        network->public_packets[0] -= packets[verdict];
        packets[verdict] = 0;
    }
    confirm(roster, bits_one(frame));
    return true;
}

void cunet_roster_close(struct cunet_roster *roster, struct cunet_frames *frames, uint32_t frame,
                        int64_t time_ns, const struct line_burst *burst, const struct packet *packet,
                        bool readable)
{
    const bool was_listed = bits_has(roster->listed, frame);
    if (was_listed && (!bits_has(roster->lapsed, frame) || review(roster, frames, frame, readable))) {
        if (follow_listed(roster, frame, packet != NULL, readable))
            cunet_frames_close(frames, frame, time_ns, burst, packet);
    } else if (follow_unlisted(roster, &frames->network, frame, packet, readable)) {
        cunet_frames_close(frames, frame, time_ns, burst, packet);
    } else if (packet != NULL) {
        cunet_frames_close(frames, frames->network.fs + 1, time_ns, burst, packet);
    }
}
