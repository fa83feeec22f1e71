#include "decoders/survey/evidence.h"

#include "decoders/base/bits.h"

#define GRACE_REPORTS 2
#define LEAST_GOOD_PART 0.2 /* a network that lost more would not keep running */

static void begin_outage(struct evidence *evidence, uint32_t sa, int64_t time_ns)
{
    struct evidence_station *const station = &evidence->stations[sa];
    evidence->present &= ~bits_one(sa);
    station->silent = 0;
    if (!bits_has(evidence->ever, sa))
        return;
    station->first_outage_ns = station->outages++ == 0 ? time_ns : station->first_outage_ns;
    station->earlier_outage_ns = station->outage_ns;
    station->outage_ns = time_ns;
}

static void appear(struct evidence *evidence, uint32_t sa, int64_t time_ns)
{
    struct evidence_station *const station = &evidence->stations[sa];
    if (evidence->stop.under_way)
        stops_end(evidence, time_ns);
    evidence->awaited &= ~bits_one(sa);
    evidence->present |= bits_one(sa);
    station->returns = station->outages;
    station->grace = GRACE_REPORTS;
}

static void count_turn(struct evidence_station *station, bool lost)
{
    station->turns++;
    station->errors += lost;
    station->run = lost ? station->run + 1 : 0;
    station->longest_run = station->run > station->longest_run ? station->run : station->longest_run;
}

/* It has been heard again, so those silent turns were lost packets. */
static void settle_silence(struct evidence *evidence, uint32_t sa)
{
    struct evidence_station *const station = &evidence->stations[sa];
    for (uint32_t i = 0; i < station->silent; i++) {
        count_turn(station, true);
        station->common++;
        station->unsent++;
        periodicity_add(&evidence->periodicity, station->silent_ns[i], sa, false);
    }
    station->silent = 0;
}

static void count_partial(struct evidence *evidence, uint32_t sa, uint64_t receivers)
{
    evidence->stations[sa].partial++;
    while (receivers != 0) {
        const uint32_t receiver = bits_pop(&receivers);
        struct evidence_station *const deaf = &evidence->stations[receiver];
        evidence->missed[sa][receiver]++;
        deaf->deaf_reports += deaf->deaf_mark != deaf->reports;
        deaf->deaf_mark = deaf->reports;
    }
}

static void judge_loss(struct evidence *evidence, uint32_t sa, uint64_t reporters)
{
    struct evidence_station *const station = &evidence->stations[sa];
    const uint64_t missed_by = station->missed_by & reporters;
    const bool at_tap = station->outcome != TURN_GOOD;
    const bool checked = reporters != 0 || station->answer != COMMAND_UNCHECKED;
    const bool common = at_tap && (2 * bits_count(missed_by) > bits_count(reporters) ||
                                   station->answer == COMMAND_UNANSWERED);
    station->collided += station->outcome == TURN_COLLIDED;
    if (common)
        station->common++;
    else if (at_tap && !checked)
        station->unchecked++;
    else if (at_tap || missed_by != 0)
        count_partial(evidence, sa, missed_by);
    if (!at_tap)
        return;
    evidence->missed[sa][EVIDENCE_TAP] += !common && checked;
    periodicity_add(&evidence->periodicity, station->turn_ns, sa, !common && checked);
}

static void judge(struct evidence *evidence, uint32_t sa)
{
    struct evidence_station *const station = &evidence->stations[sa];
    const uint64_t reporters = evidence->reporting & ~station->chip;
    if (station->outcome == TURN_EMPTY && !bits_has(evidence->listed_by_peer, sa)) {
        station->silent_ns[station->silent++] = station->turn_ns;
        if (station->silent == EVIDENCE_OUTAGE_TURNS)
            begin_outage(evidence, sa, station->silent_ns[0]);
        if (evidence->present == 0)
            stops_begin(evidence, station->silent_ns[0], false);
        return;
    }
    if (station->silent != 0)
        settle_silence(evidence, sa);
    count_turn(station, station->outcome != TURN_GOOD);
    if (station->outcome != TURN_GOOD || station->missed_by != 0)
        judge_loss(evidence, sa, reporters);
}

static void take_status(struct evidence *evidence, uint32_t sa, uint64_t status)
{
    struct evidence_station *const station = &evidence->stations[sa];
    evidence->listed_by_peer |= status & ~station->chip;
    if (station->grace > 0) {
        station->grace--;
        return;
    }
    station->reports++;
    evidence->reporting |= bits_one(sa);
    for (uint64_t missed = evidence->open & ~status; missed != 0;)
        evidence->stations[bits_pop(&missed)].missed_by |= bits_one(sa);
}

void evidence_turn(struct evidence *evidence, uint32_t sa, int64_t time_ns, enum evidence_outcome outcome,
                   const uint64_t *status, uint64_t chip)
{
    struct evidence_station *const station = &evidence->stations[sa];
    const uint64_t bit = bits_one(sa);
    const bool listed_by_peer = (evidence->listed_by_peer & bit) != 0;
    if ((evidence->open & bit) != 0)
        judge(evidence, sa);
    /* Noise falls in empty frames too, so it takes two bad bursts in a row to show a station. */
    const bool shown = outcome == TURN_GOOD || (listed_by_peer && evidence->reporting != 0) ||
                       (outcome >= TURN_BAD && station->outcome >= TURN_BAD);
    if (shown && (evidence->present & bit) == 0)
        appear(evidence, sa, time_ns);
    evidence->ever |= outcome == TURN_GOOD ? bit : 0;
    evidence->open = (evidence->open & ~bit) | (evidence->present & bit);
    evidence->reporting &= ~bit;
    evidence->listed_by_peer &= ~bit;
    station->outcome = outcome;
    station->answer = COMMAND_UNCHECKED;
    station->turn_ns = time_ns;
    station->missed_by = 0;
    station->chip = chip;
    if (status != NULL)
        take_status(evidence, sa, *status);
}

