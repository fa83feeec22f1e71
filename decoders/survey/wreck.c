#include "decoders/survey/wreck.h"

#include "decoders/base/bits.h"

#define NOISE_PULSES 24 /* the most that is taken for noise */
#define WINDOW_PULSES 56
#define END_PULSES 2 /* that can merge with the idle line */

void wreck_add(struct wreck *wreck, const struct line_burst *piece, bool first)
{
    if (first)
        *wreck = (struct wreck){.start_ns = piece->start_ns};
    wreck->end_ns = piece->start_ns + piece->length_ps / 1000;
    wreck->sound_pulses += piece->pulse_count;
    for (uint32_t at = 0; at + 2 < piece->pulse_count; at += WINDOW_PULSES) {
        const uint32_t left = piece->pulse_count - 2U - at;
        const uint64_t pulses = bits_get(piece->pulses, at, WINDOW_PULSES + 2);
        const uint64_t same = ~(pulses ^ pulses >> 1);
        wreck->sound_pulses -=
            bits_count(same & same >> 1 & bits_mask(left < WINDOW_PULSES ? left : WINDOW_PULSES));
    }
}

bool wreck_is_collision(const struct wreck *wreck, double pulse_ns, uint32_t usual_pulses)
{
    const double pulses = (double)(wreck->end_ns - wreck->start_ns) / pulse_ns;
    return usual_pulses != 0 && pulses > usual_pulses * 0.75 &&
           (pulses > usual_pulses + END_PULSES || pulses - wreck->sound_pulses > NOISE_PULSES);
}
