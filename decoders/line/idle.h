/*
 * Tells a receiver that toggles whenever nobody drives the line from noise that comes now and then. The first
 * says nothing of the network, so it is only counted. The second is passed on, as it may have hit a packet.
 */
#ifndef LINE_IDLE_H
#define LINE_IDLE_H

#include "decoders/line/burst.h"

struct line_idle_watch {
    bool toggles;
    uint32_t noise_bursts, noise_pulses; /* since the latest packet */
    int32_t score;
    int64_t packet_ns; /* of the latest, and its length */
    int32_t packet_pulses;
};

void line_idle_watch_init(struct line_idle_watch *watch, bool toggles);

/* Takes every burst of a bus. Returns false for one that is only the idle line. */
bool line_idle_watch_pass(struct line_idle_watch *watch, const struct line_burst *burst, uint64_t baud);

#endif
