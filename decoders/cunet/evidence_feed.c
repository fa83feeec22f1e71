#include "decoders/cunet/evidence_feed.h"

#include "decoders/base/bits.h"

#define CALL_OVERHANG_PULSES 16
#define PACKET_LIKE_PULSES 100 /* longer than any tail, and short enough for the packets of HLS */

void cunet_evidence_feed_burst(struct cunet_frames *frames, const struct line_burst *burst, bool stray)
{
    if (frames->usual_pulses != 0 &&
        burst->pulse_count >= (stray ? CUNET_MIN_PACKET_PULSES : frames->usual_pulses + CALL_OVERHANG_PULSES))
        evidence_intrusion(&frames->network.evidence, burst->start_ns, frames->longest_cycle_ns);
}

void cunet_evidence_feed_stray(struct cunet_frames *frames, const struct line_burst *burst)
{
    if (!coverage_is_packet(burst, PACKET_LIKE_PULSES))
        return;
    /* There may be no grid yet to give the pulse's length. */
    const double pulse_ns = (double)burst->length_ps / 1000 / burst->pulse_count;
    coverage_add_stray(&frames->network.evidence.strays, burst, frames->cycle_ns,
                       pulse_ns * cunet_frame_pulses(CUNET_MAX_FS, false) * CUNET_MAX_FRAMES);
}

void cunet_evidence_feed_frame(struct cunet_frames *frames, uint32_t sa, int64_t time_ns,
                               const struct line_burst *burst, const struct packet *packet)
{
    enum evidence_outcome outcome = TURN_EMPTY;
    const uint64_t *status = NULL;
    const struct evidence *const evidence = &frames->network.evidence;
    const bool sudden = !bits_has(evidence->present, sa) && evidence->stations[sa].outcome == TURN_EMPTY;
    if (packet != NULL && sudden &&
        (packet->verdict != PACKET_GOOD || frames->layout == NULL || !layout_has(frames->layout, ROLE_SA))) {
        /* It may be a call that fell in a free frame. If it is a station, its next packet shows that. */
        outcome = TURN_BAD;
        cunet_evidence_feed_burst(frames, burst, true);
    } else if (packet != NULL && packet->verdict == PACKET_GOOD) {
        outcome = TURN_GOOD;
        status = frames->layout != NULL && layout_has(frames->layout, ROLE_STATUS)
                     ? &packet->value[ROLE_STATUS]
                     : NULL;
        /* One station's shorter packets must not make the others' packets look too long. */
        if ((packet->unusual & PACKET_ODD_LENGTH) == 0 || burst->pulse_count > frames->usual_pulses)
            frames->usual_pulses = burst->pulse_count;
    } else if (packet != NULL) {
        outcome = damaged_packet_is_collision(&frames->damage, frames->pulse_ns, frames->usual_pulses)
                      ? TURN_COLLIDED
                      : TURN_BAD;
        cunet_evidence_feed_burst(frames, burst, false);
    }
    evidence_turn(&frames->network.evidence, sa, time_ns, outcome, status,
                  cunet_network_chip(&frames->network, sa));
}
