/*
 * Whether the analyser damages the packets itself. Two things show that: damage that comes just when its
 * other channels are disturbed too, and damage at one place in each of its blocks of samples.
 */
#ifndef SURVEY_ANALYSER_H
#define SURVEY_ANALYSER_H

#include "decoders/layout/packet.h"

#define ANALYSER_MARKS 64

struct analyser_evidence {
    uint64_t packets[2][2]; /* by whether LINE_DISTURBED is set, then by whether they are bad */
    uint64_t mark_count;
    struct {
        int64_t start_ns;
        uint16_t pulse;
    } marks[ANALYSER_MARKS]; /* where the latest bad packets first break the code */
};

struct analyser_fault {
    uint64_t damaged;       /* 0 for no fault */
    uint32_t block_samples; /* 0 unless the damage keeps to blocks */
    bool on_other_channels;
};

void analyser_add_damage(struct analyser_evidence *evidence, const struct line_burst *burst,
                         const struct packet *packet);

static inline void analyser_add(struct analyser_evidence *evidence, const struct line_burst *burst,
                                const struct packet *packet)
{
    evidence->packets[(burst->flags & LINE_DISTURBED) != 0][packet->verdict != PACKET_GOOD]++;
    if (packet->verdict != PACKET_GOOD)
        analyser_add_damage(evidence, burst, packet);
}

/* `sample_ns` is 0 where it is not known. */
struct analyser_fault analyser_find_fault(const struct analyser_evidence *evidence, double pulse_ns,
                                          double sample_ns);

#endif
