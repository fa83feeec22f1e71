/* What one chip's registers say of the network at one moment, read by us or overheard on its SPI lines. */
#ifndef CUNET_POLL_H
#define CUNET_POLL_H

#include "decoders/base/event.h"
#include "decoders/cunet/network.h"

enum cunet_phase {
    PHASE_UNKNOWN,
    PHASE_STOPPED,
    PHASE_MONITOR, /* GMM: it listens and never transmits */
    PHASE_START,
    PHASE_CALL,
    PHASE_RUN,
    PHASE_BREAK,
};

/* Which members of a poll hold a value. */
enum cunet_poll_part {
    POLL_SETUP = 1,    /* sa, own, baud (0 for an external clock) */
    POLL_GRID = 2,     /* fs, long_frame */
    POLL_RECEIVED = 4, /* RFR, over a whole cycle */
    POLL_LINKED = 8,   /* LFR, likewise */
    POLL_MEMBERS = 16, /* MFR */
    POLL_CARE = 32,    /* lcare, mcare */
};

struct cunet_poll {
    int64_t time_ns;
    enum cunet_phase phase;
    uint32_t parts;
    uint32_t sa, own;
    uint64_t baud;
    uint32_t fs;
    bool long_frame;
    bool care_saturated; /* a counter stood at 255, so the totals are lower bounds */
    uint64_t received, linked, members;
    uint64_t lcare, mcare; /* totals, which go on past 255 */
    uint64_t blocks;       /* of `gm` that hold a station's data */
    uint8_t gm[CUNET_GM_BYTES];
    uint8_t types[CUNET_STATIONS]; /* enum cunet_station_type, from queries */
};

/* "stopped", "monitor", "start", "call", "run" or "break"; NULL for unknown. */
const char *cunet_phase_name(enum cunet_phase phase);

/* What a network that is known only through polls must remember between them. */
struct cunet_poll_history {
    uint64_t received[2];
    uint64_t own; /* the blocks with which the chip last joined */
};

/* Updates the network by the parts that the poll has, and emits join, leave, lcare, mcare and resize. */
void cunet_poll_apply(struct cunet_network *network, struct cunet_poll_history *history,
                      const struct cunet_poll *poll, const struct event_sink *sink);

/* Beside a tap: adds only the data and the types, where the tap's layout does not give them. */
void cunet_poll_supplement(struct cunet_network *network, const struct cunet_poll *poll, bool data,
                           bool types);

#endif
