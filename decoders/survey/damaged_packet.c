#include "decoders/survey/damaged_packet.h"

#include "decoders/base/bits.h"

#define NOISE_PULSES 24 /* the most that is taken for noise */
#define WINDOW_PULSES 56
#define END_PULSES 2 /* that can merge with the idle line */

void damaged_packet_add(struct damaged_packet *damage, const struct line_burst *piece, bool first)
{
    if (first)
        *damage = (struct damaged_packet){.start_ns = piece->start_ns};
    damage->end_ns = piece->start_ns + piece->length_ps / 1000;
    damage->sound_pulses += piece->pulse_count;
    for (uint32_t at = 0; at + 2 < piece->pulse_count; at += WINDOW_PULSES) {
        const uint32_t left = piece->pulse_count - 2U - at;
        const uint64_t pulses = bits_get(piece->pulses, at, WINDOW_PULSES + 2);
        const uint64_t same = ~(pulses ^ pulses >> 1);
        damage->sound_pulses -=
            bits_count(same & same >> 1 & bits_mask(left < WINDOW_PULSES ? left : WINDOW_PULSES));
    }
}

bool damaged_packet_is_collision(const struct damaged_packet *damage, double pulse_ns, uint32_t usual_pulses)
{
    const double pulses = (double)(damage->end_ns - damage->start_ns) / pulse_ns;
    return usual_pulses != 0 && pulses > usual_pulses * 0.75 &&
           (pulses > usual_pulses + END_PULSES || pulses - damage->sound_pulses > NOISE_PULSES);
}
