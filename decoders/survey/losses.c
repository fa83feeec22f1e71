/*
 * Who is to blame for lost packets. Those that everyone lost are counted by sender. The rest make a table of
 * senders by receivers, in which a bad transmitter is a row, a bad receiver or tap a column, and a segment
 * two blocks. What no station explains is the line's.
 */
#include "decoders/survey/inquiry.h"

#include "decoders/base/bits.h"
#include "decoders/survey/outliers.h"
#include "decoders/survey/statistics.h"

#include <math.h>

#define LEAST_SHARED_EVENTS 8 /* for the line or the tap */
#define LEAST_SHARED_RATE 1e-8
#define LOSSES_A_CALL 6 /* two frames, and calls that were not seen as such */
#define LEAST_UNREAD_RUN 16
#define SEGMENT_CONTRAST 10

/* What is left to explain. A chip counts under its first address, and receives only there. */
struct table {
    struct inquiry *inquiry;
    uint64_t senders, receivers;
    bool tap;
    bool checked; /* receivers say what they got */
    uint64_t turns[EVIDENCE_STATIONS], common[EVIDENCE_STATIONS], partial[EVIDENCE_STATIONS];
    uint64_t missed[EVIDENCE_STATIONS][EVIDENCE_STATIONS + 1];
    uint64_t transmitters;
    struct outlier verdicts[EVIDENCE_STATIONS]; /* on those */
};

static uint32_t head_of(const struct table *table, uint32_t sa)
{
    return bits_lowest(inquiry_chip(table->inquiry, sa));
}

static void fill(struct table *table, struct inquiry *inquiry)
{
    const struct evidence *const evidence = inquiry->facts->evidence;
    uint64_t at_tap = 0;
    uint64_t common = 0;
    *table = (struct table){.inquiry = inquiry};
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS; sa++) {
        at_tap += evidence->missed[sa][EVIDENCE_TAP];
        common += inquiry->stations[sa].common;
        table->receivers |= inquiry->stations[sa].reports > 0 && head_of(table, sa) == sa ? bits_one(sa) : 0;
    }
    table->checked = table->receivers != 0;
    table->tap = table->checked;
    for (uint64_t rest = inquiry->sending; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        const struct evidence_station *const station = &inquiry->stations[sa];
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
        /* Losses that nobody could check go with the commoner kind. */
        *(at_tap > common ? &table->missed[head][EVIDENCE_TAP] : &table->common[head]) += station->unchecked;
        if (bits_has(inquiry->marginal, sa)) {
            table->missed[head][EVIDENCE_TAP] = 0;
            table->common[head] = table->checked && at_tap <= common ? table->common[head] : 0;
        }
    }
}

static bool has_cell(const struct table *table, uint32_t sender, uint32_t receiver)
{
    return bits_has(table->senders, sender) && sender != receiver &&
           (receiver == EVIDENCE_TAP ? table->tap : bits_has(table->receivers, receiver));
}

static double chances_of(const struct table *table, uint32_t sender, uint32_t receiver)
{
    const struct evidence_station *const stations = table->inquiry->stations;
    if (receiver == EVIDENCE_TAP)
        return (double)table->turns[sender];
    return (double)table->turns[sender] *
           fmin(1, (double)stations[receiver].reports / fmax((double)stations[sender].turns, 1));
}

static uint64_t blocks_of(const struct table *table, uint64_t heads)
{
    uint64_t blocks = 0;
    while (heads != 0)
        blocks |= inquiry_chip(table->inquiry, bits_pop(&heads));
    return blocks;
}

/* Those with whom `sa` has lost at least `least` packets each way. */
static uint64_t strangers(const struct table *table, uint32_t sa, uint64_t least)
{
    uint64_t found = 0;
    for (uint64_t rest = table->senders & table->receivers; rest != 0;) {
        const uint32_t other = bits_pop(&rest);
        found |= table->missed[sa][other] >= least && table->missed[other][sa] >= least ? bits_one(other) : 0;
    }
    return found;
}

static struct outlier sum_cells(const struct table *table, uint64_t senders, uint64_t receivers)
{
    struct outlier sum = {0};
    while (senders != 0) {
        const uint32_t sender = bits_pop(&senders);
        for (uint64_t rest = receivers & ~bits_one(sender); rest != 0;) {
            const uint32_t receiver = bits_pop(&rest);
            sum.losses += table->missed[sender][receiver];
            sum.chances += chances_of(table, sender, receiver);
        }
    }
    return sum;
}

