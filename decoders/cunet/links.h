/*
 * Who hears whom: each station's receive, link and member flags, and its LCARE and MCARE, as its own chip
 * would count them. docs/protocol.md gives the rules.
 */
#ifndef CUNET_LINKS_H
#define CUNET_LINKS_H

#include "decoders/cunet/network.h"

#define CUNET_UNREAD_CYCLES 6 /* by then the links are steady, so further unread frames change no count */

/*
 * The frames since the tap last read a packet. Only the next receive status shows which stations lost them
 * too.
 */
struct cunet_unread {
    uint64_t stations;
    uint32_t cycles; /* whole ones */
    uint32_t count;
    /* `cycles` and `count` as they were at the latest frame that was not empty. */
    uint32_t damaged_cycles, damaged_count;
    struct {
        int64_t time_ns;
        uint32_t sa;
    } frames[CUNET_UNREAD_CYCLES * CUNET_STATIONS];
};

struct cunet_links {
    uint64_t got;                      /* frames whose latest packet the tap read */
    uint64_t reported;                 /* and those whose latest packet a receive status lists */
    uint64_t heard_by[CUNET_STATIONS]; /* the stations' `received`, transposed */
    uint64_t up[CUNET_STATIONS][2];    /* each station's links in its last two frames */
    uint64_t down[CUNET_STATIONS][2];
    struct cunet_unread unread;
};

struct cunet_link_change {
    int64_t time_ns;
    uint32_t sa;
    uint64_t broken;  /* members to which the link is down */
    uint64_t dropped; /* members no longer */
    bool regrouped;   /* its members have changed */
};

/* The inputs of the count. `changed` is called for each frame that breaks a link or changes the members. */
struct cunet_link_count {
    struct cunet_links *links;
    struct cunet_network *network;
    bool statuses; /* the layout gives the receive status */
    void (*changed)(void *context, const struct cunet_link_change *change);
    void *context;
};

/* Before a good packet is taken, counts the unread frames that came before it. */
void cunet_links_catch_up(const struct cunet_link_count *count, uint32_t sa, uint64_t status);
/* A station's frame with a good packet. `status` is ignored where the layout has none. */
void cunet_links_read(const struct cunet_link_count *count, uint32_t sa, int64_t time_ns, uint64_t status);
/* A station's frame with a damaged packet, or with none. */
void cunet_links_unread(const struct cunet_link_count *count, uint32_t sa, int64_t time_ns, bool damaged);
/* No status will come for the unread frames. `silent` says that the bus has stopped. */
void cunet_links_interrupt(const struct cunet_link_count *count, bool silent);

/* Removes stations without counting errors: a resize has cut them off, or the bus has stopped. */
void cunet_links_forget(struct cunet_links *links, struct cunet_network *network, uint64_t stations);

/* The stations that another chip has as a member. */
uint64_t cunet_links_members(const struct cunet_network *network);

#endif
