/* What is left of a bad packet, over all the pieces that it came in. */
#ifndef SURVEY_WRECK_H
#define SURVEY_WRECK_H

#include "decoders/line/burst.h"

struct wreck {
    int64_t start_ns, end_ns;
    uint32_t sound_pulses;
};

void wreck_add(struct wreck *wreck, const struct line_burst *piece, bool first);

/* Noise spoils a packet in one place. A second packet on top makes it longer, or breaks the code all along.
 */
bool wreck_is_collision(const struct wreck *wreck, double pulse_ns, uint32_t usual_pulses);

#endif
