#include "decoders/cunet/witness.h"

#include "decoders/base/bits.h"

#define STRETCH_PULSES 32
#define SPOILT_STRETCHES 3
#define END_PULSES 2 /* that can merge with the idle line */
#define CALL_OVERHANG_PULSES 16

/* Noise spoils a packet in one place. A second packet on top makes it longer, or breaks the code all along. */
static bool has_collided(const struct cunet_frames *frames, const struct line_burst *burst)
{
    if (frames->usual_pulses == 0 || burst->pulse_count + END_PULSES < frames->usual_pulses)
        return false;
    uint32_t spoilt = 0;
    for (uint32_t at = 0; at + STRETCH_PULSES <= burst->pulse_count; at += STRETCH_PULSES) {
        const uint64_t pulses = bits_get(burst->pulses, at, STRETCH_PULSES);
        const uint64_t same = ~(pulses ^ pulses >> 1);
        spoilt += (same & same >> 1 & bits_mask(STRETCH_PULSES - 2)) != 0;
    }
    return spoilt >= SPOILT_STRETCHES || burst->pulse_count > frames->usual_pulses + END_PULSES;
}

void cunet_witness_burst(struct cunet_frames *frames, const struct line_burst *burst, bool stray)
{
    if (frames->usual_pulses != 0 && burst->pulse_count >= (stray ? CUNET_MIN_PACKET_PULSES : frames->usual_pulses + CALL_OVERHANG_PULSES))
        evidence_intrusion(&frames->network.evidence, burst->start_ns, frames->cycle_ns, frames->longest_cycle_ns);
}

/* The blocks before it in its owned area, and those after it. */
static uint64_t chip_of(const struct cunet_network *network, uint32_t sa)
{
    uint64_t chip = bits_one(sa);
    for (uint32_t block = sa; block > 0 && network->stations[block].type == STATION_OWNED; block--)
        chip |= bits_one(block - 1);
    for (uint32_t block = sa + 1; block < CUNET_STATIONS && network->stations[block].type == STATION_OWNED; block++)
        chip |= bits_one(block);
    return chip;
}

void cunet_witness_frame(struct cunet_frames *frames, uint32_t sa, int64_t time_ns, const struct line_burst *burst,
                         const struct packet *packet)
{
    enum evidence_outcome outcome = TURN_EMPTY;
    const uint64_t *status = NULL;
    if (packet != NULL && packet->verdict == PACKET_GOOD) {
        outcome = TURN_GOOD;
        status = frames->layout != NULL && layout_has(frames->layout, ROLE_STATUS) ? &packet->value[ROLE_STATUS] : NULL;
        frames->usual_pulses = burst->pulse_count;
    } else if (packet != NULL) {
        outcome = has_collided(frames, burst) ? TURN_COLLIDED : TURN_BAD;
        cunet_witness_burst(frames, burst, !bits_has(frames->network.heard, sa) && !bits_has(frames->network.seen, sa));
    }
    evidence_turn(&frames->network.evidence, sa, time_ns, outcome, status, chip_of(&frames->network, sa));
}
