/* Measures a bad packet, summed over all its fragments. */
#ifndef SURVEY_DAMAGED_PACKET_H
#define SURVEY_DAMAGED_PACKET_H

#include "decoders/line/burst.h"

struct damaged_packet {
    int64_t start_ns, end_ns;
    uint32_t sound_pulses;
};

void damaged_packet_add(struct damaged_packet *damage, const struct line_burst *piece, bool first);

/* Noise damages a packet in one place. A collision makes it longer, or breaks the code throughout. */
bool damaged_packet_is_collision(const struct damaged_packet *damage, double pulse_ns, uint32_t usual_pulses);

#endif