static void find_segment(struct table *table)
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
    const uint64_t far = strangers(table, worst, most / 4 + 1);
    const uint64_t near = all & ~far;
    const struct outlier out = sum_cells(table, near, far);
    const struct outlier back = sum_cells(table, far, near);
    const struct outlier here = sum_cells(table, near, near);
    const struct outlier there = sum_cells(table, far, far);
    const double inside = (double)(here.losses + there.losses) / (here.chances + there.chances);
    const double across = out.chances + back.chances;
    if (strangers(table, bits_lowest(far), most / 4 + 1) != near ||
        (double)(out.losses + back.losses) < SEGMENT_CONTRAST * inside * across)
        return;
    const bool near_first = bits_lowest(near) < bits_lowest(far);
    struct finding *const finding =
        inquiry_add(table->inquiry, FINDING_SEGMENT, -1, blocks_of(table, near_first ? near : far));
    finding->others = blocks_of(table, near_first ? far : near);
    finding->count = out.losses + back.losses;
    finding->chances = (uint64_t)across;
    finding->others_rate = inside;
    finding->log_chance = statistics_log_tail(finding->count, finding->count + here.losses + there.losses,
                                              across / (across + here.chances + there.chances));
    /* A side of one chip has no link left, and stops. */
    table->inquiry->blamed |= (bits_count(near) == 1 ? blocks_of(table, near) : 0) |
                              (bits_count(far) == 1 ? blocks_of(table, far) : 0);
    for (uint32_t a = 0; a < EVIDENCE_STATIONS; a++)
        for (uint32_t b = 0; b < EVIDENCE_STATIONS; b++)
            table->missed[a][b] = bits_has(near, a) == bits_has(near, b) ? table->missed[a][b] : 0;
}

static void blame_senders(struct table *table, const struct outlier *rows)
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

static void find_common_senders(struct table *table)
{
    struct outlier rows[OUTLIERS_PEERS] = {0};
    for (uint64_t rest = table->senders; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        rows[sa] = (struct outlier){table->common[sa], (double)table->turns[sa], table->common[sa], 0, 0};
    }
    outliers_find(rows);
    blame_senders(table, rows);
}

/* A row is without its worst cell, because what only one receiver misses is that receiver's fault. */
static void sum_up(const struct table *table, struct outlier *rows, struct outlier *columns)
{
    for (uint32_t i = 0; i < OUTLIERS_PEERS; i++)
        rows[i] = columns[i] = (struct outlier){0};
    for (uint32_t sender = 0; sender < EVIDENCE_STATIONS; sender++) {
        struct outlier worst = {0};
        for (uint32_t receiver = 0; receiver <= EVIDENCE_TAP; receiver++) {
            if (!has_cell(table, sender, receiver))
                continue;
            const struct outlier cell = {.losses = table->missed[sender][receiver],
                                         .chances = chances_of(table, sender, receiver)};
            worst = cell.losses > worst.losses ? cell : worst;
            rows[sender].losses += cell.losses;
            rows[sender].chances += cell.chances;
            columns[receiver].losses += cell.losses;
            columns[receiver].chances += cell.chances;
        }
        rows[sender].losses -= worst.losses;
        rows[sender].chances -= worst.chances;
        rows[sender].events = table->partial[sender];
        columns[sender].events = table->inquiry->stations[sender].deaf_reports;
    }
    columns[EVIDENCE_TAP].events =
        columns[EVIDENCE_TAP].losses >= LEAST_SHARED_EVENTS ? columns[EVIDENCE_TAP].losses : 0;
}

static void describe(struct finding *finding, const struct outlier *verdict)
{
    finding->count = verdict->losses;
    finding->chances = (uint64_t)fmax(verdict->chances, (double)verdict->losses);
    finding->others_rate = verdict->others_rate;
    finding->log_chance = verdict->log_chance;
}

static struct rhythm_period period_of(const struct table *table, uint64_t heads, bool tap_only)
{
    const struct diagnosis_facts *const facts = table->inquiry->facts;
    return rhythm_find(&facts->evidence->rhythm, &(struct rhythm_query){blocks_of(table, heads), tap_only,
                                                                        facts->cycle_ns, facts->frames});
}

static void blame_receivers(struct table *table, const struct outlier *columns)
{
    for (uint32_t sa = 0; sa <= EVIDENCE_TAP; sa++) {
        if (columns[sa].log_chance == 0)
            continue;
        uint64_t senders = 0;
        for (uint32_t sender = 0; sender < EVIDENCE_STATIONS; sender++)
            senders |= has_cell(table, sender, sa) && table->missed[sender][sa] > 0 ? bits_one(sender) : 0;
        const bool tap = sa == EVIDENCE_TAP;
        const uint64_t chip = tap ? 0 : inquiry_chip(table->inquiry, sa);
        table->tap &= !tap;
        table->receivers &= ~chip;
        table->inquiry->blamed |= chip;
        table->inquiry->deaf |= chip;
        if (tap &&
            (table->inquiry->jammed || (double)columns[sa].losses < LEAST_SHARED_RATE * columns[sa].chances))
            continue;
        struct finding *const finding =
            inquiry_add(table->inquiry, tap ? FINDING_TAP : FINDING_RECEIVER, tap ? -1 : (int32_t)sa, chip);
        describe(finding, &columns[sa]);
        finding->others = blocks_of(table, senders);
        finding->outages = tap ? 0 : table->inquiry->stations[sa].outages;
        if (tap)
            finding->period = period_of(table, table->senders, true);
    }
}

