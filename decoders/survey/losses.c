/*
 * Who is to blame for lost packets. Those that everyone lost are counted by sender. The rest make a table of
 * senders by receivers, in which a bad transmitter is a row, a bad receiver or tap a column, and a segment
 * two blocks. What no station explains is the line's.
 */
#include "decoders/survey/diagnosis_state.h"

#include "decoders/base/bits.h"
#include "decoders/survey/loss_table.h"
#include "decoders/survey/statistics.h"

#include <math.h>

#define LOSSES_A_CALL 6 /* two frames, and calls that were not seen as such */

/* A row's sum leaves out its worst cell, because what only one receiver misses is that receiver's fault. */
static void sum_up(const struct loss_table *table, struct outlier *rows, struct outlier *columns)
{
    for (uint32_t i = 0; i < OUTLIERS_PEERS; i++)
        rows[i] = columns[i] = (struct outlier){0};
    for (uint32_t sender = 0; sender < EVIDENCE_STATIONS; sender++) {
        struct outlier worst = {0};
        for (uint32_t receiver = 0; receiver <= EVIDENCE_TAP; receiver++) {
            if (!loss_table_has_cell(table, sender, receiver))
                continue;
            const struct outlier cell = {.losses = table->missed[sender][receiver],
                                         .chances = loss_table_chances(table, sender, receiver)};
            worst = cell.losses > worst.losses ? cell : worst;
            rows[sender].losses += cell.losses;
            rows[sender].chances += cell.chances;
            columns[receiver].losses += cell.losses;
            columns[receiver].chances += cell.chances;
        }
        rows[sender].losses -= worst.losses;
        rows[sender].chances -= worst.chances;
        rows[sender].events = table->partial[sender];
        columns[sender].events = table->state->stations[sender].deaf_reports;
    }
    columns[EVIDENCE_TAP].events =
        columns[EVIDENCE_TAP].losses >= LOSS_LEAST_EVENTS ? columns[EVIDENCE_TAP].losses : 0;
}

static void blame_receivers(struct loss_table *table, const struct outlier *columns)
{
    for (uint32_t sa = 0; sa <= EVIDENCE_TAP; sa++) {
        if (columns[sa].log_chance == 0)
            continue;
        uint64_t senders = 0;
        for (uint32_t sender = 0; sender < EVIDENCE_STATIONS; sender++)
            senders |= loss_table_has_cell(table, sender, sa) && table->missed[sender][sa] > 0
                           ? bits_one(sender)
                           : 0;
        const bool tap = sa == EVIDENCE_TAP;
        const uint64_t chip = tap ? 0 : diagnosis_chip(table->state, sa);
        table->tap &= !tap;
        table->receivers &= ~chip;
        table->state->blamed |= chip;
        table->state->deaf |= chip;
        if (tap &&
            (table->state->jammed || (double)columns[sa].losses < LOSS_LEAST_RATE * columns[sa].chances))
            continue;
        struct finding *const finding =
            diagnosis_add(table->state, tap ? FINDING_TAP : FINDING_RECEIVER, tap ? -1 : (int32_t)sa, chip);
        loss_table_describe(finding, &columns[sa]);
        finding->others = loss_table_blocks(table, senders);
        finding->outages = tap ? 0 : table->state->stations[sa].outages;
        if (tap)
            finding->period = loss_table_period(table, table->senders, true);
    }
}

/* The stronger evidence goes first, and the rest is tested again without it. */
static void blame_outliers(struct loss_table *table)
{
    struct outlier rows[OUTLIERS_PEERS];
    struct outlier columns[OUTLIERS_PEERS];
    for (;;) {
        sum_up(table, rows, columns);
        const double row_chance = outliers_find(rows);
        const double column_chance = outliers_find(columns);
        if (row_chance == 0 && column_chance == 0)
            return;
        if (row_chance < column_chance)
            loss_table_blame_senders(table, rows);
        else
            blame_receivers(table, columns);
    }
}

