#include "decoders/cunet/poll.h"

#include "decoders/base/bits.h"

#include <string.h>

const char *cunet_phase_name(enum cunet_phase phase)
{
    static const char *const names[] = {NULL, "stopped", "monitor", "start", "call", "run", "break"};
    return names[phase];
}

void cunet_poll_supplement(struct cunet_network *network, const struct cunet_poll *poll, bool data,
                           bool types)
{
    for (uint64_t rest = data ? poll->blocks : 0; rest != 0;) {
        const size_t at = (size_t)bits_pop(&rest) * CUNET_BLOCK_BYTES;
        memcpy(network->gm + at, poll->gm + at, CUNET_BLOCK_BYTES);
    }
    network->data_known |= data ? poll->blocks : 0;
    for (uint32_t sa = 0; sa < CUNET_STATIONS && types; sa++)
        if (poll->types[sa] != STATION_UNKNOWN)
            network->stations[sa].type = (enum cunet_station_type)poll->types[sa];
}

static void emit(const struct cunet_network *network, const struct event_sink *sink, enum event_kind kind,
                 int32_t sa, uint64_t peers)
{
    event_emit(sink, &(struct event){.kind = kind,
                                     .time_ns = network->now_ns,
                                     .sa = sa,
                                     .frame = -1,
                                     .fs = network->fs,
                                     .peers = peers});
}

/* A chip in GMM mode keeps no members. A poll sees one cycle in many, so one miss must not drop a station. */
static uint64_t members_of(const struct cunet_network *network, struct cunet_poll_history *history,
                           const struct cunet_poll *poll)
{
    if ((poll->parts & POLL_MEMBERS) != 0)
        return poll->members;
    if ((poll->parts & POLL_RECEIVED) == 0)
        return network->members;
    const uint64_t lately = poll->received | history->received[0] | history->received[1];
    history->received[1] = history->received[0];
    history->received[0] = poll->received;
    return poll->received | (network->members & lately);
}

static void take_own(struct cunet_network *network, const struct cunet_poll *poll,
                     const struct event_sink *sink)
{
    struct cunet_station *const own = &network->stations[poll->sa];
    const uint64_t bit = bits_one(poll->sa);
    const uint64_t members = own->members;
    network->seen |= bit;
    own->type = STATION_MEM;
    own->received = (poll->parts & POLL_RECEIVED) != 0 ? poll->received : own->received;
    own->linked = (poll->parts & POLL_LINKED) != 0 ? poll->linked : own->linked;
    own->members = (poll->parts & POLL_MEMBERS) != 0 ? poll->members : own->members;
    network->received_known |= (poll->parts & POLL_RECEIVED) != 0 ? bit : 0;
    network->linked_known |= (poll->parts & POLL_LINKED) != 0 ? bit : 0;
    network->members_known |= (poll->parts & POLL_MEMBERS) != 0 ? bit : 0;
    if ((poll->parts & POLL_CARE) == 0)
        return;
    const bool lcare = poll->lcare > own->lcare;
    const bool mcare = poll->mcare > own->mcare;
    network->care_known |= bit;
    own->lcare = poll->lcare;
    own->mcare = poll->mcare;
    if (lcare)
        emit(network, sink, EVENT_LCARE, (int32_t)poll->sa, members & ~own->linked & ~bit);
    if (mcare)
        emit(network, sink, EVENT_MCARE, (int32_t)poll->sa, members & ~own->members);
}

static uint64_t received_in(const struct cunet_poll *poll)
{
    return (poll->parts & POLL_RECEIVED) != 0 ? poll->received : 0;
}

/*
 * If several stations leave and none remains, the network has stopped. Our chip then stops because it has no
 * link.
 */
static void take_presence(struct cunet_network *network, const struct cunet_poll_history *history,
                          const struct cunet_poll *poll)
{
    struct evidence *const evidence = &network->evidence;
    const uint64_t own = history->own;
    const uint64_t others = evidence->present & ~own;
    const bool several = others != 0 && (others & ~cunet_network_chip(network, bits_lowest(others))) != 0;
    const bool silent = ((network->members | received_in(poll)) & ~own) == 0;
    if (silent && several) {
        evidence_excuse(evidence, own);
        evidence_silence(evidence, poll->time_ns);
    } else if (!silent || !evidence->stop.under_way) {
        evidence_presence(evidence, network->members, poll->time_ns);
    }
}

void cunet_poll_apply(struct cunet_network *network, struct cunet_poll_history *history,
                      const struct cunet_poll *poll, const struct event_sink *sink)
{
    network->now_ns = poll->time_ns;
    network->numbering = NUMBERING_STATION;
    if ((poll->parts & POLL_GRID) != 0) {
        const bool resized = network->fs != 0 && network->fs != poll->fs;
        network->fs = poll->fs;
        network->long_frame = poll->long_frame;
        network->resizes += resized;
        if (resized)
            emit(network, sink, EVENT_RESIZE, -1, 0);
    }
    const uint64_t received = received_in(poll);
    for (uint64_t rest = received; rest != 0;)
        network->stations[bits_pop(&rest)].heard_ns = poll->time_ns;
    if ((poll->parts & POLL_SETUP) != 0 && poll->phase >= PHASE_START) {
        take_own(network, poll, sink);
        history->own = bits_mask(poll->own) << poll->sa;
    }
    cunet_poll_supplement(network, poll, true, true);

    const uint64_t members = members_of(network, history, poll);
    uint64_t changed = members ^ network->members;
    network->members = members;
    take_presence(network, history, poll);
    network->heard |= received | members;
    network->seen |= network->heard | poll->blocks;
    while (changed != 0) {
        const uint32_t sa = bits_pop(&changed);
        emit(network, sink, bits_has(members, sa) ? EVENT_JOIN : EVENT_LEAVE, (int32_t)sa, 0);
    }
}
