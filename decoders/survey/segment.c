#include "decoders/survey/loss_table.h"

#include "decoders/base/bits.h"
#include "decoders/survey/statistics.h"

#define SEGMENT_CONTRAST 10

/* The stations with which `sa` has lost at least `least` packets in each direction. */
static uint64_t unreachable_peers(const struct loss_table *table, uint32_t sa, uint64_t least)
{
    uint64_t found = 0;
    for (uint64_t rest = table->senders & table->receivers; rest != 0;) {
        const uint32_t other = bits_pop(&rest);
        found |= table->missed[sa][other] >= least && table->missed[other][sa] >= least ? bits_one(other) : 0;
    }
    return found;
}

/* The tap is on one side too, and misses the other side's packets as the stations beside it do. */
static void discount_side(struct loss_table *table, uint64_t side, double rate_across)
{
    double losses = 0;
    double turns = 0;
    for (uint64_t rest = side; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        losses += (double)(table->missed[sa][EVIDENCE_TAP] + table->common[sa]);
        turns += (double)table->turns[sa];
    }
    if (losses < rate_across * turns / SEGMENT_CONTRAST)
        return;
    while (side != 0) {
        const uint32_t sa = bits_pop(&side);
        table->missed[sa][EVIDENCE_TAP] = table->common[sa] = 0;
    }
}

void segment_find(struct loss_table *table)
{
    const uint64_t all = table->senders & table->receivers;
    uint64_t most = 0;
    uint32_t worst = 0;
    for (uint32_t a = 0; a < EVIDENCE_STATIONS; a++) {
        for (uint32_t b = 0; b < a && bits_has(all, a); b++) {
            const uint64_t both =
                table->missed[a][b] < table->missed[b][a] ? table->missed[a][b] : table->missed[b][a];
            worst = bits_has(all, b) && both > most ? a : worst;
            most = bits_has(all, b) && both > most ? both : most;
        }
    }
    if (most < OUTLIERS_LEAST_EVENTS || bits_count(all) < 3)
        return;
    const uint64_t far = unreachable_peers(table, worst, most / 4 + 1);
    const uint64_t near = all & ~far;
    const struct outlier out = loss_table_sum(table, near, far);
    const struct outlier back = loss_table_sum(table, far, near);
    const struct outlier here = loss_table_sum(table, near, near);
    const struct outlier there = loss_table_sum(table, far, far);
    const double inside = (double)(here.losses + there.losses) / (here.chances + there.chances);
    const double across = out.chances + back.chances;
    if (unreachable_peers(table, bits_lowest(far), most / 4 + 1) != near ||
        (double)(out.losses + back.losses) < SEGMENT_CONTRAST * inside * across)
        return;
    const bool near_first = bits_lowest(near) < bits_lowest(far);
    struct finding *const finding =
        diagnosis_add(table->state, FINDING_SEGMENT, -1, loss_table_blocks(table, near_first ? near : far));
    finding->others = loss_table_blocks(table, near_first ? far : near);
    finding->count = out.losses + back.losses;
    finding->chances = (uint64_t)across;
    finding->others_rate = inside;
    finding->log_chance = statistics_log_tail(finding->count, finding->count + here.losses + there.losses,
                                              across / (across + here.chances + there.chances));
    discount_side(table, near, (double)out.losses / out.chances);
    discount_side(table, far, (double)back.losses / back.chances);
    /* A side of one chip has no link left, and stops. */
    table->state->blamed |= (bits_count(near) == 1 ? loss_table_blocks(table, near) : 0) |
                            (bits_count(far) == 1 ? loss_table_blocks(table, far) : 0);
    for (uint32_t a = 0; a < EVIDENCE_STATIONS; a++)
        for (uint32_t b = 0; b < EVIDENCE_STATIONS; b++)
            table->missed[a][b] = bits_has(near, a) == bits_has(near, b) ? table->missed[a][b] : 0;
}
