#include "decoders/survey/loss_table.h"

#include "decoders/base/bits.h"

#define CENTER_SA 0
#define TAP_ALLOWANCE 2 /* times the losses that a poor tap should make */
#define LEAST_SHARED_RUNS 3
/* Noise that begins at a random time hits a response first in about half of all cases. */
#define LEAST_SHARED_PART 0.15

struct center_losses {
    uint64_t at_tap; /* commands that were answered all the same, so only the tap lost them */
    uint64_t on_line;
    bool shared; /* they come in runs that damage responses too, as noise on the line does */
};

static struct center_losses center_losses(const struct evidence *evidence)
{
    const struct evidence_station *const center = &evidence->stations[CENTER_SA];
    const uint64_t answered = evidence->missed[CENTER_SA][EVIDENCE_TAP];
    /*
     * Commands to vacant addresses get no answer either way, so they are split in the same ratio as the rest.
     */
    const double tap_part = answered > 0 ? (double)answered / (double)(answered + center->common) : 0;
    const uint64_t unchecked_at_tap = (uint64_t)(tap_part * (double)center->unchecked);
    uint64_t responses = 0;
    for (uint32_t sa = CENTER_SA + 1; sa < EVIDENCE_STATIONS; sa++)
        responses += evidence->stations[sa].turns;
    return (struct center_losses){
        .at_tap = answered + unchecked_at_tap,
        .on_line = center->common + center->unchecked - unchecked_at_tap,
        .shared = evidence->shared_damage_runs >= LEAST_SHARED_RUNS &&
                  (double)evidence->shared_damage_runs * (double)center->turns >=
                      LEAST_SHARED_PART * (double)evidence->damage_runs * (double)responses,
    };
}

static void report_polled_tap(struct loss_table *table, uint64_t losses)
{
    const struct outlier tap = {.losses = losses, .chances = (double)table->turns[CENTER_SA]};
    if (losses < LOSS_LEAST_EVENTS || (double)losses < LOSS_LEAST_RATE * tap.chances)
        return;
    struct finding *const finding = diagnosis_add(table->state, FINDING_TAP, -1, 0);
    loss_table_describe(finding, &tap);
    finding->period = loss_table_period(table, bits_one(CENTER_SA), true);
    table->tap_rate = (double)losses / tap.chances;
}

/*
 * A marginal command that the tap read can still be lost by its addressee, about as often as others are
 * damaged.
 */
static void discount_unanswered(struct loss_table *table, uint64_t damaged_commands)
{
    for (uint32_t sa = CENTER_SA + 1; sa < EVIDENCE_STATIONS; sa++) {
        const uint64_t unsent = table->state->stations[sa].unsent;
        if (unsent <= table->common[sa] && (double)unsent * (double)table->turns[CENTER_SA] <
                                               (double)damaged_commands * (double)table->turns[sa])
            table->common[sa] -= unsent;
    }
}

/* Responders are compared with each other, and the center with those that are not blamed. */
void center_find_senders(struct loss_table *table)
{
    const struct center_losses losses = center_losses(table->state->facts->evidence);
    const uint64_t center = table->senders & bits_one(CENTER_SA);
    struct outlier rows[OUTLIERS_PEERS];
    if (center != 0 && !bits_has(table->state->marginal, CENTER_SA)) {
        table->common[CENTER_SA] = losses.on_line;
        table->partial[CENTER_SA] = 0;
        report_polled_tap(table, losses.at_tap);
        discount_unanswered(table, losses.on_line);
    }
    const bool one_responder = bits_count(table->senders & ~center) == 1;
    loss_table_common_rows(table, table->senders & ~(one_responder ? 0 : center), rows);
    rows[CENTER_SA].log_chance = 0;
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS; sa++)
        if ((double)rows[sa].losses < TAP_ALLOWANCE * table->tap_rate * rows[sa].chances)
            rows[sa].log_chance = 0;
    loss_table_blame_senders(table, rows);

    loss_table_common_rows(table, table->senders, rows);
    table->center_cleared = losses.shared || loss_table_period(table, center, false).period_ns > 0;
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS; sa++)
        rows[sa].log_chance = sa == CENTER_SA && !table->center_cleared ? rows[sa].log_chance : 0;
    loss_table_blame_senders(table, rows);
}
