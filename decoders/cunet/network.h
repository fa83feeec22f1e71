/*
 * The state of a CUnet as far as it is known. Every source feeds it and every view reads it. It holds no
 * pointer, so a copy is a snapshot.
 */
#ifndef CUNET_NETWORK_H
#define CUNET_NETWORK_H

#include "decoders/base/bus.h"
#include "decoders/cunet/timing.h"
#include "decoders/layout/packet.h"
#include "decoders/line/measure.h"
#include "decoders/survey/evidence.h"

#include <stddef.h>

enum cunet_station_type {
    STATION_UNKNOWN,
    STATION_MEM,
    STATION_IO,
    STATION_OWNED
};
enum cunet_mail_result {
    MAIL_OK,
    MAIL_NORDY,
    MAIL_NOEX,
    MAIL_RESULTS,
    MAIL_UNTOLD = MAIL_RESULTS /* an inferred mail whose result cannot be told */
};

/* One station address. Each block of a wide owned area is one too. Masks have SA 0 in bit 0. */
struct cunet_station {
    enum cunet_station_type type;
    uint64_t packets[PACKET_VERDICTS]; /* in its own frame */
    uint64_t lcare, mcare;
    uint64_t received; /* whom it heard, as its RFR would show */
    uint64_t linked;   /* LFR */
    uint64_t members;  /* MFR */
    int64_t heard_ns;  /* its latest good packet */
    double delay_ns; /* in its frame, after the earliest station; known once a tap has a good packet of it */
};

struct cunet_network {
    int64_t now_ns;
    uint32_t fs; /* 0 until the frame grid is found */
    bool long_frame;
    enum numbering numbering;
    double cycle_ns; /* as measured */
    uint64_t cycles;

    uint64_t seen;    /* stations with any packet, good or bad: the ones to list */
    uint64_t heard;   /* stations that have sent a good packet */
    uint64_t members; /* stations that another chip has as a member */
    /* Stations whose RFR, LFR, MFR and care counts are known. One chip knows only its own. */
    uint64_t received_known, linked_known, members_known, care_known;
    uint64_t data_known; /* blocks of `gm` that have been read */
    uint8_t gm[CUNET_GM_BYTES];
    struct cunet_station stations[CUNET_STATIONS];
    struct packet_raw raw[CUNET_MAX_FRAMES];       /* by SA, and from CUNET_STATIONS on the public frames */
    uint64_t lost[CUNET_STATIONS][CUNET_STATIONS]; /* by sender, then receiver */

    uint64_t packets[PACKET_VERDICTS]; /* public frames and call packets included */
    uint64_t public_packets[CUNET_PUBLIC_FRAMES];
    uint64_t off_grid; /* bursts that are no frame's packet */
    uint64_t gaps;     /* times that samples were lost */
    uint64_t mail[MAIL_UNTOLD + 1];
    uint64_t mail_retries, pings, resizes, calls, breaks;
    uint64_t repeated_jammers;  /* calls that came more than once; a single one can be a damaged packet */
    uint64_t jammers, breakers; /* stations that sent call packets among running ones, and break packets */

    /* By SA, for the good and bad packets in its frame. The last has every other burst. */
    struct line_measure signals[CUNET_STATIONS + 1];
    struct evidence evidence;
};

/* The largest of any station's. */
uint64_t cunet_network_lcare(const struct cunet_network *network);
uint64_t cunet_network_mcare(const struct cunet_network *network);

/* The station whose owned area holds block `sa`, or -1 if that is not known. */
int32_t cunet_network_owner(const struct cunet_network *network, uint32_t sa);

/* Block `sa` and the others of its owned area, as far as the types show. */
uint64_t cunet_network_chip(const struct cunet_network *network, uint32_t sa);

/* "mem", "io", "owned", or NULL for unknown. */
const char *cunet_station_type_name(enum cunet_station_type type);
/* "ok", "nordy", "noex", or NULL for unknown. */
const char *cunet_mail_result_name(enum cunet_mail_result result);

#endif