void evidence_exchange(struct evidence *evidence, const struct evidence_exchange *exchange)
{
    struct evidence_station *const center = &evidence->stations[0];
    if (exchange->command == TURN_BAD && center->outcome == TURN_GOOD) {
        evidence->damage_runs++;
        evidence->shared_damage_runs += evidence->response_damaged;
    }
    if (exchange->command != TURN_EMPTY) {
        evidence_turn(evidence, 0, exchange->time_ns, exchange->command, NULL, 1);
        if (exchange->response == TURN_GOOD)
            center->answer = COMMAND_ANSWERED;
        else if (exchange->response == TURN_EMPTY && exchange->heard &&
                 bits_has(evidence->present, exchange->sa))
            center->answer = COMMAND_UNANSWERED;
    }
    evidence->response_damaged = exchange->response >= TURN_BAD;
    /* A station is not to blame for leaving a damaged command unanswered. */
    if (exchange->response != TURN_EMPTY || (exchange->command == TURN_GOOD && exchange->heard))
        evidence_turn(evidence, exchange->sa, exchange->time_ns, exchange->response, NULL,
                      bits_one(exchange->sa));
}

void evidence_intrusion(struct evidence *evidence, int64_t time_ns, double longest_cycle_ns)
{
    const double cycle_ns = evidence->cycle_ns;
    const double since_ns = (double)(time_ns - evidence->intrusion_ns);
    if (evidence->intrusions > 0 && since_ns < SAME_CYCLE * cycle_ns)
        return;
    evidence->too_soon += since_ns < CALL_LEAST_CYCLES * cycle_ns;
    evidence->paced +=
        coverage_is_call_pace(since_ns, cycle_ns) || coverage_is_call_pace(since_ns, longest_cycle_ns);
    evidence->intrusions++;
    evidence->intrusion_ns = time_ns;
}

struct evidence_reception evidence_reception(const struct evidence *evidence, uint32_t sa)
{
    const struct evidence_station *const receiver = &evidence->stations[sa];
    struct evidence_reception reception = {0};
    for (uint64_t rest = receiver->reports > 0 ? evidence->ever & ~receiver->chip : 0; rest != 0;) {
        const uint32_t sender = bits_pop(&rest);
        reception.packets += evidence->stations[sender].turns;
        reception.missed += evidence->stations[sender].common + evidence->missed[sender][sa];
    }
    return reception;
}

struct coverage evidence_coverage(const struct evidence *evidence, const uint64_t packets[PACKET_VERDICTS],
                                  uint64_t misfits)
{
    const struct coverage_strays *const strays = &evidence->strays;
    const uint64_t bad = packets[PACKET_RZ] + packets[PACKET_FORMAT] + packets[PACKET_CRC];
    const uint64_t placed = packets[PACKET_GOOD] + bad;
    uint64_t confirmed = 0;
    uint64_t cycles = 0;
    for (uint32_t sa = 0; sa < EVIDENCE_STATIONS; sa++) {
        confirmed += evidence->stations[sa].common;
        cycles = evidence->stations[sa].turns > cycles ? evidence->stations[sa].turns : cycles;
    }
    /*
     * If nearly all packets are bad, the grid, layout or tap is wrong, unless the receivers lost those
     * packets too.
     */
    const bool misread =
        (double)packets[PACKET_GOOD] < LEAST_GOOD_PART * (double)placed && 2 * confirmed < bad;
    const uint64_t unread = misread ? bad : misfits;
    return (struct coverage){
        .judged = placed - unread + strays->calls,
        .unplaced = strays->unplaced,
        .unread = unread,
        .steady = 2 * strays->cycles > cycles,
        .unplaced_pulses =
            strays->unplaced > 0 ? (double)strays->unplaced_pulses / (double)strays->unplaced : 0,
    };
}

void evidence_gap(struct evidence *evidence)
{
    /* Not every receiver has reported on these turns, so only what the tap saw counts. */
    while (evidence->open != 0) {
        struct evidence_station *const station = &evidence->stations[bits_pop(&evidence->open)];
        if (station->outcome != TURN_EMPTY)
            count_turn(station, station->outcome != TURN_GOOD);
        station->unchecked += station->outcome >= TURN_BAD;
        station->silent = 0;
        station->run = 0;
    }
    evidence->reporting = 0;
    evidence->listed_by_peer = 0;
}

void evidence_excuse(struct evidence *evidence, uint64_t stations)
{
    evidence->present &= ~stations;
    evidence->ever &= ~stations;
    evidence->open &= ~stations;
    evidence->reporting &= ~stations;
    evidence->listed_by_peer &= ~stations;
    while (stations != 0)
        evidence->stations[bits_pop(&stations)].silent = 0;
}

void evidence_presence(struct evidence *evidence, uint64_t present, int64_t time_ns)
{
    evidence->ever |= present;
    evidence->open &= present;
    for (uint64_t changed = present ^ evidence->present; changed != 0;) {
        const uint32_t sa = bits_pop(&changed);
        if (bits_has(present, sa))
            appear(evidence, sa, time_ns);
        else
            begin_outage(evidence, sa, time_ns);
    }
}

void evidence_silence(struct evidence *evidence, int64_t time_ns)
{
    uint32_t damaged = 0;
    for (uint64_t rest = evidence->present; rest != 0;)
        damaged += evidence->stations[bits_pop(&rest)].outcome >= TURN_BAD;
    const bool unreadable = 2 * damaged > bits_count(evidence->present);
    evidence_presence(evidence, 0, time_ns);
    stops_begin(evidence, time_ns, unreadable);
}
