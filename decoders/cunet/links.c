#include "decoders/cunet/links.h"

#include "decoders/base/bits.h"

/*
 * Chips stop after 32 cycles with no link. Silence after nearly that many damaged cycles shows that the chips
 * lost those packets too.
 */
#define LINKLESS_CYCLES 28

static void set_received(struct cunet_links *links, struct cunet_station *station, uint32_t sa,
                         uint64_t received)
{
    for (uint64_t changed = station->received ^ received; changed != 0;)
        links->heard_by[bits_pop(&changed)] ^= bits_one(sa);
    station->received = received;
}

static void count_frame(const struct cunet_link_count *count, uint32_t sa, int64_t time_ns, uint64_t received)
{
    struct cunet_links *const links = count->links;
    struct cunet_station *const station = &count->network->stations[sa];
    set_received(links, station, sa, received);

    const uint64_t others = count->network->heard & ~bits_one(sa);
    const uint64_t up = station->received & links->heard_by[sa] & others;
    const uint64_t down = others & ~up;
    const uint64_t before = station->members;
    const uint64_t dropped = before & down & links->down[sa][0] & links->down[sa][1];
    station->linked = up;
    station->members = (before | (up & links->up[sa][0] & links->up[sa][1])) & ~dropped;
    station->lcare += (before & down) != 0;
    station->mcare += dropped != 0;
    links->up[sa][1] = links->up[sa][0];
    links->up[sa][0] = up;
    links->down[sa][1] = links->down[sa][0];
    links->down[sa][0] = down;
    if ((before & down) != 0 || station->members != before)
        count->changed(count->context, &(struct cunet_link_change){time_ns, sa, before & down, dropped,
                                                                   station->members != before});
}

/* Counts the first `frames` unread frames and forgets the rest. The packets of `delivered` reached the
 * others. */
static void count_unread(const struct cunet_link_count *count, uint32_t frames, uint64_t delivered)
{
    struct cunet_links *const links = count->links;
    struct cunet_unread *const unread = &links->unread;
    for (uint32_t i = 0; i < frames; i++) {
        const uint32_t sa = unread->frames[i].sa;
        const uint64_t own = count->statuses ? cunet_network_chip(count->network, sa) : 0;
        links->got &= ~bits_one(sa);
        links->reported = (links->reported & ~bits_one(sa)) | (delivered & bits_one(sa));
        count_frame(count, sa, unread->frames[i].time_ns, links->got | links->reported | own);
    }
    unread->stations = 0;
    unread->cycles = unread->count = unread->damaged_cycles = unread->damaged_count = 0;
}

void cunet_links_catch_up(const struct cunet_link_count *count, uint32_t sa, uint64_t status)
{
    const struct cunet_unread *const unread = &count->links->unread;
    if (unread->count == 0)
        return;
    /* A status always lists its sender's own blocks. Count them as lost only if all the others were lost. */
    const uint64_t others = unread->stations & ~cunet_network_chip(count->network, sa);
    const uint64_t delivered = others != 0 && (status & others) == 0 ? 0 : status;
    /* Neighbours that fall silent together, as behind a break in the cable, may still hear each other. */
    const bool cut_off = unread->cycles == 0 && unread->damaged_count == 0;
    count_unread(count, unread->count,
                 count->statuses ? delivered | (cut_off ? count->links->reported : 0) : 0);
}

void cunet_links_read(const struct cunet_link_count *count, uint32_t sa, int64_t time_ns, uint64_t status)
{
    struct cunet_links *const links = count->links;
    links->got |= bits_one(sa);
    links->reported = count->statuses ? status : 0;
    if (count->statuses)
        for (uint64_t missed = count->network->stations[sa].members & ~status; missed != 0;)
            count->network->lost[bits_pop(&missed)][sa]++;
    count_frame(count, sa, time_ns, count->statuses ? status : links->got);
}

void cunet_links_unread(const struct cunet_link_count *count, uint32_t sa, int64_t time_ns, bool damaged)
{
    struct cunet_unread *const unread = &count->links->unread;
    if (!bits_has(count->network->heard, sa))
        return;
    unread->cycles += unread->count > 0 && sa == unread->frames[0].sa;
    unread->stations |= bits_one(sa);
    if (unread->cycles < CUNET_UNREAD_CYCLES && unread->count < CUNET_UNREAD_CYCLES * CUNET_STATIONS) {
        unread->frames[unread->count].time_ns = time_ns;
        unread->frames[unread->count++].sa = sa;
    }
    if (!damaged)
        return;
    unread->damaged_cycles = unread->cycles;
    unread->damaged_count = unread->count;
    /* With no status to wait for, only empty frames are in doubt: the whole bus may have stopped. */
    if (!count->statuses)
        count_unread(count, unread->count, 0);
}

void cunet_links_interrupt(const struct cunet_link_count *count, bool silent)
{
    const struct cunet_unread *const unread = &count->links->unread;
    const bool gave_up = unread->damaged_cycles >= LINKLESS_CYCLES && unread->cycles > unread->damaged_cycles;
    count_unread(count, silent ? unread->damaged_count : unread->count, gave_up ? 0 : count->links->reported);
}

void cunet_links_forget(struct cunet_links *links, struct cunet_network *network, uint64_t stations)
{
    links->got &= ~stations;
    links->reported &= ~stations;
    while (stations != 0) {
        const uint32_t sa = bits_pop(&stations);
        set_received(links, &network->stations[sa], sa, 0);
        network->stations[sa].linked = 0;
        network->stations[sa].members = 0;
        links->up[sa][0] = 0;
        links->up[sa][1] = 0;
    }
}

uint64_t cunet_links_members(const struct cunet_network *network)
{
    uint64_t members = 0;
    for (uint32_t sa = 0; sa < CUNET_STATIONS; sa++)
        if (network->stations[sa].members != 0)
            members |= network->stations[sa].members & ~cunet_network_chip(network, sa);
    return members;
}
