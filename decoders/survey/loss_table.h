/* Lost packets by sender and receiver. Each cause that is found takes its losses out. */
#ifndef SURVEY_LOSS_TABLE_H
#define SURVEY_LOSS_TABLE_H

#include "decoders/survey/diagnosis_state.h"
#include "decoders/survey/outliers.h"

#define LOSS_LEAST_EVENTS 8 /* for the line or the tap */
#define LOSS_LEAST_RATE 1e-8

/* What is left to explain. A chip counts under its first address, and receives only there. */
struct loss_table {
    struct diagnosis_state *state;
    uint64_t senders, receivers;
    bool tap;
    bool checked; /* receivers say what they got */
    uint64_t turns[EVIDENCE_STATIONS], common[EVIDENCE_STATIONS], partial[EVIDENCE_STATIONS];
    uint64_t missed[EVIDENCE_STATIONS][EVIDENCE_STATIONS + 1];
    bool center_cleared; /* even if it lost more than the rest */
    double tap_rate;     /* of a polled bus, on which a response that only the tap lost cannot be told */
    uint64_t transmitters;
    struct outlier verdicts[EVIDENCE_STATIONS]; /* on those */
};

void loss_table_fill(struct loss_table *table, struct diagnosis_state *state);
bool loss_table_has_cell(const struct loss_table *table, uint32_t sender, uint32_t receiver);
double loss_table_chances(const struct loss_table *table, uint32_t sender, uint32_t receiver);
uint64_t loss_table_blocks(const struct loss_table *table, uint64_t heads);
struct outlier loss_table_sum(const struct loss_table *table, uint64_t senders, uint64_t receivers);
void loss_table_blame_senders(struct loss_table *table, const struct outlier *rows);
void loss_table_describe(struct finding *finding, const struct outlier *verdict);
struct periodicity_period loss_table_period(const struct loss_table *table, uint64_t heads, bool tap_only);
void loss_table_common_rows(const struct loss_table *table, uint64_t senders, struct outlier *rows);

/* Two groups of stations that miss each other's packets, but not their own. */
void segment_find(struct loss_table *table);
/*
 * On a polled bus, uses the responses to judge the center's damaged commands. The center cannot be compared
 * directly with its satellites: it sends half of all packets, and a lost command means no response.
 */
void center_find_senders(struct loss_table *table);

#endif
