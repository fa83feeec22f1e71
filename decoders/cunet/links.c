#include "decoders/cunet/links.h"

#include "decoders/base/bits.h"

static void set_received(struct cunet_links *links, struct cunet_station *station, uint32_t sa,
                         uint64_t received)
{
    for (uint64_t changed = station->received ^ received; changed != 0;)
        links->heard_by[bits_pop(&changed)] ^= bits_one(sa);
    station->received = received;
}

struct cunet_link_change cunet_links_frame(struct cunet_links *links, struct cunet_network *network,
                                           uint32_t sa, bool good, const uint64_t *status)
{
    struct cunet_station *const station = &network->stations[sa];
    links->got = good ? links->got | bits_one(sa) : links->got & ~bits_one(sa);
    if (status != NULL) {
        links->last_status = *status;
        for (uint64_t missed = station->members & ~*status; missed != 0;)
            network->lost[bits_pop(&missed)][sa]++;
    }
    if (!bits_has(network->heard, sa))
        return (struct cunet_link_change){0};
    set_received(links, station, sa, status != NULL ? *status : links->got | links->last_status);

    const uint64_t others = network->heard & ~bits_one(sa);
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
    return (struct cunet_link_change){before & down, dropped, station->members != before};
}

void cunet_links_forget(struct cunet_links *links, struct cunet_network *network, uint64_t stations)
{
    links->got &= ~stations;
    links->last_status &= ~stations;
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
        members |= network->stations[sa].members;
    return members;
}