static void report_transmitters(struct loss_table *table)
{
    struct diagnosis_state *const state = table->state;
    for (uint64_t rest = loss_table_blocks(table, table->transmitters); rest != 0;) {
        const uint64_t chip = diagnosis_take_chip(state, &rest);
        const uint32_t sa = bits_lowest(chip & table->transmitters);
        const bool deaf = state->facts->polled && 2 * state->stations[sa].unsent > state->stations[sa].errors;
        uint64_t collided = 0;
        for (uint64_t blocks = chip; blocks != 0;) {
            const uint32_t block = bits_pop(&blocks);
            collided |= diagnosis_is_duplicate(state, block) ? bits_one(block) : 0;
        }
        struct finding *const finding =
            collided != 0
                ? diagnosis_add(state, FINDING_DUPLICATE, (int32_t)bits_lowest(collided), collided)
                : diagnosis_add(state, deaf ? FINDING_RECEIVER : FINDING_TRANSMITTER, (int32_t)sa, chip);
        loss_table_describe(finding, &table->verdicts[sa]);
        finding->outages = state->stations[sa].outages;
        if (collided == 0 && bits_count(table->transmitters) <= 2)
            finding->period = loss_table_period(table, bits_one(sa), false);
        state->blamed |= chip;
    }
}

/* The unexplained losses: those that all receivers shared, or else those of single receivers. */
static struct outlier unexplained_losses(const struct loss_table *table, uint64_t *senders)
{
    struct outlier common = {0};
    struct outlier partial = loss_table_sum(table, table->senders, table->receivers);
    uint64_t most = 0;
    uint32_t worst = 0;
    for (uint64_t rest = table->senders; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        const uint64_t cells = loss_table_sum(table, bits_one(sa), table->receivers).losses;
        const uint64_t events = cells < table->partial[sa] ? cells : table->partial[sa];
        common.losses += table->common[sa];
        common.chances += (double)table->turns[sa];
        partial.events += events;
        worst = table->common[sa] + events > most ? sa : worst;
        most = table->common[sa] + events > most ? table->common[sa] + events : most;
        *senders |= table->common[sa] + events > 0 ? bits_one(sa) : 0;
    }
    struct outlier found = common.losses >= partial.events ? common : partial;
    found.events = common.losses + partial.events;
    /*
     * If most of them fall on one of many senders, the cause may be a bad transmitter that is not proven yet.
     */
    const bool one_sender =
        bits_count(*senders) < 2 ||
        (10 * most > 7 * found.events &&
         statistics_log_tail(most, found.events, (double)table->turns[worst] / common.chances) < log(0.05));
    if (one_sender && !table->center_cleared)
        found.events = 0;
    return found;
}

static void report_line(struct loss_table *table)
{
    /* A period near a whole number of cycles hits the same few frames again and again. */
    const uint64_t everyone = table->senders | table->transmitters;
    const struct periodicity_period shared = bits_count(table->transmitters) > 1
                                                 ? loss_table_period(table, everyone, false)
                                                 : (struct periodicity_period){0};
    if (shared.period_ns > 0 && 10 * shared.hits >= 7 * shared.intervals) {
        table->senders = everyone;
        table->transmitters = 0;
    }
    uint64_t senders = 0;
    const struct outlier rest = unexplained_losses(table, &senders);
    if (rest.events < LOSS_LEAST_EVENTS ||
        (double)rest.losses < fmax(LOSS_LEAST_RATE, table->tap_rate) * rest.chances)
        return;
    const struct periodicity_period period = loss_table_period(table, table->senders, false);
    struct finding *const finding =
        diagnosis_add(table->state, period.period_ns > 0 ? FINDING_PERIODIC : FINDING_LINE, -1,
                      loss_table_blocks(table, senders));
    loss_table_describe(finding, &rest);
    finding->period = period;
    finding->log_chance = period.log_chance;
}

/* Returns whether a jammer's calls explain the losses that everyone saw. */
static bool discount_calls(struct loss_table *table)
{
    const struct diagnosis_facts *const facts = table->state->facts;
    uint64_t losses = 0;
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS; sa++)
        losses += table->common[sa];
    const bool explained = losses <= LOSSES_A_CALL * (facts->evidence->intrusions + facts->calls);
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS && explained; sa++)
        table->common[sa] = table->partial[sa] = 0;
    return explained;
}

void diagnose_losses(struct diagnosis_state *state)
{
    struct loss_table table;
    loss_table_fill(&table, state);
    const bool jammed = state->jammed && discount_calls(&table);
    segment_find(&table);
    if (state->facts->polled) {
        center_find_senders(&table);
    } else {
        struct outlier rows[OUTLIERS_PEERS];
        loss_table_common_rows(&table, table.senders, rows);
        loss_table_blame_senders(&table, rows);
        blame_outliers(&table);
    }
    if (!jammed)
        report_line(&table);
    report_transmitters(&table);
}
