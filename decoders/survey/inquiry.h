/* A diagnosis under way, as its steps share it. Each step explains some evidence, and later ones leave that
 * be. */
#ifndef SURVEY_INQUIRY_H
#define SURVEY_INQUIRY_H

#include "decoders/survey/diagnosis.h"

struct inquiry {
    const struct diagnosis_facts *facts;
    const struct evidence_station *stations;
    struct diagnosis *diagnosis;
    uint64_t sending;  /* addresses with any turn */
    uint64_t marginal; /* whose pulses are near a limit */
    uint64_t blamed;   /* for a fault that can make a station drop out */
    uint64_t deaf;
    bool jammed;
};

/* The finding is the caller's to fill. */
struct finding *inquiry_add(struct inquiry *inquiry, enum finding_kind kind, int32_t sa, uint64_t stations);

/* The addresses of the chip that has `sa`, as far as the types show. */
uint64_t inquiry_chip(const struct inquiry *inquiry, uint32_t sa);
/* Takes the lowest chip out of a set. Where the types are unknown, a run of addresses is taken for one chip.
 */
uint64_t inquiry_take_chip(const struct inquiry *inquiry, uint64_t *set);

/* Whether its packets were lost in a row, and mostly as if another lay on top. */
bool inquiry_is_duplicate(const struct inquiry *inquiry, uint32_t sa);

void inquire_into_losses(struct inquiry *inquiry);
void inquire_into_presence(struct inquiry *inquiry);

#endif