/* The stronger evidence goes first, and the rest is tested again without it. */
static void peel(struct table *table)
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
            blame_senders(table, rows);
        else
            blame_receivers(table, columns);
    }
}

static void report_transmitters(struct table *table)
{
    struct inquiry *const inquiry = table->inquiry;
    for (uint64_t rest = blocks_of(table, table->transmitters); rest != 0;) {
        const uint64_t chip = inquiry_take_chip(inquiry, &rest);
        const uint32_t sa = bits_lowest(chip & table->transmitters);
        const bool deaf =
            inquiry->facts->polled && 2 * inquiry->stations[sa].unsent > inquiry->stations[sa].errors;
        uint64_t collided = 0;
        for (uint64_t blocks = chip; blocks != 0;) {
            const uint32_t block = bits_pop(&blocks);
            collided |= inquiry_is_duplicate(inquiry, block) ? bits_one(block) : 0;
        }
        struct finding *const finding =
            collided != 0
                ? inquiry_add(inquiry, FINDING_DUPLICATE, (int32_t)bits_lowest(collided), collided)
                : inquiry_add(inquiry, deaf ? FINDING_RECEIVER : FINDING_TRANSMITTER, (int32_t)sa, chip);
        describe(finding, &table->verdicts[sa]);
        finding->outages = inquiry->stations[sa].outages;
        if (collided == 0 && bits_count(table->transmitters) <= 2)
            finding->period = period_of(table, bits_one(sa), false);
        inquiry->blamed |= chip;
    }
}

/* Losses that all saw, or else those that each receiver saw by itself. */
static struct outlier leftovers(const struct table *table, uint64_t *senders)
{
    struct outlier common = {0};
    struct outlier partial = sum_cells(table, table->senders, table->receivers);
    uint64_t most = 0;
    for (uint64_t rest = table->senders; rest != 0;) {
        const uint32_t sa = bits_pop(&rest);
        const uint64_t cells = sum_cells(table, bits_one(sa), table->receivers).losses;
        const uint64_t events = cells < table->partial[sa] ? cells : table->partial[sa];
        common.losses += table->common[sa];
        common.chances += (double)table->turns[sa];
        partial.events += events;
        most = table->common[sa] + events > most ? table->common[sa] + events : most;
        *senders |= table->common[sa] + events > 0 ? bits_one(sa) : 0;
    }
    struct outlier found = common.losses >= partial.events ? common : partial;
    found.events = common.losses + partial.events;
    /* Most of it on one of many senders is a transmitter that is not proven yet. */
    if (bits_count(*senders) < 2 ||
        (10 * most > 7 * found.events &&
         statistics_log_tail(most, found.events, 1.0 / bits_count(table->senders)) < log(0.05)))
        found.events = 0;
    return found;
}

static void report_line(struct table *table)
{
    /* A period near a whole number of cycles hits the same few frames again and again. */
    const uint64_t everyone = table->senders | table->transmitters;
    const struct rhythm_period shared =
        bits_count(table->transmitters) > 1 ? period_of(table, everyone, false) : (struct rhythm_period){0};
    if (shared.period_ns > 0 && 10 * shared.hits >= 7 * shared.intervals) {
        table->senders = everyone;
        table->transmitters = 0;
    }
    uint64_t senders = 0;
    const struct outlier rest = leftovers(table, &senders);
    if (rest.events < LEAST_SHARED_EVENTS || (double)rest.losses < LEAST_SHARED_RATE * rest.chances)
        return;
    const struct rhythm_period period = period_of(table, table->senders, false);
    struct finding *const finding =
        inquiry_add(table->inquiry, period.period_ns > 0 ? FINDING_PERIODIC : FINDING_LINE, -1,
                    blocks_of(table, senders));
    describe(finding, &rest);
    finding->period = period;
    finding->log_chance = period.log_chance;
}

/* Returns whether a jammer's calls explain the losses that everyone saw. */
static bool discount_calls(struct table *table)
{
    const struct diagnosis_facts *const facts = table->inquiry->facts;
    uint64_t losses = 0;
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS; sa++)
        losses += table->common[sa];
    const bool explained = losses <= LOSSES_A_CALL * (facts->evidence->intrusions + facts->calls);
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS && explained; sa++)
        table->common[sa] = table->partial[sa] = 0;
    return explained;
}

void inquire_into_losses(struct inquiry *inquiry)
{
    struct table table;
    fill(&table, inquiry);
    const bool jammed = inquiry->jammed && discount_calls(&table);
    find_segment(&table);
    find_common_senders(&table);
    peel(&table);
    if (!jammed)
        report_line(&table);
    report_transmitters(&table);
}
