/*
 * Who hears whom: each station's receive, link and member flags, and its LCARE and MCARE, as its own chip
 * would count them. docs/protocol.md gives the rules.
 */
#ifndef CUNET_LINKS_H
#define CUNET_LINKS_H

#include "decoders/cunet/network.h"

struct cunet_links {
    uint64_t got;                      /* frames whose latest packet the tap read */
    uint64_t last_status;              /* the latest receive status that it read, from anyone */
    uint64_t heard_by[CUNET_STATIONS]; /* the stations' `received`, transposed */
    uint64_t up[CUNET_STATIONS][2];    /* each station's links in its last two frames */
    uint64_t down[CUNET_STATIONS][2];
};

struct cunet_link_change {
    uint64_t broken;  /* members to which the link is down */
    uint64_t dropped; /* members no longer */
    bool regrouped;   /* its members have changed */
};

/* At a station's frame. `status` is the one in its good packet, or NULL where none was read. */
struct cunet_link_change cunet_links_frame(struct cunet_links *links, struct cunet_network *network,
                                           uint32_t sa, bool good, const uint64_t *status);

/* The stations are gone without a count: a resize has cut them off, or the bus has stopped. */
void cunet_links_forget(struct cunet_links *links, struct cunet_network *network, uint64_t stations);

/* The stations that any other has as a member. */
uint64_t cunet_links_members(const struct cunet_network *network);

#endif
