#include "decoders/survey/loss_table.h"

#include "decoders/base/bits.h"

#include <math.h>

#define LEAST_UNREAD_RUN 16

static uint32_t head_of(const struct loss_table *table, uint32_t sa)
{
    return bits_lowest(diagnosis_chip(table->state, sa));
}

void loss_table_fill(struct loss_table *table, struct diagnosis_state *state)
{
    const struct evidence *const evidence = state->facts->evidence;
    uint64_t at_tap = 0;
    uint64_t common = 0;
    *table = (struct loss_table){.state = state};
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS; sa++) {
        at_tap += state->facts->polled ? 0 : evidence->missed[sa][EVIDENCE_TAP];
        common += state->stations[sa].common;
        table->receivers |= state->stations[sa].reports > 0 && head_of(table, sa) == sa ? bits_one(sa) : 0;
    }
    table->checked = table->receivers != 0;
    table->tap = table->checked;
    for (uint64_t rest = state->sending; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        const struct evidence_station *const station = &state->stations[sa];
        const uint32_t head = head_of(table, sa);
        /* Noise over empty frames can pass for a station for a while. */
        if (!bits_has(evidence->ever, sa) && station->longest_run < LEAST_UNREAD_RUN)
            continue;
        table->senders |= bits_one(head);
        table->turns[head] += station->turns;
        table->common[head] += station->common;
        table->partial[head] += station->partial;
        for (uint32_t receiver = 0; receiver <= EVIDENCE_TAP; receiver++)
            table->missed[head][receiver] += evidence->missed[sa][receiver];
        /* Losses that no receiver could check are added to the more common kind. */
        *(at_tap > common ? &table->missed[head][EVIDENCE_TAP] : &table->common[head]) += station->unchecked;
        if (bits_has(state->marginal, sa)) {
            table->missed[head][EVIDENCE_TAP] = 0;
            table->common[head] = table->checked && at_tap <= common ? table->common[head] : 0;
        }
    }
}

bool loss_table_has_cell(const struct loss_table *table, uint32_t sender, uint32_t receiver)
{
    return bits_has(table->senders, sender) && sender != receiver &&
           (receiver == EVIDENCE_TAP ? table->tap : bits_has(table->receivers, receiver));
}

double loss_table_chances(const struct loss_table *table, uint32_t sender, uint32_t receiver)
{
    const struct evidence_station *const stations = table->state->stations;
    if (receiver == EVIDENCE_TAP)
        return (double)table->turns[sender];
    return (double)table->turns[sender] *
           fmin(1, (double)stations[receiver].reports / fmax((double)stations[sender].turns, 1));
}

uint64_t loss_table_blocks(const struct loss_table *table, uint64_t heads)
{
    uint64_t blocks = 0;
    while (heads != 0)
        blocks |= diagnosis_chip(table->state, bits_pop(&heads));
    return blocks;
}

struct outlier loss_table_sum(const struct loss_table *table, uint64_t senders, uint64_t receivers)
{
    struct outlier sum = {0};
    while (senders != 0) {
        const uint32_t sender = bits_pop(&senders);
        for (uint64_t rest = receivers & ~bits_one(sender); rest != 0;) {
            const uint32_t receiver = bits_pop(&rest);
            sum.losses += table->missed[sender][receiver];
            sum.chances += loss_table_chances(table, sender, receiver);
        }
    }
    return sum;
}

void loss_table_blame_senders(struct loss_table *table, const struct outlier *rows)
{
    for (uint64_t rest = table->senders; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        if (rows[sa].log_chance == 0)
            continue;
        table->senders &= ~bits_one(sa);
        table->transmitters |= bits_one(sa);
        table->verdicts[sa] = rows[sa];
    }
}

void loss_table_describe(struct finding *finding, const struct outlier *verdict)
{
    finding->count = verdict->losses;
    finding->chances = (uint64_t)fmax(verdict->chances, (double)verdict->losses);
    finding->others_rate = verdict->others_rate;
    finding->log_chance = verdict->log_chance;
}

struct periodicity_period loss_table_period(const struct loss_table *table, uint64_t heads, bool tap_only)
{
    const struct diagnosis_facts *const facts = table->state->facts;
    return periodicity_find(&facts->evidence->periodicity,
                            &(struct periodicity_query){loss_table_blocks(table, heads), tap_only,
                                                        facts->cycle_ns, facts->frames});
}

void loss_table_common_rows(const struct loss_table *table, uint64_t senders, struct outlier *rows)
{
    for (uint32_t sa = 0; sa < OUTLIERS_PEERS; sa++)
        rows[sa] = (struct outlier){0};
    while (senders != 0) {
        const uint32_t sa = bits_pop(&senders);
        rows[sa] = (struct outlier){table->common[sa], (double)table->turns[sa], table->common[sa], 0, 0};
    }
    outliers_find(rows);
}
