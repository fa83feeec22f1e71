/*
 * The state that the steps of a diagnosis share. Each step explains some evidence, which later steps then
 * ignore.
 */
#ifndef SURVEY_DIAGNOSIS_STATE_H
#define SURVEY_DIAGNOSIS_STATE_H

#include "decoders/survey/diagnosis.h"

struct diagnosis_state {
    const struct diagnosis_facts *facts;
    const struct evidence_station *stations;
    struct diagnosis *diagnosis;
    uint64_t sending;  /* addresses with any turn */
    uint64_t marginal; /* whose pulses are near a limit */
    uint64_t blamed;   /* for a fault that can make a station drop out */
    uint64_t deaf;
    bool jammed;
};

/* The caller fills in the rest of the finding. */
struct finding *diagnosis_add(struct diagnosis_state *state, enum finding_kind kind, int32_t sa,
                              uint64_t stations);

/* The addresses of the chip that has `sa`, as far as the types show. */
uint64_t diagnosis_chip(const struct diagnosis_state *state, uint32_t sa);
/* Takes the lowest chip out of a set. Where the types are unknown, a run of addresses is taken for one chip.
 */
uint64_t diagnosis_take_chip(const struct diagnosis_state *state, uint64_t *set);

/* Whether its packets were lost consecutively, and mostly in collisions. */
bool diagnosis_is_duplicate(const struct diagnosis_state *state, uint32_t sa);

void diagnose_losses(struct diagnosis_state *state);
void diagnose_presence(struct diagnosis_state *state);

#endif
